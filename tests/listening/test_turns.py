import numpy as np
import pytest

from summit_fst import Recognizer, Spotter, Stream, SummitError
from tests.support.scenes import RATE, SAID, clip, command, fed, scene, spoken

WAKE, DIGITS = "winter holidays", "four seven two nine"


@pytest.fixture(scope="module")
def lights():
    return Recognizer("lights")


@pytest.fixture(scope="module")
def yes_no():
    return Recognizer("yes_no")


def name():
    return clip("chatter")[-2 * RATE : -round(0.3 * RATE)]


def digits():
    return clip("digits")[round(0.25 * RATE) : -round(0.25 * RATE)]


def told(heard):
    return [own.text if own.status in ("match", "dtmf") else own.status for own in heard]


def timed(stream, samples):
    """Each result, with the time at which it came."""
    stops = range(320, len(samples), 320)
    return [(own, stop / RATE) for stop in stops for own in stream.feed(samples[stop - 320 : stop])]


def test_an_answer_needs_no_wake_phrase_and_the_stream_is_then_as_before(lights, yes_no):
    stream = Stream(lights, wake=WAKE)
    stream.ask(yes_no, timeout=5)
    samples = scene(1, spoken("yes"), 1, command(), 1, name(), 0.5, command(), level=1e-3)
    assert told(fed(stream, samples, 700)) == ["speech", "yes", "wake", SAID]


def test_speech_is_reported_as_it_begins(lights):
    stream = Stream(lights)
    stream.ask(lights, timeout=5)
    (speech, at), (utterance, _) = timed(stream, scene(2, command(), 1.5, level=1e-3))
    assert speech.start == pytest.approx(utterance.start, abs=0.1)
    assert at - utterance.start < 0.2


@pytest.mark.parametrize("level", [0, 1e-3])
def test_silence_gives_no_input_once_at_the_timeout(lights, yes_no, level):
    stream = Stream(lights)
    assert list(stream.feed(scene(1, level=level))) == []
    stream.ask(yes_no, timeout=2)
    (event, at), (utterance, _) = timed(stream, scene(3, command(), 1.5, level=level))
    assert (event.status, event.end, utterance.text) == ("no_input", 3, SAID)
    assert 2 <= at < 2.2


def test_an_answer_that_begins_in_time_may_end_after_it(lights):
    stream = Stream(lights)
    stream.ask(lights, timeout=1)
    assert told(fed(stream, scene(0.7, command(), 1, level=1e-3))) == ["speech", SAID]


def test_a_question_may_be_asked_in_reply_to_each_result(lights, yes_no):
    stream, heard = Stream(lights), []
    for own in stream.feed(scene(command(), 3.5, spoken("yes"), 1, command(), 1.5, level=1e-3)):
        heard.append(own)
        if len(heard) < 3:
            stream.ask(yes_no, timeout=2)
    assert told(heard) == [SAID, "no_input", "speech", "yes", SAID]


def test_an_answer_may_pause_for_three_seconds_in_an_unfinished_number(lights):
    stream = Stream(lights)
    stream.ask(Recognizer("builtin:digits?length=8"))
    heard = fed(stream, scene(digits(), 3, digits(), 1, level=1e-3))
    assert told(heard) == ["speech", f"{DIGITS} {DIGITS}"]


@pytest.mark.parametrize("change", ["recognizer", "ask"])
def test_an_open_utterance_stays_under_its_grammar(lights, change):
    stream, other = Stream(lights), Recognizer("digits")
    assert list(stream.feed(scene(0.5, command()[:9000], level=1e-3))) == []
    if change == "ask":
        stream.ask(other)
    else:
        stream.recognizer = other
    heard = fed(stream, scene(command()[9000:], 1.5, digits(), level=1e-3))
    assert [own for own in told(heard) if own != "speech"] == [SAID, DIGITS]


@pytest.mark.parametrize(("follow_up", "count"), [(0, 1), (4, 2)])
def test_a_follow_up_needs_no_wake_phrase_for_a_while(follow_up, count):
    stream = Stream(Recognizer("lights", settings={"stream.follow_up": follow_up}), wake=WAKE)
    samples = scene(name(), 0.5, command(), 3, command(), 5, command(), level=1e-3)
    assert told(fed(stream, samples)) == ["wake", *[SAID] * count]


def test_a_wake_phrase_is_reported_within_half_a_second(lights):
    ((event, at),) = timed(Stream(lights, wake=WAKE), scene(1, name(), 2, level=1e-3))
    assert at - event.end < 0.5


@pytest.mark.parametrize("size", [None, 333])
def test_keys_come_among_the_utterances_only_if_asked_for(lights, size):
    times = np.arange(RATE // 8) / RATE
    four, pound = (
        0.1 * np.sin(2 * np.pi * np.outer(own, times)).sum(0) for own in ([770, 1209], [941, 1477])
    )
    samples = scene(0.5, four, 0.3, command(), 0.1, pound, 2, level=1e-3)
    heard = fed(Stream(Recognizer("lights", settings={"stream.dtmf": True})), samples, size)
    assert told(heard) == ["4", "#", SAID]
    assert heard[0].start == pytest.approx(0.5, abs=0.02)
    assert "dtmf" not in [own.status for own in fed(Stream(lights), samples)]


def test_a_bad_question_is_refused(lights):
    stream = Stream(lights)
    for timeout in (0, -1, "5", float("nan"), True):
        with pytest.raises(SummitError, match="timeout"):
            stream.ask(lights, timeout)
    with pytest.raises(SummitError, match="not a Recognizer"):
        stream.ask("yes_no")
    with pytest.raises(SummitError, match="no recognizer"):
        Stream(Spotter(WAKE)).ask(lights)
    stream.finish()
    with pytest.raises(SummitError, match="finished"):
        stream.ask(lights)
