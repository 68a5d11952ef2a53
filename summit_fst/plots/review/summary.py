"""What is said of some alignments once they are done: in the log, and on request as a page."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path

from summit_fst.errors import SummitError
from summit_fst.formats.atomic import atomic_file
from summit_fst.formats.audio.tracks import Selection
from summit_fst.formats.text.files import read_bytes
from summit_fst.formats.transcripts.mismatches import mismatches
from summit_fst.plots.review.page import OPENING, Doubtful, review_page
from summit_fst.result import Alignment

_MOST_PLACES, _MOST_LETTERS = 5, 80
_log = logging.getLogger(__name__)


class Review:
    """A `page` that may not be written is refused at once, before any work is done."""

    def __init__(
        self, page: Path | None, inputs: Iterable[Path], overwrite: bool, faults: list[SummitError]
    ) -> None:
        if page and os.path.exists(page):  # noqa: PTH110 - never raises
            _check_replaceable(page, inputs, overwrite)
        self._page, self.faults, self.done = page, faults, 0
        self._matched = 0
        self._guesses: dict[str, str] = {}
        self._lines: list[tuple[float, str]] = []
        self._doubts: list[Doubtful] = []

    def add(self, audio: Path, name: str, alignment: Alignment, selection: Selection) -> None:
        self.done += 1
        self._guesses |= alignment.guesses
        self._matched += alignment.status == "match"
        if alignment.status != "match" or mismatches(alignment):  # A long match may have a few.
            self._lines.append((alignment.confidence, _described(audio, alignment)))
            if self._page:
                self._doubts.append(Doubtful(audio, name, alignment, selection))

    def finish(self, is_folder: bool) -> None:
        _list_guesses(self._guesses)
        for _, lines in sorted(self._lines):
            _log.info("%s", lines)
        if self._page:
            try:
                with atomic_file(self._page) as scratch:
                    text = review_page(self._doubts, self.faults, self.done - len(self._lines))
                    scratch.write_bytes(text.encode(errors="replace"))
            except SummitError as error:
                self.faults.append(error)
        elif is_folder and self._lines:
            _log.info("report=review.html writes a page on which to see and hear these places.")
        for fault in self.faults:
            _log.error("error: %s", fault)
        if is_folder:
            counts = self.done - self._matched, len(self.faults), self._matched
            _log.info("%d doubtful, %d failed, %d matched", *counts)


def _check_replaceable(page: Path, inputs: Iterable[Path], overwrite: bool) -> None:
    if not page.is_file():
        raise SummitError("report= is not a file", "Name one, such as review.html.", page)
    if os.path.realpath(page) in map(os.path.realpath, inputs):
        raise SummitError("this is an input", "Give another report=.", page)
    if not (overwrite or read_bytes(page).startswith(OPENING.encode())):
        remedy = "Give another report=, or overwrite=true to replace it."
        raise SummitError("this file exists, and is not a report", remedy, page)


def _described(audio: Path, alignment: Alignment) -> str:
    found = sum(word.start is not None for word in alignment.words)
    words = found + sum(word.start is None and not word.optional for word in alignment.words)
    count = f"{found} of {words} words found" if words else "the transcript is empty"
    lines = [f"{audio}: {alignment.status}, confidence {alignment.confidence:.2f}, {count}"]
    places = mismatches(alignment) if found else []
    # The longest are shown, in order of time.
    shown = sorted(places, key=lambda place: place.start - place.end)[:_MOST_PLACES]
    for label, start, end, *_ in sorted(shown, key=lambda place: place.start):
        cut = label if len(label) <= _MOST_LETTERS else f"{label[:_MOST_LETTERS]}..."
        lines.append(f"  {start:.2f} to {end:.2f} s: {cut}")
    if len(places) > len(shown):
        lines.append(f"  and {len(places) - len(shown)} more, which JSON and TextGrid show")
    return "\n".join(lines)


def _list_guesses(guesses: dict[str, str]) -> None:
    guessed = [f"{word} ({phones})" for word, phones in sorted(guesses.items()) if phones]
    unknown = [word[:_MOST_LETTERS] for word, phones in sorted(guesses.items()) if not phones]
    for kind, words in ("Guessed pronunciations", guessed), ("No pronunciation", unknown):
        if words:
            _log.warning("%s: %s. Give your own with lexicon=PATH.", kind, ", ".join(words))
