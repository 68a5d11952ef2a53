"""Which audio a transcription gets after a detection. A clip stands in for the wake phrase."""

import asyncio
from types import SimpleNamespace

import numpy as np
import pytest

from summit_fst.server.assist.continuity import Continuity, continuity
from summit_fst.server.assist.events import Layout
from summit_fst.server.assist.handover import Handover, Request, Wake, command_of
from tests.support.serving import pcm

LAYOUT = Layout(16000, 2, 1)
PHRASE = pcm("call", 16000)[8000:40000]
LIGHTS, DIGITS = pcm("lights", 16000), pcm("digits", 16000)
IN_LIGHTS, IN_DIGITS = 16000, 14000  # bytes, within the first vowel


def wake(after_phrase, client="home"):
    return Wake(
        SimpleNamespace(client=client), LAYOUT, bytearray(PHRASE + after_phrase), len(PHRASE)
    )


def commands(wakes, *audios, client="home", later=0):
    async def pair():
        handover = Handover()
        for one in wakes:
            handover.add(one)
        requests = [Request(SimpleNamespace(client=client), LAYOUT, bytearray(a)) for a in audios]
        for request in requests:
            request.began_at = wakes[0].extended_at + later
        before = [handover.wakes_before(request) for request in requests]
        return list(map(command_of, requests, before))

    return asyncio.run(pair())


def noise(seed, size=32000):
    return np.random.default_rng(seed).normal(0, 10, size // 2).astype("<i2").tobytes()


def test_speech_goes_on_across_its_own_cuts_and_seldom_across_anothers():
    own, other = (np.frombuffer(audio, "<i2") / 32768 for audio in (LIGHTS, DIGITS))
    random = np.random.default_rng(0)
    cuts = np.transpose([random.choice(np.flatnonzero(abs(x) > 0.03), 200) for x in (own, other)])
    true = [continuity(own[:a], own[a:]) != Continuity.BROKEN for a, _ in cuts]
    false = [continuity(own[:a], other[b:]) != Continuity.BROKEN for a, b in cuts]
    assert np.mean(true) > 0.95 and np.mean(false) < 0.15


@pytest.mark.parametrize("repeated", [0, 320, 6000, IN_LIGHTS, IN_LIGHTS + 9000])
def test_audio_that_the_client_sends_again_is_not_doubled(repeated):
    request = (PHRASE + LIGHTS)[len(PHRASE) + IN_LIGHTS - repeated :]
    assert commands([wake(LIGHTS[:IN_LIGHTS])], request) == [(LIGHTS, ())]


def test_a_request_that_begins_before_the_phrase_loses_it():
    assert commands([wake(LIGHTS[:IN_LIGHTS])], noise(0) + PHRASE + LIGHTS) == [(LIGHTS, ())]


def test_two_satellites_behind_one_address_each_get_their_own():
    wakes = [wake(LIGHTS[:IN_LIGHTS]), wake(DIGITS[:IN_DIGITS])]
    assert commands(wakes, DIGITS[IN_DIGITS:], LIGHTS[IN_LIGHTS:]) == [(DIGITS, ()), (LIGHTS, ())]


@pytest.mark.parametrize("other", [DIGITS, noise(0), bytes(32000)], ids=range(3))
def test_a_satellite_that_was_not_woken_here_gets_nothing_of_anothers(other):
    assert commands([wake(LIGHTS[:IN_LIGHTS])], other) == [(other, ())]


@pytest.mark.parametrize(
    ("rest", "client"),
    [
        (LIGHTS[IN_LIGHTS:], "elsewhere"),
        (LIGHTS[IN_LIGHTS + 2010 :], "home"),
        (bytes(9600) + LIGHTS[IN_LIGHTS + 2010 :], "home"),
    ],
    ids=["another address", "audio lost", "muted"],
)
def test_a_start_that_cannot_be_joined_may_only_veto(rest, client):
    start = LIGHTS[:IN_LIGHTS]
    assert commands([wake(start)], rest, client=client) == [(rest, (start,))]


def test_a_command_that_is_over_by_the_detection_goes_only_to_one_prompt_request():
    said, quiet = LIGHTS + noise(0), noise(1)
    assert commands([wake(said)], quiet) == [(said + quiet, ())]
    assert commands([wake(said)], quiet, later=2) == [(quiet, ())]
    assert commands([wake(said)], quiet, noise(2)) == [(quiet, ()), (noise(2), ())]
    assert commands([wake(said), wake(DIGITS + noise(3))], quiet) == [(quiet, ())]
    assert commands([wake(said)], quiet + DIGITS) == [(quiet + DIGITS, ())]


def test_nothing_is_added_when_the_speaker_paused_after_the_phrase():
    assert commands([wake(noise(0))], noise(1) + LIGHTS) == [(noise(1) + LIGHTS, ())]
