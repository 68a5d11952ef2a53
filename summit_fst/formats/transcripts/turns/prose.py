"""Text for people to read: with speakers' names, and perhaps with timestamps."""

import re
from itertools import pairwise

from summit_fst.formats.transcripts.turns.records import (
    CLOCK,
    NAME,
    Transcript,
    Turn,
    of_turns,
    seconds,
)

_NAMED = re.compile(rf"(?m)^[-> \t]*(?:\[|\*\*)?({NAME})(?:\]:|\*\*:|:\*\*|:)(?!\S)")
_WHO = rf"(?P<name>{NAME})"
_SPAN = rf"(?P<start>{CLOCK})(?: ?(?:-->|[-,\u2013]) ?(?P<end>{CLOCK}))?"
_ENCLOSED = rf"[\[(]{_SPAN}[\])]"
_LONG = r"(?=\d+:\d\d[:.]\d|00?:)"  # No time of day is written so.
_REST = r"(?P<text>.*)"
# The ways to begin a turn, and whether one such line is enough to tell it from speech.
_HEADS = [
    (re.compile(pattern), is_plain)
    for pattern, is_plain in (
        (rf"{_ENCLOSED}[-: \t]*(?:\[?{_WHO}(?:\]:?|:)(?!\S))?{_REST}", True),
        (rf"\[(?P<start>\d+\.\d+)s ?-+> ?(?P<end>\d+\.\d+)s\]{_REST}", True),
        (rf"{_WHO}:?[ \t]*{_ENCLOSED}:?{_REST}", True),
        (rf"\[?{_WHO}\]?(?:\t|  |:| [-|] | {_LONG})[ \t]*{_SPAN}:?", True),
        (rf"{_WHO}[ \t]+{_LONG}{_SPAN}[: \t]{_REST}", True),
        (rf"{_LONG}{_SPAN}[- \t]+{_WHO}", True),
        (rf"{_LONG}{_SPAN}(?!\S)[- \t]*(?:{_WHO}:(?!\S))?{_REST}", True),
        (rf"{_WHO} {_SPAN}", False),
        (rf"{_SPAN}(?:[- \t]+{_WHO}:(?!\S){_REST})?", False),
    )
]
_BARE = re.compile(rf"{_SPAN}[- \t]+{_REST}")
_INSIDE = re.compile(rf"[\[(]{CLOCK}[\])]")
_CLOSING = re.compile(r"#(\d\d:\d\d:\d\d)[-.](\d+)#")  # f4 and easytranscript end a turn so.


def named_turns(text: str, speaker: str | None = None) -> list[Turn]:
    """A turn begins at each `Name:` that opens a line. `speaker` has the floor before that."""
    first, *rest = _NAMED.split(text)
    return [Turn(first, speaker), *map(Turn, rest[1::2], rest[::2])]


def read_prose(text: str) -> Transcript:
    return of_turns(named_turns(text))._replace(text=text, lines=tuple(text.split("\n")))


def read_stamped(text: str) -> Transcript | None:
    """A turn lasts until the next begins, and its speaker until another is named."""
    if _CLOSING.search(text):
        return _closed_by_stamps(text)
    lines = [line.strip() for line in text.replace("**", "").split("\n") if line.strip()]
    heads = [_head(line) for line in lines]
    found = [head for head in heads if head]
    if not any(is_plain for _, is_plain in found) and not (len(found) > 1 and heads[0]):
        return None
    # Once the style is known, a line that begins with a bare time has a stamp too.
    are_bare = any(head.string[0].isdigit() and head.groupdict().get("text") for head, _ in found)
    blocks: list[tuple[dict[str, str], list[str]]] = [({}, [])]
    for line, head in zip(lines, heads, strict=True):
        if match := head[0] if head else are_bare and _BARE.fullmatch(line):
            fields = match.groupdict("")
            blocks.append((fields, [fields.get("text", "")]))
        else:
            blocks[-1][1].append(line)
    turns: list[Turn] = []
    speaker = None
    for (fields, said), (following, _) in pairwise([*blocks, ({}, [])]):
        own = named_turns(_INSIDE.sub(" ", "\n".join(said)), fields.get("name") or speaker)
        start, speaker = seconds(fields.get("start", "0")), own[-1].speaker
        end = seconds(fields.get("end") or following.get("start", ""))
        turns += [turn._replace(start=start, end=end) for turn in own]
    return of_turns(turns, is_rough=True)


def _head(line: str) -> tuple[re.Match[str], bool] | None:
    matches = ((pattern.fullmatch(line), is_plain) for pattern, is_plain in _HEADS)
    return next(((match, is_plain) for match, is_plain in matches if match), None)


def _closed_by_stamps(text: str) -> Transcript:
    parts, turns = _CLOSING.split(text), list[Turn]()
    ends = [
        seconds(f"{clock}.{part}") for clock, part in zip(parts[1::3], parts[2::3], strict=True)
    ]
    speaker = None
    for said, (start, end) in zip(parts[::3], pairwise([0.0, *ends, None]), strict=True):
        own = named_turns(said, speaker)
        turns += [turn._replace(start=start, end=end) for turn in own]
        speaker = own[-1].speaker
    return of_turns(turns, is_rough=True)
