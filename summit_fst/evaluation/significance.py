"""How sure an error rate is, and whether one system is really better than another.

Each function takes words by utterance id, as `error_rate.score` does, and each result has the
lines for a RESULTS file.
"""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from summit_fst.errors import SummitError
from summit_fst.evaluation.error_rate import Transcripts, check_ids
from summit_fst.formats.problems import some
from summit_fst.training.error_counts import count_errors, error_places

_LEVEL = 0.05
_RESAMPLES = 10_000
_FEW_UNITS = 20
_FEW_DIFFERENCES = 50  # Below this, the normal distribution is too rough a fit.
_log = logging.getLogger(__name__)


class Interval(NamedTuple):
    """A 95% confidence interval, in percent of the reference words."""

    low: float
    high: float
    units: int  # how many were resampled
    unit: str  # "speaker" or "utterance"

    def line(self, name: str = "") -> str:
        over = f"{self.units} {self.unit}{'s' * (self.units != 1)}"
        if math.isclose(self.low, self.high):  # This shows a lack of evidence, and not certainty.
            return f"No interval [ too little varies over {over} ] {name}".rstrip()
        bounds = f"{self.low:.2f} to {self.high:.2f}"
        return f"95% interval {bounds} [ bootstrap over {over} ] {name}".rstrip()


class MatchedPairs(NamedTuple):
    """NIST's matched-pairs sentence-segment word error test (MAPSSWE)."""

    segments: int
    mean: float  # of the first system's errors in a segment, less the second's
    deviation: float
    z: float
    p: float  # two-sided


@dataclass(frozen=True)
class Comparison:
    first: Interval
    second: Interval
    difference: Interval  # the first system's error rate, less the second's
    pairs: MatchedPairs

    @property
    def is_significant(self) -> bool:
        """The test takes segments to be independent, so the bootstrap must not contradict it."""
        low, high = self.difference[:2]
        return self.pairs.p < _LEVEL and (math.isclose(low, high) or not low <= 0 <= high)

    def lines(self, first: str, second: str) -> list[str]:
        pairs, verdict = self.pairs, "no significant difference"
        if self.is_significant:
            verdict = f"{second if pairs.mean > 0 else first} is significantly better"
        elif pairs.p < _LEVEL:
            verdict += f" across {self.difference.unit}s, as the interval holds 0"
        chance = "p < 0.001" if pairs.p < 0.001 else f"p = {pairs.p:.3f}"
        return [
            self.first.line(first),
            self.second.line(second),
            self.difference.line(f"{first} minus {second}"),
            f"Matched pairs {chance} [ z = {pairs.z:.2f}, {pairs.segments} segments ] {verdict}",
        ]


def error_interval(
    references: Transcripts, hypotheses: Transcripts, speakers: Mapping[str, str] | None = None
) -> Interval:
    """Utterances are resampled, or whole speakers if `speakers` names each utterance's."""
    check_ids(references, hypotheses)
    errors = [
        [count_errors(said, hypotheses.get(id, ())).errors] for id, said in references.items()
    ]
    return _bootstrap(references, errors, speakers)[0]


def compare(
    references: Transcripts,
    first: Transcripts,
    second: Transcripts,
    speakers: Mapping[str, str] | None = None,
) -> Comparison:
    """Both systems get the same resamples, so the interval of their difference is paired."""
    check_ids(references, first)
    check_ids(references, second)
    errors, differences = [], []
    for id, said in references.items():
        ours, theirs = (error_places(said, system.get(id, ())) for system in (first, second))
        errors.append([ours.sum(), theirs.sum(), ours.sum() - theirs.sum()])
        differences += _segment_differences(ours, theirs)
    one, other, difference = _bootstrap(references, errors, speakers)
    return Comparison(one, other, difference, _matched_pairs(np.sort(differences)))


def _bootstrap(
    references: Transcripts, errors: Sequence[Sequence[int]], speakers: Mapping[str, str] | None
) -> list[Interval]:
    """The percentile interval for each column of `errors`, which has a row for each utterance."""
    unit, owners = "utterance", list(references)
    if speakers is not None:
        if lacking := [id for id in references if not speakers.get(id)]:
            raise SummitError(f"there is no speaker for {some(lacking)}", "Add them to utt2spk.")
        unit, owners = "speaker", [speakers[id] for id in references]
    names, owner = np.unique(owners, return_inverse=True)
    if (units := len(names)) < _FEW_UNITS:
        _log.warning("with under %d %ss, an interval tends to be too narrow", _FEW_UNITS, unit)
    counts = np.column_stack([[len(said) for said in references.values()], errors])
    totals = np.array([np.bincount(owner, column) for column in counts.T])
    # Unlike a Generator, RandomState draws the same numbers in every release of numpy.
    random = np.random.RandomState(0)
    draws = (random.randint(units, size=units, dtype=np.int32) for _ in range(_RESAMPLES))
    sums = np.array([totals @ np.bincount(drawn, minlength=units) for drawn in draws])
    rates = 100 * sums[:, 1:] / np.maximum(sums[:, :1], 1)
    bounds = np.quantile(rates, [_LEVEL / 2, 1 - _LEVEL / 2], axis=0)
    return [Interval(low, high, units, unit) for low, high in bounds.T.tolist()]


def _segment_differences(first: np.ndarray, second: np.ndarray) -> list[int]:
    """From two `error_places`. A segment ends at two words in a row that both systems got right."""
    places = np.flatnonzero(first + second)
    # Words have the odd places, so this counts those between one error and the next.
    right_between = places[1:] // 2 - (places[:-1] + 1) // 2
    segment = np.cumsum(np.r_[0, right_between >= 2])[: len(places)]
    return np.bincount(segment, (first - second)[places]).astype(int).tolist()


def _matched_pairs(differences: np.ndarray) -> MatchedPairs:
    count, sizes = len(differences), np.abs(differences[differences != 0])
    mean = float(differences.mean()) if count else 0.0
    deviation = float(differences.std(ddof=1)) if count > 1 else 0.0
    z = mean * math.sqrt(count) / deviation if deviation else 0.0
    if len(sizes) >= _FEW_DIFFERENCES and deviation:
        return MatchedPairs(count, mean, deviation, z, math.erfc(abs(z) / math.sqrt(2)))
    return MatchedPairs(count, mean, deviation, z, _sign_flip_p(sizes, int(differences.sum())))


def _sign_flip_p(sizes: np.ndarray, total: int) -> float:
    """The exact chance of a total so far from 0, if each difference could go either way."""
    chances = np.ones(1)  # by the sum of the sizes that count as positive
    for size in sizes:
        chances = (np.pad(chances, (0, size)) + np.pad(chances, (size, 0))) / 2
    totals = 2 * np.arange(len(chances)) - sizes.sum()
    return float(chances[np.abs(totals) >= abs(total)].sum())
