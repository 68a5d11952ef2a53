"""SubStation Alpha: ASS, and the older SSA.

pysubs2 reads the markup, and converts it. The rows are found here, since it ignores the order of
fields that a file states, and does not write a file back as it was.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from summit_fst.errors import SummitError
from summit_fst.formats.transcripts.subtitles.records import (
    Cue,
    Stamp,
    Subtitles,
    check_limits,
    line_at,
)
from summit_fst.formats.transcripts.turns.records import seconds

MOST_BLOCKS = 500  # of override tags in one cue; pysubs2's time grows with their square
_SUBSTATION = re.compile(
    r"(?im)^[ \t]*\[(?:Script Info|V4\+? Styles)\][ \t]*$|^Dialogue: ?[\w=]+,\d+:"
)
_ROW = re.compile(r"(?im)^[ \t]*(?:\[([\w+ ]+)\][ \t]*$|(Format|Dialogue)[ \t]*:(.*))")
_USUAL_FIELDS = "layer, start, end, style, name, marginl, marginr, marginv, effect, text"
_NOT_SPEECH = re.compile(r"(?i)(?<![a-z])(?:signs?|titles?|credits?|notes?)(?![a-z])")
_DRAWING = re.compile(r"\\p[1-9]")
_REMEDY = "Write its fields as the `Format:` line lists them, with times such as 0:01:02.50."


def read_substation(text: str, path: Path) -> Subtitles | None:
    """A style that is named for signs or titles is not speech, unless the file has no other."""
    if not _SUBSTATION.search(text):
        return None
    events = sorted(_events(text, path), key=lambda event: event[1].start.seconds)
    has_speech = any(cue.text and not _NOT_SPEECH.search(style) for style, cue in events)
    cues, seen = [], set()
    for style, cue in events:
        # For an outline or a shadow, one line is drawn in several layers.
        key = cue.start.seconds, cue.end and cue.end.seconds, cue.voices
        is_said = key not in seen and not (has_speech and _NOT_SPEECH.search(style))
        cues.append(cue if is_said else cue._replace(text="", voices=()))
        seen |= {key} if is_said else set()
    return Subtitles("ass", text, cues)


def _events(text: str, path: Path) -> Iterator[tuple[str, Cue]]:
    """Each line of dialogue, after its style."""
    names, section, count = _names(_USUAL_FIELDS), "events", 0
    for row in _ROW.finditer(text):
        if row[1]:
            section = row[1].strip().lower()
        elif row[2].lower() == "dialogue":
            check_limits(count := count + 1, len(row[3]), text, row.start(), path)
            try:
                yield _event(row, names)
            except SummitError as error:
                line = line_at(text, row.start())
                raise SummitError(error.problem, error.remedy, path, line) from None
        elif section == "events":
            names = _names(row[3])
            if not {"start", "end"} <= set(names) or names.count("text") > 1:
                remedy = "It needs Start and End, and Text in the last place."
                raise SummitError(
                    "this Format line lacks a field", remedy, path, line_at(text, row.start())
                )


def _names(listed: str) -> list[str]:
    """The last field is the text, whatever it is called."""
    return [*(name.strip().lower() for name in listed.rstrip(", \t").split(",")[:-1]), "text"]


def _event(row: re.Match[str], names: list[str]) -> tuple[str, Cue]:
    values = row[3].split(",", len(names) - 1)
    if len(values) < len(names):
        raise SummitError(f"this line has {len(values)} of {len(names)} fields", _REMEDY)
    fields = dict(zip(names, values, strict=True))

    def stamp(name: str) -> Stamp:
        written = fields[name].strip()
        if (time := seconds(written.removeprefix("-"))) is None or ":" not in written:
            raise SummitError(f"'{written[:40]}' is not a time", _REMEDY)
        before = sum(len(value) + 1 for value in values[: names.index(name)])
        first = row.start(3) + before + fields[name].index(written)
        return Stamp(0.0 if written[0] == "-" else time, first, first + len(written))

    said, speaker = _said(fields["text"]), fields.get("name", fields.get("actor", "")).strip()
    cue = Cue(stamp("start"), stamp("end"), said, fields["text"], ((speaker or None, said),))
    return fields.get("style", ""), cue


def _said(marked: str) -> str:
    from pysubs2 import SSAEvent
    from pysubs2.formats.substation import parse_tags

    if marked.count("{") > MOST_BLOCKS:
        problem = f"this cue has over the limit of {MOST_BLOCKS} blocks of tags"
        raise SummitError(problem, "Split it.")
    if _DRAWING.search(marked):
        marked = "".join(part for part, style in parse_tags(marked) if not style.drawing)
    return SSAEvent(text=marked).plaintext.strip()


def as_subrip(marked: str) -> str:
    """Italics and underlining stay. Of a drawing, nothing does."""
    from pysubs2 import SSAEvent, SSAFile

    file = SSAFile()
    file.append(SSAEvent(text=marked))
    return "".join(file.to_string("srt").split("\n", 2)[2:]).strip()


def clock(time: float) -> str:
    minutes, hundredths = divmod(round(time * 100), 6000)
    return f"{minutes // 60}:{minutes % 60:02}:{hundredths / 100:05.2f}"


def from_subrip(text: str) -> str:
    from pysubs2 import SSAFile

    return SSAFile.from_string(text, "srt").to_string("ass")
