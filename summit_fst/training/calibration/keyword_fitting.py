"""From keyword trials to the classifiers of keywords."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from summit_fst.training.calibration.classifier import Examples, fitted_classifiers
from summit_fst.training.calibration.keyword_trials import KeywordTrial, length_class
from summit_fst.verification.classifier import Classifier, logistic
from summit_fst.verification.phrase_features import scan_features

# A confidence is the chance of being right where, in each hour of other speech, the keyword is said
# so often by itself, and so often within a sentence; and so often something is said that differs
# from it in a word, or only in a phone or two. The phrase as a whole is told from any other speech,
# and then its words from those of near phrases.
AN_HOUR = {
    "keyword": {"apart": 6.0, "within": 3.0, "other word": 1.0, "other phone": 0.0},
    "keyword_words": {"apart": 6.0, "within": 1.0, "other word": 1.0, "other phone": 3.0},
}
# In noise nobody can tell a near phrase from the keyword, and a device had better wake. So the
# rates of near phrases are multiplied by this much in quiet, and by this much in noise.
_IN_QUIET, _IN_NOISE, _QUIET = 0.7, 0.08, -2.8  # the last is a value of the feature noise_level
LEAST_HITS = 200
_FEW_HITS = 30  # A class that has fewer is given less than its weight.


def fitted_keywords(trials: Sequence[KeywordTrial]) -> list[dict[str, Classifier]]:
    """By model, and then by task; none if the trials are too few."""
    hours = np.sum([trial.hours for trial in trials if trial.hours is not None], axis=0)
    trials = [trial for trial in trials if trial.tables]
    kinds = np.array([trial.kind for trial in trials])
    if min(np.sum(kinds == "apart"), np.sum(kinds != "apart")) < LEAST_HITS:
        return []
    right, ones = np.isin(kinds, ["apart", "within"]), np.ones(len(kinds))

    def column(name: str) -> np.ndarray:
        return np.array([trial.tables[0].column(name)[0] for trial in trials])

    def weights(task: str) -> np.ndarray:
        own, lengths = (
            np.array([t.weight for t in trials]),
            length_class(np.exp(column("phrase_phones"))),
        )
        for (kind, rate), length in product(AN_HOUR[task].items(), range(len(hours))):
            alike = (kinds == kind) & (lengths == length)
            own[alike] = rate * hours[length] / max(alike.sum(), _FEW_HITS)
        return own

    def fitted(shares: np.ndarray, names: tuple[str, ...] = ()) -> list[Classifier]:
        """On the features of the whole phrase that are named, or else on all."""
        by_model = zip(*(trial.tables for trial in trials), strict=True)
        tables = ([own.first_row(names) if names else own for own in model] for model in by_model)
        return fitted_classifiers([Examples(own, right, shares, ones) for own in tables], ones > 0)

    near = np.interp(logistic(4 * (_QUIET - column("noise_level"))), [0, 1], [_IN_NOISE, _IN_QUIET])
    of_phrase = tuple(name for name in trials[0].tables[0].names if name.startswith("phrase_"))
    tasks = {
        "keyword_scan": fitted(weights("keyword"), (*scan_features(1, 1, 1),)),
        "keyword": fitted(weights("keyword"), of_phrase),
        "keyword_words": fitted(
            weights("keyword_words") * np.where(right, 1, near * (kinds != "false"))
        ),
    }
    return [dict(zip(tasks, own, strict=True)) for own in zip(*tasks.values(), strict=True)]
