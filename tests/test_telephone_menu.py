import re
import runpy
from pathlib import Path

import pytest
import soundfile
import soxr

from tests.support.calls import key, says
from tests.support.scenes import RATE, command, scene

ROOT = Path(__file__).parents[1]
PROGRAM = ROOT / "examples/telephone_menu.py"
QUESTION = "Say a name, or press 0 for the operator."
HELLO, AGAIN = f"Hello. {QUESTION}", f"Let's try again. {QUESTION}"
STOPPED = "[prompt stopped]"
NAMESAKES = {"Ann Lee in sales": "101", "Anne Leigh in accounts": "102"}


@pytest.fixture(scope="module")
def program():
    names = runpy.run_path(str(PROGRAM))
    return names["Menu"], names["Line"], names["recognizers"]()


@pytest.fixture
def call(program, tmp_path, capsys):
    def run(*parts):
        menu, line, recognizers = program
        path = tmp_path / "call.wav"
        soundfile.write(path, soxr.resample(scene(*parts, level=1e-3), RATE, 8000), 8000, "ULAW")
        menu(line(path), *recognizers).run()
        return capsys.readouterr().out.splitlines()

    return run


def offered(lines):
    return re.findall(r"Do you mean (.*)\?", "\n".join(lines))


def test_a_name_after_the_prompt_is_put_through(call):
    assert call(3.5, says("maria-garcia"), 2) == [HELLO, "[transferred to 103]"]


def test_names_that_sound_the_same_are_confirmed_in_turn_and_speech_stops_each_prompt(call):
    lines = call(1, says("ann-lee"), 2.5, says("no"), 2.5, says("yes"), 2)
    first, second = offered(lines)
    assert {first, second} == NAMESAKES.keys()
    assert lines[1::2] == [STOPPED] * 3
    assert lines[-1] == f"[transferred to {NAMESAKES[second]}]"


def test_a_key_confirms_too(call):
    lines = call(1, says("ann-lee"), 2.5, key("1"), 1)
    (only,) = offered(lines)
    assert lines[-1] == f"[transferred to {NAMESAKES[only]}]"


def test_other_speech_and_a_wrong_key_are_asked_again(call):
    lines = call(0.5, command(), 2.5, key("7"), 1, key("0"), 1)
    assert [line for line in lines if line != STOPPED] == [
        HELLO,
        AGAIN,
        AGAIN,
        "[transferred to 0]",
    ]


def test_three_silences_end_the_call(call):
    nothing = f"I heard nothing. {QUESTION}"
    assert call(27) == [HELLO, nothing, nothing, "Please call again later. Goodbye.", "[hung up]"]


def test_a_caller_who_hangs_up_is_put_through_to_nobody(call):
    assert call(0.5, says("maria-garcia")[: RATE // 2]) == [HELLO, STOPPED, "[hung up]"]


def test_the_guide_quotes_the_program_as_it_is():
    guide = (ROOT / "docs/telephone-menu.md").read_text("utf-8")
    quoted = re.findall(r"(?s)```python\n(.*?)```", guide)
    lines = [line.strip() for line in PROGRAM.read_text("utf-8").splitlines()]
    assert quoted
    for block in quoted:
        assert "\n".join(map(str.strip, block.splitlines())) in "\n".join(lines)
