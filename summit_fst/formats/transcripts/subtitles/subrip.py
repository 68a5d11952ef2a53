"""SubRip (SRT) and WebVTT.

pysubs2 would take WebVTT's notes for speech, and a line with two times of words for a new cue.
"""

import html
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from summit_fst.formats.transcripts.subtitles.records import (
    Caption,
    Cue,
    Stamp,
    Subtitles,
    check_limits,
    without_stamps,
)
from summit_fst.formats.transcripts.subtitles.rolling import Screen, carried_lines
from summit_fst.formats.transcripts.turns.records import seconds

_CUE_TIMES = re.compile(r"(?m)^[ \t]*(\d+:[\d:.,]+)[ \t]*-->[ \t]*(\d+:[\d:.,]+).*$")
_INNER_TIME = re.compile(r"<(\d+:[\d:.]+)>")
_MARKUP = re.compile(r"(?i)</?(?:[biuvc]|font|lang|ruby|rt)\b[^<>\n]*>|<[\d:.]+>|\{\\[^{}]*\}")
_NOT_IN_SUBRIP = re.compile(r"</?(?:[vc]|lang|ruby|rt)\b[^<>\n]*>|<[\d:.]+>")
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?[ \t]+([^<>\n]+)>")


def read_subrip(text: str, path: Path) -> Subtitles | None:
    form = "vtt" if text.lstrip().startswith("WEBVTT") else "srt"
    blocks = list(_blocks(text, form, path))
    if not blocks and form == "srt":
        return None
    screens = [
        Screen(_stamp(times, 1).seconds, _stamp(times, 2).seconds, *_lines(body))
        for times, body in blocks
    ]
    carried = carried_lines(screens)
    return Subtitles(form, text, [_cue(*own, n) for own, n in zip(blocks, carried, strict=True)])


def _blocks(text: str, form: str, path: Path) -> Iterator[tuple[re.Match[str], str]]:
    """Each cue's line of times, and what follows it up to the cue's end."""
    lines = list(_CUE_TIMES.finditer(text))
    for count, times in enumerate(lines, 1):
        is_last = count == len(lines)
        following = text[times.end() : None if is_last else lines[count].start()]
        body = _body(following, form, is_last)
        check_limits(count, len(body), text, times.start(), path)
        yield times, body


def _body(following: str, form: str, is_last: bool) -> str:
    """It ends at a blank line, or at the next cue's number."""
    following = following if is_last else re.sub(r"\n\d+[ \t]*\n\Z", "\n", following)
    # YouTube begins a cue with a line that holds one space, and ffmpeg's SRT empties that line.
    opening = "\n" if form == "srt" and re.match(r"\n\n[^\n]", following) else ""
    body = re.split(r"\n\n|(?<=.)\n[ \t]+\n", following.removeprefix(opening), maxsplit=1)[0]
    return opening + body


def _stamp(found: re.Match[str], group: int, shift: int = 0) -> Stamp:
    return Stamp(seconds(found[group]) or 0.0, found.start(group) + shift, found.end(group) + shift)


def _lines(body: str) -> tuple[list[str], int | None]:
    """As a viewer sees them, and the first in which words have times."""
    lines = body.rstrip().split("\n")[1:]
    timed = (number for number, line in enumerate(lines) if _INNER_TIME.search(line))
    return [" ".join(_without_markup(line).split()) for line in lines], next(timed, None)


def _cue(times: re.Match[str], body: str, carried: int) -> Cue:
    new = "".join(body.split("\n", carried + 1)[carried + 1 :])
    text, places = without_stamps(
        new, _INNER_TIME, lambda own: _without_markup(_VOICE.sub(" ", own))
    )
    shift = times.end() + len(body) - len(new)
    inner = zip(places, (_stamp(own, 1, shift) for own in _INNER_TIME.finditer(new)), strict=False)
    unvoiced, *rest = _VOICE.split(new)
    names = [None, *(html.unescape(name).strip() for name in rest[::2])]
    voices = zip(names, map(_without_markup, [unvoiced, *rest[1::2]]), strict=True)
    return Cue(_stamp(times, 1), _stamp(times, 2), text, body.strip(), tuple(voices), tuple(inner))


def _without_markup(body: str) -> str:
    return html.unescape(_MARKUP.sub("", body))


def as_subrip(body: str) -> str:
    """Of a WebVTT cue. SRT has only italics, bold and underlining, so a voice becomes a name."""
    return html.unescape(_NOT_IN_SUBRIP.sub("", _VOICE.sub(r"\1: ", body)))


def clock(time: float, point: str) -> str:
    minutes, milliseconds = divmod(round(time * 1000), 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds / 1000:06.3f}".replace(".", point)


def numbered_cues(captions: Iterable[Caption], point: str) -> str:
    """Their text is written as it is."""
    return "".join(
        f"{number}\n{clock(own.start, point)} --> {clock(own.end, point)}\n{own.text}\n\n"
        for number, own in enumerate(captions, 1)
    )


def srt_text(captions: Iterable[Caption]) -> str:
    texts = ((own, f"{own.speaker}: {own.text}" if own.speaker else own.text) for own in captions)
    return numbered_cues((own._replace(text=text.replace("-->", "->")) for own, text in texts), ",")


def vtt_text(captions: Iterable[Caption]) -> str:
    blocks = ["WEBVTT\n\n"]
    for text, start, end, speaker, _ in captions:
        voice = f"<v {html.escape(speaker, quote=False)}>" if speaker else ""
        body = voice + html.escape(text, quote=False)
        blocks.append(f"{clock(start, '.')} --> {clock(end, '.')}\n{body}\n\n")
    return "".join(blocks)
