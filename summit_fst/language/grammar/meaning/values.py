"""Converters: from what was said, and the slots within it, to a value that JSON can hold."""

import calendar
import json
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from summit_fst.language.number_words import number_value

Parts = Mapping[str, Any]
# More digits than these are a code, which a float in JavaScript would round.
_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,14}|(-?(?:0|[1-9][0-9]{0,14})\.[0-9]{1,15})")
_SECONDS = {"weeks": 604800, "days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}


class ImpossibleValueError(Exception):
    """The words fit the rules, but their value cannot be, so they are no sentence."""


def plain_value(text: str) -> Any:
    """`5` and `2.5` are numbers, and `true` and `false` are booleans. `007` stays as it is."""
    if found := _NUMBER.fullmatch(text):
        return float(text) if found[1] else int(text)
    return {"true": True, "false": False}.get(text, text)


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def stored_value(value: Any) -> tuple[str, tuple[str, ...]]:
    """The text of a value in `slots`, and the converters that give the value back."""
    return as_text(value), ("str" if isinstance(value, str) else "json",)


def _whole_if_it_is(number: float) -> float:
    return int(number) if number == int(number) else number


def _number(value: Any, _: Parts) -> float:
    return number_value(value) if isinstance(value, str) else value


def _joined(slot: str) -> Callable[[Any, Parts], str]:
    return lambda _, parts: as_text(parts.get(slot, "")).replace(" ", "")


def _truth(value: Any, _: Parts) -> bool:
    return as_text(value).lower() not in ("", "0", "false", "no", "off", "zero")


def _duration(_: Any, parts: Parts) -> float:
    """A half belongs to the smallest unit that was said."""
    counts = {unit: parts[unit] for unit in _SECONDS if unit in parts}
    seconds = sum(count * _SECONDS[unit] for unit, count in counts.items())
    return _whole_if_it_is(round(seconds + parts.get("fraction", 0) * _SECONDS[[*counts][-1]], 3))


def _money(_: Any, parts: Parts) -> dict[str, Any]:
    amount = _whole_if_it_is(round(parts.get("units", 0) + parts.get("cents", 0) / 100, 2))
    return {"amount": amount, "currency": parts.get("currency")}


def _clock(_: Any, parts: Parts) -> dict[str, Any]:
    """Minutes before the hour become minutes after the last one."""
    hour, minute, period = parts["hour"], parts.get("minute", 0), parts.get("period")
    if minute < 0:
        hour, minute = (hour - 2) % 12 + 1, minute + 60
    return {"hour": hour, "minute": minute, **({"period": period} if period else {})}


def _voicexml_time(value: Any, parts: Parts) -> str:
    clock = _clock(value, parts)
    return f"{clock['hour']:02}{clock['minute']:02}{clock.get('period', '?')[0]}"


def _check_calendar(parts: Parts) -> None:
    """A year that was not said may be a leap year, and so may the year 00."""
    month, day = parts.get("month"), parts.get("day")
    if month and day and day > calendar.monthrange(parts.get("year") or 2000, month)[1]:
        raise ImpossibleValueError


def _date(value: Any, parts: Parts) -> dict[str, Any]:
    _check_calendar(parts)
    return {**parts, **(_clock(value, parts) if "hour" in parts else {})}


def _voicexml_date(_: Any, parts: Parts) -> str:
    """What was not said is left open, and so is the century of a year with two digits."""
    _check_calendar(parts)
    widths = {"year": 4, "month": 2, "day": 2}
    return "".join(
        (f"{parts[n]:02}" if n in parts else "").rjust(w, "?") for n, w in widths.items()
    )


def _voicexml_phone(value: Any, parts: Parts) -> str:
    pieces = (_joined(slot)(value, parts) for slot in ("digits", "extension"))
    return "x".join(filter(None, pieces))


CONVERTERS: dict[str, Callable[[Any, Parts], Any]] = {
    "str": lambda value, _: as_text(value),
    "json": lambda value, _: json.loads(value),
    "int": lambda value, parts: int(_number(value, parts)),
    "float": lambda value, parts: float(_number(value, parts)),
    "bool": _truth,
    "lower": lambda value, _: as_text(value).lower(),
    "upper": lambda value, _: as_text(value).upper(),
    "number": _number,
    "ordinal": _number,
    "digits": _joined("digits"),
    "letters": _joined("letters"),
    "code": _joined("code"),
    "answer": lambda _, parts: parts["answer"] == "yes",
    "phone": _voicexml_phone,
    "duration": _duration,
    "money": _money,
    "date": _date,
    "time": _clock,
    "voicexml_date": _voicexml_date,
    "voicexml_time": _voicexml_time,
    "voicexml_currency": lambda value, _: f"{value['currency'] or ''}{value['amount']:.2f}",
}
CHECKERS = frozenset({"date", "voicexml_date"})  # those that raise ImpossibleValueError
# With no slot around them, these give one entity of this name, in place of those within them.
GATHERERS = {
    **{name: name for name in ("number", "ordinal", "digits", "letters", "answer", "phone")},
    **{name: name for name in ("duration", "money", "code")},
    **{f"voicexml_{name}": name for name in ("date", "time", "currency")},
}


def converted(value: Any, converters: Sequence[str], parts: Parts) -> Any:
    """A value that a converter cannot take stays as it is. `*2` multiplies by 2."""
    for name in converters:
        with suppress(ValueError, TypeError, LookupError, OverflowError):
            if name.startswith("*"):
                value = _whole_if_it_is(round(value * float(name[1:]), 9))
            else:
                value = CONVERTERS[name](value, parts)
    return value
