import logging
import sys

import pytest

from summit_fst import Recognizer
from summit_fst.compiling import progress


@pytest.fixture
def grammar(tmp_path, monkeypatch):
    """One that is in no cache."""
    monkeypatch.setenv("SUMMIT_CACHE", str(tmp_path))
    return "yes_no"


@pytest.mark.parametrize(
    ("patience", "is_terminal", "is_shown"),
    [(0, True, True), (0, False, False), (1e9, True, False)],
)
def test_a_long_compile_names_its_steps_on_a_terminal(
    summit, grammar, monkeypatch, patience, is_terminal, is_shown
):
    monkeypatch.setattr(progress, "_PATIENCE", patience)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    status, out, errors = summit("compile", grammar)
    assert status == 0 and "Compiling" not in out
    assert ("minimizing (2 of 3)" in errors) == ("pronouncing word 1" in errors) == is_shown
    assert "Compiling" not in summit("compile", grammar)[2]


def test_in_python_the_steps_are_logged(grammar, monkeypatch, caplog, capsys):
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    with caplog.at_level(logging.INFO, "summit_fst"):
        Recognizer(grammar=grammar)
    assert any("expanding the rules" in message for message in caplog.messages)
    assert capsys.readouterr().err == ""
