"""The page: doubtful recordings, worst first, and in each the stretches to check."""

import os
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from summit_fst.errors import SummitError
from summit_fst.formats.audio.files import read_audio
from summit_fst.formats.audio.tracks import Selection
from summit_fst.frontend.spectrum import RATE
from summit_fst.plots.review.media import player
from summit_fst.plots.review.picture import picture
from summit_fst.plots.review.stretches import AROUND, LONGEST, Stretch, clock, stretches
from summit_fst.plots.review.wording import LEGEND, counted, findings, overall, passage
from summit_fst.result import AlignedWord, Alignment

OPENING = '<!doctype html>\n<html lang="en">\n<meta name="generator" content="summit align">\n'
_MOST_SECONDS = 4000  # of pictures and sound, which take about 50 MB
_HEAD = """<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Alignments to review</title>"""


class Doubtful(NamedTuple):
    audio: Path
    name: str
    alignment: Alignment
    selection: Selection = Selection()


def review_page(doubts: Sequence[Doubtful], faults: Sequence[SummitError], matched: int) -> str:
    """It holds its pictures and sounds, so it can be sent to someone who has no recordings."""
    ranked = sorted(doubts, key=lambda doubt: (doubt.alignment.confidence, doubt.name))
    found = [stretches(doubt.alignment) for doubt in ranked]
    drawn = _drawn(found)
    parts = [
        *(OPENING, _HEAD, f"<style>\n{_asset('page.css')}</style>"),
        '<h1 id="top">Alignments to review</h1>',
        f"<p>Of {counted(len(ranked) + len(faults) + matched, 'recording')}:"
        f" <b>{len(ranked)} to check</b>, {len(faults)} that could not be aligned,"
        f" and {matched} in which nothing is in doubt.</p>",
    ]
    if ranked:
        parts += [LEGEND, _table(ranked, found)]
    if faults:
        items = (f"<li>{escape(str(fault))}</li>" for fault in faults)
        parts += ["<h2>Could not be aligned</h2><ul>", *items, "</ul>"]
    for number, (doubt, own) in enumerate(zip(ranked, found, strict=True)):
        parts.append(f'<h2 id="r{number}">{escape(doubt.name)}</h2>')
        parts.append(f'<p>{overall(doubt.alignment)} <a href="#top">Back to the list</a></p>')
        parts.append(_overview(number, doubt.alignment.duration, own))
        for place, stretch in enumerate(own):
            parts.append(_section(f"r{number}s{place}", doubt, stretch, (number, place) in drawn))
    return "\n".join([*parts, f"<script>\n{_asset('page.js')}</script>", "</html>\n"])


def _asset(name: str) -> str:
    return files("summit_fst.plots.review").joinpath(name).read_text("utf-8")


def _drawn(found: Sequence[Sequence[Stretch]]) -> set[tuple[int, int]]:
    """Every recording has its worst stretch drawn before any has its second."""
    turns = sorted(
        (rank, number, place)
        for number, own in enumerate(found)
        for rank, place in enumerate(sorted(range(len(own)), key=lambda at: -own[at].weight))
    )
    drawn, seconds = set(), 0.0
    for _, number, place in turns:
        start, end = _window(found[number][place])
        if (seconds := seconds + end - start) <= _MOST_SECONDS:
            drawn.add((number, place))
    return drawn


def _window(stretch: Stretch) -> tuple[float, float]:
    start = max(stretch.start - AROUND, 0.0)
    return start, min(stretch.end + AROUND, start + LONGEST)


def _table(ranked: Sequence[Doubtful], found: Sequence[Sequence[Stretch]]) -> str:
    rows = (
        f'<tr><td><a href="#r{number}">{escape(doubt.name)}</a></td>'
        f"<td>{overall(doubt.alignment)}</td>"
        f"<td>{_overview(number, doubt.alignment.duration, own)}</td></tr>\n"
        for number, (doubt, own) in enumerate(zip(ranked, found, strict=True))
    )
    heads = "<th>Recording, worst first</th><th>What is wrong</th><th>Where</th>"
    return f"<table><tr>{heads}</tr>\n{''.join(rows)}</table>"


def _overview(number: int, duration: float, own: Sequence[Stretch]) -> str:
    """The whole recording as a bar. Each kind of mark has a lane, so that none hides another."""
    scale, links = 100 / max(duration, 1e-3), []
    for place, stretch in enumerate(own):
        marks = "".join(
            f'<rect class="{mark.kind}" x="{min(mark.start * scale, 99.2):.2f}%" height="8"'
            f' width="{max((mark.end - mark.start) * scale, 0.8):.2f}%"'
            f' y="{8 * ("missing", "unwritten", "doubtful").index(mark.kind)}"/>'
            for mark in stretch.marks
        )
        links.append(f'<a href="#r{number}s{place}"><title>{_times(stretch)}</title>{marks}</a>')
    ends = "".join(f"<span>{clock(share * duration)}</span>" for share in (0, 0.5, 1))
    return f'<div class="overview"><svg height="24">{"".join(links)}</svg><div>{ends}</div></div>'


def _times(stretch: Stretch) -> str:
    start, end = clock(stretch.start), clock(stretch.end)
    return f"At {start}" if start == end else f"{start} to {end}"


def _section(name: str, doubt: Doubtful, stretch: Stretch, is_drawn: bool) -> str:
    start, end = _window(stretch)
    marked = {place for mark in stretch.marks for place in mark.places}
    words = {
        place: word
        for place, word in enumerate(doubt.alignment.words)
        if place in marked or (start < (word.end or 0.0) and (word.start or 0.0) < end)
    }
    media = _media(doubt, stretch, words) if is_drawn else ""
    if not media or end < stretch.end:
        address = f"{Path(os.path.abspath(doubt.audio)).as_uri()}#t={start:.2f}"  # noqa: PTH100 - keeps links
        held = f"only the first {LONGEST:.0f} s" if media else "no sound"
        media += (
            f'<p>This page has {held} of it. <a href="{escape(address)}">Open the recording</a></p>'
        )
    return (
        f'<section id="{name}" data-start="{start:.3f}"><h3>{_times(stretch)}</h3>'
        f"{findings(stretch, words)}{passage(stretch, doubt.alignment.words)}{media}</section>"
    )


def _media(doubt: Doubtful, stretch: Stretch, words: dict[int, AlignedWord]) -> str:
    if not doubt.audio.is_file():  # A pipe cannot be read again.
        return ""
    start, end = _window(stretch)
    try:
        samples = read_audio(doubt.audio, RATE, start, end, doubt.selection)
    except SummitError as error:
        return f"<p>{escape(str(error))}</p>"
    if not len(samples):
        return ""
    return f"<figure>{picture(samples, start, stretch.marks, words)}</figure>{player(samples)}"
