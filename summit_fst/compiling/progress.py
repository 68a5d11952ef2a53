"""Says what a compile is doing, once it has taken long enough for someone to wonder."""

import logging
from collections.abc import Callable, Iterator, Sequence
from time import monotonic

Report = Callable[[str], None]

_PATIENCE = 2.0  # seconds
_log = logging.getLogger(__name__)


def progress_report() -> Report:
    """It is called as each step begins, since OpenFst lets no other thread run during one.

    The records have `is_progress`, by which the command line keeps them for a terminal.
    """
    start = monotonic()

    def report(step: str) -> None:
        if (seconds := monotonic() - start) >= _PATIENCE:
            _log.info("Compiling, %.0f s so far: %s", seconds, step, extra={"is_progress": True})

    return report


def counted_words(words: Sequence[str], report: Report) -> Iterator[str]:
    """The words, with a report now and then, since guessing many pronunciations takes long."""
    due = monotonic()
    for done, word in enumerate(words):
        if (now := monotonic()) >= due:
            due = now + _PATIENCE
            report(f"pronouncing word {done + 1:,} of {len(words):,}")
        yield word
