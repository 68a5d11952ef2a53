"""Word and phone errors, counted as NIST's sclite counts them. Tuning lowers this count."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from summit_fst.formats.text.files import word_key

_GAP_COST = 3  # of an insertion or a deletion
_SUBSTITUTION_COST = 4


@dataclass(frozen=True)
class ErrorCounts:
    words: int = 0  # in the reference
    insertions: int = 0
    deletions: int = 0
    substitutions: int = 0

    def __add__(self, other: "ErrorCounts") -> "ErrorCounts":
        return ErrorCounts(
            self.words + other.words,
            self.insertions + other.insertions,
            self.deletions + other.deletions,
            self.substitutions + other.substitutions,
        )

    @property
    def errors(self) -> int:
        return self.insertions + self.deletions + self.substitutions

    @property
    def percent(self) -> float:
        if not self.words:
            return math.inf if self.errors else 0.0
        return 100 * self.errors / self.words

    def line(self, name: str = "") -> str:
        """Kaldi's line for a RESULTS file."""
        kinds = f"{self.insertions} ins, {self.deletions} del, {self.substitutions} sub"
        return f"%WER {self.percent:.2f} [ {self.errors} / {self.words}, {kinds} ] {name}".rstrip()


class _Row(NamedTuple):
    """For each prefix of the hypothesis: its alignment with the reference words so far."""

    cost: np.ndarray
    is_pair: np.ndarray  # whether that ends by pairing two words
    is_insertion: np.ndarray  # or with an insertion. Else it ends with a deletion.
    is_substitution: np.ndarray


def _rows(reference: Sequence[str], hypothesis: Sequence[str]) -> Iterator[_Row]:
    """One for each reference word. A tie goes to a pairing, then an insertion, then a deletion.

    That is sclite's order. kaldialign has sclite's costs but another order, which changes totals.
    """
    heard = np.array([word_key(word) for word in hypothesis], dtype=str)
    cost = gaps = _GAP_COST * np.arange(len(heard) + 1)
    for word in reference:
        wrong = heard != word_key(word)
        paired = np.append(np.inf, cost[:-1] + _SUBSTITUTION_COST * wrong)
        cost = np.minimum.accumulate(np.minimum(paired, cost + _GAP_COST) - gaps) + gaps
        is_pair = cost == paired
        is_insertion = ~is_pair & np.append(False, cost[1:] == cost[:-1] + _GAP_COST)
        yield _Row(cost, is_pair, is_insertion, is_pair & np.append(False, wrong))


def error_places(reference: Sequence[str], hypothesis: Sequence[str]) -> np.ndarray:
    """Where the errors are: at 2k the insertions before word k, and at 2k + 1 its own error."""
    # As bits, so that the words of a few hours fit in memory.
    steps = [np.packbits(row[1:], axis=1) for row in _rows(reference, hypothesis)]
    places, said, heard = np.zeros(2 * len(reference) + 1, int), len(reference), len(hypothesis)
    while said:
        bits = steps[said - 1][:, heard // 8] >> (7 - heard % 8) & 1
        is_pair, is_insertion, is_substitution = bits.tolist()
        if is_insertion:
            places[2 * said] += 1
        else:
            places[2 * said - 1] = is_substitution or not is_pair
            said -= 1
        heard -= is_pair or is_insertion
    places[0] = heard
    return places


def count_errors(reference: Sequence[str], hypothesis: Sequence[str]) -> ErrorCounts:
    """Those of the cheapest alignment, of which only one row is held at a time."""
    columns = np.arange(len(hypothesis) + 1)
    cost, substituted = _GAP_COST * columns, np.zeros_like(columns)
    for row in _rows(reference, hypothesis):
        paired = np.append(0, substituted[:-1]) + row.is_substitution
        cost, substituted = row.cost, np.where(row.is_pair, paired, substituted)
        substituted = substituted[np.maximum.accumulate(np.where(row.is_insertion, 0, columns))]
    substitutions = int(substituted[-1])
    unpaired = (int(cost[-1]) - _SUBSTITUTION_COST * substitutions) // _GAP_COST
    insertions = (unpaired + len(hypothesis) - len(reference)) // 2
    return ErrorCounts(len(reference), insertions, unpaired - insertions, substitutions)
