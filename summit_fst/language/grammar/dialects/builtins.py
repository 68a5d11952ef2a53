"""VoiceXML's `builtin:` types, each written as JSGF over the bundled grammars."""

import logging
import re
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple
from urllib.parse import unquote

from summit_fst.errors import SummitError
from summit_fst.language.grammar.dialects.code_patterns import LONGEST_CODE, pattern_rules
from summit_fst.language.grammar.document import Place, nearest

_log = logging.getLogger(__name__)

_URI = re.compile(
    r"builtin:/*(?:(grammar|speech|voice|dtmf)/)?([^?#]*)(?:\?([^#]*))?(?:#(\w+))?", re.I
)
_TYPES = {
    "boolean": "<yes_no.answer>",
    "digits": "<digits.digits>",
    "number": "<numbers.number>",
    "currency": "<money.money> {!voicexml_currency}",
    "date": """(/3/ <dates.calendar_day> | /3/ <dates.month> <dates.year>
        | /2/ <dates.brief_day>) {!voicexml_date}""",
    "time": """(/9/ <dates.time>
        | /1/ (13..23) {hour} {period=h} (hundred [hours] | <dates.minute>)) {!voicexml_time}""",
    "phone": "<phone.phone>",
    "duration": "<durations.duration>",
    "ordinal": "<ordinals.ordinal>",
    "spelling": "<spelling.spelling>",
    "alphanumeric": "<alphanumeric.alphanumeric>",
    "dictation": "<DICTATION>",
}


class _Step(NamedTuple):
    """A way to say some characters of a code whose length is counted."""

    said: str
    length: int
    not_after: tuple[str, ...] = ()  # states, or "start"
    state: str = "after"


_KEYS = [_Step(f"/80/ ({' | '.join(map(str, range(10)))}) {{digits}}", 1)]
_REPEATED = [
    _Step("/4/ double <digits.doubled>", 2),
    _Step("/1/ (triple | treble) <digits.tripled>", 3),
]
_STEPS = {
    "digits": [_Step("/80/ <digits.digit>", 1), *_REPEATED],
    # A number that is a digit short must not be made up by reading "thirty four" as 30 and 4.
    "phone": [
        _Step("/16/ (zero | oh) {digits=0}", 1),
        _Step("/64/ <numbers.unit>", 1, not_after=("round",)),
        *_REPEATED,
        _Step("/4/ <phone.pair>", 2),
        _Step("/1/ <phone.round>", 2, state="round"),
        _Step("/2/ <phone.hundred>", 2, not_after=("start",)),
        _Step("/0.5/ <phone.thousand>", 3, not_after=("start",)),
    ],
    "code": [
        _Step("/80/ <alphanumeric.character>", 1),
        _Step("/3/ <alphanumeric.doubled>", 2),
        _Step("/1/ <alphanumeric.tripled>", 3),
    ],
}


def builtin_text(uri: str, place: Place) -> str:
    """A grammar whose first rule is the type."""
    found = _URI.fullmatch(uri)
    mode, name, query, rule = found.groups("") if found else ("", uri, "", "")
    mode, name, rule = mode.lower(), name.lower(), rule.lower()
    pairs = (pair.partition("=") for pair in re.split("[;&]", unquote(query)) if pair.strip())
    parameters = {key.strip().lower(): value.strip() for key, _, value in pairs}
    if mode == "dtmf" and name not in ("boolean", "digits"):
        remedy = "Of the DTMF types, only boolean and digits are. Write the keys as a rule."
        raise SummitError(f"{uri} is not supported", remedy, *place)
    if rule and name.isidentifier():
        name, body = rule, f"<{name}.{rule}>"
    elif name not in _TYPES:
        remedy = f"{nearest(name, _TYPES)}The types are: {', '.join(_TYPES)}."
        raise SummitError(f"{uri} is not a built-in type", remedy, *place)
    elif name == "digits" and (parameters or mode == "dtmf"):
        body = _counted(parameters, _KEYS if mode == "dtmf" else _STEPS[name], name, uri, place)
    elif name == "boolean":
        yes, no = (re.sub(r"[^\d*#]", "", parameters.pop(key, "")) for key in "yn")
        keys = f'("{yes or 1}" {{answer=yes}} | "{no or 2}" {{answer=no}}) {{!answer}}'
        body = keys if mode == "dtmf" else _TYPES[name]
    elif name == "number" and {"minallowed", "maxallowed"} & parameters.keys():
        least = _whole(parameters, "minallowed", 0, uri, place)
        body = f"({least}..{_whole(parameters, 'maxallowed', 10**9 - 1, uri, place)}) {{!number}}"
    elif name == "phone" and any("length" in key for key in parameters):
        body = _counted(parameters, _STEPS[name], name, uri, place)
    elif name == "alphanumeric" and "pattern" in parameters:
        body = pattern_rules(parameters.pop("pattern"), place)
    elif name == "alphanumeric" and parameters:
        body = _counted(parameters, _STEPS["code"], "code", uri, place)
    else:
        body = _TYPES[name]
    if parameters:
        _log.warning("%s", SummitError(f"{uri}: {', '.join(parameters)} has no effect", "", *place))
    return f"#JSGF V1.0; grammar builtin; public <{name}> = {body};"


def _whole(parameters: dict[str, str], key: str, default: int, uri: str, place: Place) -> int:
    text = parameters.pop(key, str(default))
    if not re.fullmatch(r"-?[0-9]{1,12}", text):
        raise SummitError(f"{key} is {text!r} in {uri}", "Give a whole number.", *place)
    return int(text)


def _counted(
    parameters: dict[str, str], steps: Sequence[_Step], converter: str, uri: str, place: Place
) -> str:
    """The rule `<afterN>` is what may follow N characters. "Double two" counts as two."""
    length = _whole(parameters, "length", -1, uri, place)
    least = _whole(parameters, "minlength", max(length, 1), uri, place) or 1
    most = _whole(parameters, "maxlength", length, uri, place)
    is_open, last = most == -1, least if most == -1 else most
    if not 0 < least <= last <= LONGEST_CODE or not (length == -1 or least <= length <= most):
        remedy = f"Give length, or minlength and maxlength, from 1 to {LONGEST_CODE}."
        raise SummitError(
            f"no {'characters' if converter == 'code' else 'digits'} fit {uri}", remedy, *place
        )
    if length > 0:
        least = last = length
    rules = [f"<after0> {{!{converter}}}"]
    states = ["after", *dict.fromkeys(step.state for step in steps if step.state != "after")]
    for count, state in product(range(last + 1), states):
        ways = [
            f"{step.said} <{step.state}{min(count + step.length, last)}>"
            for step in steps
            if (is_open or count + step.length <= last)
            and (state if count else "start") not in step.not_after
        ]
        ways += ["/80/ <NULL>"] * (count >= least)
        rules.append(f"<{state}{count}> = {' | '.join(ways)}")
    return "; ".join(rules)
