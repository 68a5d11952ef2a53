"""From keyword trials to the two classifiers of keywords."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from summit_fst.training.calibration.classifier import Examples, Table, fitted_classifiers
from summit_fst.training.calibration.keyword_trials import KeywordTrial, length_class
from summit_fst.verification.classifier import Classifier, logistic
from summit_fst.verification.phrase_features import scan_features

# A confidence is the chance of being right where, in each hour of other speech, the keyword is said
# so often by itself, and so often within a sentence; and so often something is said that differs
# from it in a word, or only in a phone or two.
AN_HOUR = {"apart": 6.0, "within": 1.0, "other word": 1.0, "other phone": 3.0}
LEAST_HITS = 200
# In noise nobody can tell a near phrase from the keyword, and a device had better wake. So near
# phrases are supposed to be this much commoner in quiet, and this much rarer in noise.
_IN_QUIET, _IN_NOISE, _QUIET = 1.5, 0.15, -2.8  # the last is a value of the feature noise_level
# A word that both models hear this badly in quiet was swallowed, as a wake phrase is not.
_SWALLOWED = 1.9  # a value of the feature free_lead
_FEW_HITS = 30  # A class that has fewer is given less than its weight.


def fitted_keywords(trials: Sequence[KeywordTrial]) -> list[dict[str, Classifier]]:
    """By model, and then by task; none if the trials are too few."""
    hours = np.sum([trial.hours for trial in trials if trial.hours is not None], axis=0)
    trials = [trial for trial in trials if trial.tables]
    kinds = np.array([trial.kind for trial in trials])
    if min(np.sum(kinds == "apart"), np.sum(kinds != "apart")) < LEAST_HITS:
        return []
    lengths = length_class(np.exp([trial.tables[0].column("phrase_phones")[0] for trial in trials]))
    weights, right = np.array([t.weight for t in trials]), np.isin(kinds, ["apart", "within"])
    for (kind, rate), length in product(AN_HOUR.items(), range(len(hours))):
        own = (kinds == kind) & (lengths == length)
        weights[own] = rate * hours[length] / max(own.sum(), _FEW_HITS)
    quiet = logistic(
        4 * (_QUIET - np.array([t.tables[0].column("noise_level")[0] for t in trials]))
    )
    is_near = np.char.startswith(kinds, "other")
    weights[is_near] *= np.interp(quiet[is_near], [0, 1], [_IN_NOISE, _IN_QUIET])
    worst = np.array([min(own.column("free_lead").max() for own in t.tables) for t in trials])
    weights[right & (quiet > 0.5) & (worst > _SWALLOWED)] = 0
    by_model, scanned = [*zip(*(t.tables for t in trials), strict=True)], (*scan_features(1, 1, 1),)

    def fitted(tables: Sequence[Sequence[Table]]) -> list[Classifier]:
        examples = [Examples(own, right, weights, np.ones(len(right))) for own in tables]
        return fitted_classifiers(examples, np.ones(len(right), bool))

    firsts = fitted([[table.first_row(scanned) for table in own] for own in by_model])
    pairs = zip(firsts, fitted(by_model), strict=True)
    return [{"keyword_scan": first, "keyword": full} for first, full in pairs]
