"""What a WebSocket's client gives as `ask`."""

import sys
from typing import NamedTuple

from summit_fst.errors import SummitError
from summit_fst.server.refusal import quoted

_KEYS = ("grammar", "phrase_list", "timeout")
_EXAMPLE = 'Write it like {"ask": {"grammar": "yes_no", "timeout": 5}}.'
_TIMEOUT = 5.0


class Question(NamedTuple):
    """With no grammar and no phrases, it is asked under the connection's grammar."""

    grammar: str | None
    phrases: object
    timeout: float


def question_of(given: object) -> Question:
    if not isinstance(given, dict):
        raise SummitError(f"ask cannot be {quoted(given)}", _EXAMPLE)
    if unknown := [key for key in given if key not in _KEYS]:
        raise SummitError(f"ask has no key {quoted(unknown[0])}", f"Use {', '.join(_KEYS)}.")
    grammar, phrases = given.get("grammar"), given.get("phrase_list")
    timeout = given.get("timeout", _TIMEOUT)
    if "grammar" in given and "phrase_list" in given:
        raise SummitError("ask has both grammar and phrase_list", "Give one of them.")
    if "grammar" in given and not (grammar and isinstance(grammar, str)):
        remedy = "Give the name of a served grammar, or phrases as phrase_list."
        raise SummitError(f"grammar cannot be {quoted(grammar)}", remedy)
    if "phrase_list" in given and not phrases:
        raise SummitError("phrase_list has no words", "Leave it out, or give some phrases.")
    if type(timeout) not in (int, float) or not 0 < timeout <= sys.float_info.max:
        raise SummitError(f"timeout cannot be {quoted(timeout)}", "Give seconds, more than 0.")
    return Question(grammar, phrases, float(timeout))
