"""A command amid other talk, as a file and as a stream."""

import numpy as np
import pytest
import soundfile

from summit_fst import Recognizer
from tests.support.scenes import RATE, SAID, clip, command, loudness, scene, spoken, streamed


@pytest.fixture(scope="module")
def lights():
    return Recognizer("lights")


def under_talk(speech, decibels):
    samples = scene(2, speech, 2, level=3e-4)
    talk = np.resize(scene(spoken("weather"), 0.15), len(samples))
    return samples + talk * loudness(speech) / loudness(talk) / 10 ** (decibels / 20)


def both_ways(recognizer, samples):
    whole, heard = recognizer.recognize((samples, RATE)), streamed(recognizer, samples)
    assert [own.slots for own in heard if own.status == "match"] == [whole.slots] * bool(whole.text)
    return whole


@pytest.mark.parametrize("decibels", [12, 20])
def test_a_television_is_heard_through_and_fills_no_optional_part(tmp_path, decibels):
    rule = f"[the weather] {SAID} [tomorrow | rain | will be]*"
    (tmp_path / "a.jsgf").write_text(f"#JSGF V1.0;\ngrammar a;\npublic <a> = {rule};")
    assert both_ways(Recognizer(tmp_path / "a.jsgf"), under_talk(command(), decibels)).text == SAID


@pytest.mark.parametrize("gain", [1, 0.5])
def test_the_speakers_own_negation_still_blocks_under_a_television(lights, gain):
    said = scene(spoken("dont") * gain, 0.2, command())
    assert both_ways(lights, under_talk(said, 15)).status == "no_match"


def test_a_television_gives_no_command_beside_a_louder_speaker(lights):
    samples = scene(0.5, spoken("weather"), 1, command() / 10, 1, level=1e-4)
    assert both_ways(lights, samples).status == "no_match"


def test_talk_as_loud_as_the_speaker_is_named(lights):
    result = both_ways(lights, under_talk(command(), 0))
    (doubt,) = [doubt for doubt in result.doubts if doubt.reason == "other_speech"]
    assert "microphone" in str(doubt)
    near_miss = Recognizer(["turn on the garage lights"]).recognize((command(), RATE))
    assert [doubt.reason for doubt in near_miss.doubts] == ["replaced"]


def chime():
    times = np.arange(RATE // 2) / RATE
    return 0.4 * np.sin(2 * np.pi * 880 * times) * np.exp(-6 * times)


@pytest.mark.parametrize(
    "before",
    [
        lambda: scene(0.3, spoken("how-can-i-help-you"), 0.6),
        lambda: scene(0.3, spoken("hey-jarvis"), 0.3),
        lambda: scene(spoken("hey-jarvis")[-round(0.45 * RATE) :], 0.2),
        lambda: scene(clip("chatter")[-round(0.75 * RATE) : -round(0.3 * RATE)], 0.5),
        lambda: scene(chime(), 0.1),
    ],
    ids=["prompt", "wake phrase", "its tail", "another tail", "chime"],
)
def test_what_a_satellite_hears_before_a_command_does_not_lose_it(lights, before):
    result = both_ways(lights, scene(before(), command(), 0.5, level=1e-3))
    assert result.slots == {"state": "on", "room": "kitchen"}


def test_a_file_shows_that_a_command_was_taken_back_however_long_the_pause(lights):
    for parts in (spoken("dont"), 2, command()), (command(), 2, spoken("whatever-you-do-dont")):
        assert lights.recognize((scene(0.3, *parts, level=1e-3), RATE)).status == "no_match"


def test_the_picture_marks_other_speech(summit, tmp_path):
    soundfile.write(tmp_path / "a.wav", under_talk(command(), 15), RATE)
    assert summit("show", tmp_path / "a.wav", "grammar=lights", f"out={tmp_path / 'a.svg'}")[0] == 0
    assert "other speech" in (tmp_path / "a.svg").read_text("utf-8")
