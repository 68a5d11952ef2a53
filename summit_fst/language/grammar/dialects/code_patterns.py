"""The pattern of a code, such as `[A-Z]{2}[0-9]{4}`, as JSGF over the grammar `alphanumeric`."""

import re
from collections import defaultdict
from collections.abc import Iterator
from string import ascii_uppercase, digits

from summit_fst.errors import SummitError
from summit_fst.language.grammar.document import Place

Shape = tuple[str, ...]  # the characters that each place of a code may have

LONGEST_CODE = 100
_CHARACTERS = ascii_uppercase + digits
_ITEM = re.compile(
    r"(\[\^?(?:[A-Za-z0-9](?:-[A-Za-z0-9])?|\\d)+\]|\\d|[A-Za-z0-9.])"
    r"(?:\{([0-9]{1,3})(?:,([0-9]{1,3}))?\}|(\?))?"
)
_MOST_SHAPES = _MOST_STATES = 200
_REPEATS = {1: "/60/ ", 2: "/2/ double ", 3: "/1/ (triple | treble) "}
_REMEDY = (
    "Write a regular expression such as [A-Z]{2}[0-9]{3,4}, of letters, digits, "
    r"[sets], \d, ., {counts}, ? and |."
)


def pattern_rules(pattern: str, place: Place) -> str:
    """The body of a rule, and then the rules that it needs. `<afterN>` is the rest of a code."""
    shapes = frozenset(shape for own in pattern.split("|") for shape in _shapes(own, place))
    if len(shapes) == 1 and all(len(own) == 1 for own in next(iter(shapes))):
        raise SummitError(f"the pattern {pattern} fits only one code", _REMEDY, *place)
    states, sets, rules = [shapes], dict[str, str](), ["<after0> {!code}"]
    for number, state in enumerate(states):
        ways = ["/60/ <NULL>"] * (() in state and number > 0)
        for times, opening in _REPEATS.items():
            for rest, characters in _steps(state, times).items():
                states += [rest] * (rest not in states)
                name = sets.setdefault(_any_of(characters, times), f"<set{len(sets)}>")
                ways.append(f"{opening}{name} <after{states.index(rest)}>")
        if len(states) > _MOST_STATES:
            raise _too_large(pattern, place)
        rules.append(f"<after{number}> = {' | '.join(ways) or '<VOID>'}")
    return "; ".join([*rules, *(f"{name} = {body}" for body, name in sets.items())])


def _shapes(pattern: str, place: Place) -> set[Shape]:
    shapes: set[Shape] = {()}
    text, position = pattern.strip().removeprefix("^").removesuffix("$"), 0
    while position < len(text) or not text:
        item = _ITEM.match(text, position)
        counts = _counts(item) if item else range(0)
        if not (item and counts and (allowed := "".join(_allowed(item[1])))):
            problem = f"the pattern {pattern!r} cannot be read from {text[position:]!r} on"
            raise SummitError(problem, _REMEDY, *place)
        shapes = {shape + (allowed,) * count for shape in shapes for count in counts}
        if len(shapes) > _MOST_SHAPES or max(map(len, shapes)) > LONGEST_CODE:
            raise _too_large(pattern, place)
        position = item.end()
    return shapes


def _counts(item: re.Match[str]) -> range:
    least = 0 if item[4] else int(item[2] or 1)
    return range(least, int(item[3] or item[2] or 1) + 1)


def _allowed(written: str) -> Iterator[str]:
    text = "A-Z0-9" if written == "." else written.replace(r"\d", "0-9").upper()
    spans = [(first, last or first) for first, last in re.findall(r"(\w)(?:-(\w))?", text)]
    for character in _CHARACTERS:
        if any(first <= character <= last for first, last in spans) != text.startswith("[^"):
            yield character


def _steps(state: frozenset[Shape], times: int) -> dict[frozenset[Shape], str]:
    """The characters that may come so many times in a row, by what is then left of the code."""
    steps: defaultdict[frozenset[Shape], str] = defaultdict(str)
    for character in _CHARACTERS:
        fitting = (own for own in state if sum(character in at for at in own[:times]) == times)
        if rest := frozenset(shape[times:] for shape in fitting):
            steps[rest] += character
    return steps


def _any_of(characters: str, times: int) -> str:
    return " | ".join(
        f"<alphanumeric.{own.lower()}> {{code={' '.join(own * times)}}}" for own in characters
    )


def _too_large(pattern: str, place: Place) -> SummitError:
    remedy = f"Allow at most {LONGEST_CODE} characters, and fewer optional ones."
    return SummitError(f"the pattern {pattern} is too large", remedy, *place)
