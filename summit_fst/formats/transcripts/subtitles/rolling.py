"""Captions that roll up, as YouTube's do, and so show each line in several cues."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

_FLASH = 0.05  # Seconds in which nothing can be said. YouTube holds each line for 0.01.
_TOUCHING = 0.1  # seconds between two cues
_MOST_CARRIED = 4  # lines
_ROLLING_SHARE = 1 / 3  # of all cues. The others follow a pause, which clears the screen.


class Screen(NamedTuple):
    start: float
    end: float
    lines: list[str]
    first_timed: int | None  # A line whose words have times is being said.

    @property
    def is_flash(self) -> bool:
        return 0 < self.end - self.start <= _FLASH


def carried_lines(screens: Sequence[Screen]) -> list[int]:
    """By cue: how many of its first lines are left from the cue before.

    People repeat themselves too, so this is none at all unless the file as a whole rolls.
    """
    pairs = list(pairwise(screens))
    counts = [_carried(*pair) for pair in pairs]
    signs = [
        own
        for (before, own), count in zip(pairs, counts, strict=True)
        if count and _touch(before, own) and (own.is_flash or count < len(own.lines))
    ]
    is_sure = len(signs) > 1 or any(own.is_flash or own.first_timed for own in signs)
    rolls = is_sure and len(signs) >= _ROLLING_SHARE * sum(bool(own.lines) for _, own in pairs)
    return [0, *counts][: len(screens)] if rolls else [0] * len(screens)


def _touch(before: Screen, own: Screen) -> bool:
    return own.start - before.end <= _TOUCHING


def _carried(before: Screen, own: Screen) -> int:
    # A full screen that looks as it did before has rolled, and its last line was said again.
    is_partial = len(own.lines) < max(len(before.lines), 2)
    most = len(own.lines) - (not (own.is_flash or (is_partial and _touch(before, own))))
    most = min(most, _MOST_CARRIED if own.first_timed is None else own.first_timed)
    fitting = (count for count in range(most, 0, -1) if own.lines[:count] == before.lines[-count:])
    return next(fitting, 0)
