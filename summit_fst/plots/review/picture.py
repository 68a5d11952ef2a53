"""A stretch as a spectrogram over a time axis, with its marks and its words, in rows."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from html import escape
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from summit_fst.frontend.spectrum import RATE
from summit_fst.plots.review.media import png_url
from summit_fst.plots.review.stretches import Mark, clock
from summit_fst.plots.spectrogram import darkness
from summit_fst.result import DOUBTFUL, AlignedWord

_ROW_SECONDS = 6.0
# All in pixels
_SECOND, _MARGIN, _AXIS, _SPECTRUM, _TIER = 160, 16, 20, 86, 42
_LETTER, _SPACE = 7.8, 8  # The type is monospaced, so that no label's width is in doubt.
_MOST_LETTERS = 28


class _Label(NamedTuple):
    text: str
    kind: str
    start: float
    end: float
    speaker: str | None
    note: str


def picture(
    samples: np.ndarray, start: float, marks: Sequence[Mark], words: dict[int, AlignedWord]
) -> str:
    """The samples begin at `start`. `words` are those in them and in the marks, by their places."""
    seconds = len(samples) / RATE
    shades = darkness(samples, np.arange(math.ceil(seconds * _SECOND)) / _SECOND)[::-3]
    labels = sorted(_labels(marks, words), key=lambda label: label.start + label.end)
    width = shades.shape[1]
    edges = np.linspace(0, width, math.ceil(seconds / _ROW_SECONDS) + 1).round().astype(int)
    return "".join(
        _Row(start + first / _SECOND, start + stop / _SECOND, first > 0).drawn(
            shades[:, first:stop], marks, labels
        )
        for first, stop in pairwise(edges.tolist())
    )


def _labels(marks: Sequence[Mark], words: dict[int, AlignedWord]) -> Iterator[_Label]:
    for word in words.values():
        if word.start is not None and word.end is not None:
            kind = "doubtful" if word.confidence < DOUBTFUL else "found"
            phones = " ".join(phone.phone for phone in word.phones)
            note = f"{word.word} /{phones}/, confidence {word.confidence:.2f}"
            yield _Label(word.word, kind, word.start, word.end, word.speaker, note)
    for mark in marks:
        if mark.kind == "missing":
            lost = [words[place] for place in mark.places[:_MOST_LETTERS]]
            text = " ".join(word.word for word in lost)
            yield _Label(text, "missing", mark.start, mark.end, lost[0].speaker, "not found")


class _Row(NamedTuple):
    start: float
    end: float
    is_later: bool  # than the picture's first

    def x(self, time: float) -> float:
        return round(_MARGIN + (min(max(time, self.start), self.end) - self.start) * _SECOND, 1)

    def extent(self, start: float, end: float) -> str:
        return f'x="{self.x(start)}" width="{max(self.x(end) - self.x(start), 2):.1f}"'

    def holds(self, own: Mark | _Label) -> bool:
        return own.end > self.start and own.start < self.end + 0.01

    def drawn(self, shades: np.ndarray, marks: Sequence[Mark], labels: Sequence[_Label]) -> str:
        band = f'y="{_AXIS}" height="{_SPECTRUM}"'
        shapes = [
            *self._axis(),
            f'<image {self.extent(self.start, self.end)} {band} preserveAspectRatio="none"'
            f' href="{png_url(shades)}"/>',
            f'<rect class="frame" {self.extent(self.start, self.end)} {band}/>',
            *(
                f'<rect class="mark {mark.kind}" {self.extent(mark.start, mark.end)} {band}/>'
                for mark in marks
                if mark.kind != "missing" and self.holds(mark)
            ),
        ]
        shown = list(filter(self.holds, labels))
        top, width = _AXIS + _SPECTRUM + 2, self.x(self.end) + _MARGIN
        for speaker in dict.fromkeys(label.speaker for label in shown):
            if speaker:
                shapes.append(f'<text x="{_MARGIN}" y="{top + 12}">{escape(speaker)}</text>')
                top += 16
            tier, right = self._tier([own for own in shown if own.speaker == speaker], top)
            shapes, top, width = shapes + tier, top + _TIER, max(width, right)
        shapes.append(f'<rect class="cursor" width="2" {band}/>')
        return (
            f'<svg class="row" width="{width:.0f}" height="{top}" role="img"'
            f' aria-label="The sound from {clock(self.start)} to {clock(self.end)}"'
            f' data-start="{self.start:.3f}" data-end="{self.end:.3f}">{"".join(shapes)}</svg>'
        )

    def _axis(self) -> Iterator[str]:
        for half in range(math.ceil(2 * self.start), math.floor(2 * self.end) + 1):
            x = self.x(half / 2)
            yield f'<path class="tick" d="M{x} {_AXIS - 5}v5"/>'
            if half % 2 == 0:
                yield f'<text class="time" x="{x}" y="{_AXIS - 8}">{clock(half / 2, 0)}</text>'

    def _tier(self, labels: Sequence[_Label], top: int) -> tuple[list[str], float]:
        """A bar for each word's time, with a line to its label; and the right edge of them all."""
        # A word that goes on from the row above must not look as if it were said twice.
        texts = [
            "\u2026" if self.is_later and own.start < self.start else _cut(own.text)
            for own in labels
        ]
        widths = [_LETTER * _columns(text) for text in texts]
        middles = [(self.x(label.start) + self.x(label.end)) / 2 for label in labels]
        lefts = _spread(middles, widths, self.x(self.end) + _MARGIN)
        shapes = [
            f'<g class="word {label.kind}" data-start="{label.start}" data-end="{label.end}">'
            f"<title>{escape(label.note)}</title>"
            f'<rect {self.extent(label.start, label.end)} y="{top}" height="10"/>'
            f'<path d="M{middle:.1f} {top + 10}L{left + width / 2:.1f} {top + 21}"/>'
            f'<text x="{left:.1f}" y="{top + 34}" textLength="{width:.1f}">'
            f"{escape(text)}</text></g>"
            for label, text, middle, left, width in zip(
                labels, texts, middles, lefts, widths, strict=True
            )
        ]
        return shapes, lefts[-1] + widths[-1] + 2


def _cut(text: str) -> str:
    return text if len(text) <= _MOST_LETTERS else f"{text[: _MOST_LETTERS - 1]}\u2026"


def _columns(text: str) -> int:
    return len(text) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)


def _spread(middles: Sequence[float], widths: Sequence[float], right: float) -> list[float]:
    """The labels' left edges: in order, clear of each other, and near their `middles`."""
    offsets = np.cumsum([0, *(width + _SPACE for width in widths)])
    wanted = np.array(middles) - np.array(widths) / 2 - offsets[:-1]
    # Halfway between pushing all to the right and all to the left
    shifts = (np.maximum.accumulate(wanted) + np.minimum.accumulate(wanted[::-1])[::-1]) / 2
    return list(np.minimum(shifts, right - offsets[-1]).clip(1) + offsets[:-1])
