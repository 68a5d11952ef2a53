import numpy as np
import pytest

from summit_fst import Recognizer, Stream
from tests.support.scenes import RATE, SAID, clip, command, scene, spoken, streamed


def grammar(folder, rule):
    (folder / "a.jsgf").write_text(f"#JSGF V1.0;\ngrammar a;\npublic <a> = {rule};")
    return Recognizer(folder / "a.jsgf")


def matches(utterances):
    return [utterance.text for utterance in utterances if utterance.status == "match"]


def delay(recognizer, speech):
    stream, samples = Stream(recognizer), scene(1, speech, 2, level=1e-3)
    for stop in range(320, len(samples), 320):
        for utterance in stream.feed(samples[stop - 320 : stop]):
            assert utterance.status == "match"
            return stop / RATE - utterance.end
    raise AssertionError("nothing was heard")


@pytest.mark.parametrize(
    ("rule", "is_prompt"),
    [
        (f"{SAID} [please]", True),
        ("turn on {state} the kitchen lights [now | for me]", True),
        (f"{SAID} [now]", False),
        ("turn on {state} the kitchen lights [upstairs {floor}]", False),
        ("turn on {state} the kitchen lights [one {level}]+", False),
    ],
)
def test_it_waits_only_for_what_could_change_the_meaning(tmp_path, rule, is_prompt):
    assert delay(grammar(tmp_path, rule), command()) == pytest.approx(
        0.4 if is_prompt else 1.15, abs=0.13
    )


def test_yes_is_answered_without_waiting_for_please():
    assert delay(Recognizer("yes_no"), spoken("yes")) < 0.55


def test_words_half_a_second_apart_are_each_a_command():
    words = ["left", "left", "up", "right", "stop"]
    parts = [part for word in words for part in (spoken(word), 0.5)]
    recognizer = Recognizer(["left", "right", "up", "down", "stop", "go"])
    assert matches(streamed(recognizer, scene(0.5, *parts, level=1e-3))) == words


@pytest.mark.parametrize("pause", [0, 0.5, 1])
@pytest.mark.parametrize("before", ["dont", "whatever-you-do-dont"])
def test_no_pause_parts_a_negation_from_its_command(before, pause):
    samples, lights = scene(0.5, spoken(before), pause, command(), level=1e-3), Recognizer("lights")
    assert matches(streamed(lights, samples)) == []
    assert lights.recognize((samples, RATE)).status == "no_match"


def test_a_command_is_not_held_up_by_a_remark_that_goes_on_after_it(tmp_path):
    talk = np.tile(clip("chatter")[5000:-5000], 2)
    stream = Stream(grammar(tmp_path, f"{SAID} [now]"))
    assert matches(stream.feed(scene(command(), 0.9, talk, level=1e-3))) == [SAID]
