"""From keyword trials to the two classifiers of keywords."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from summit_fst.training.calibration.classifier import Examples, Table, fitted_classifiers
from summit_fst.training.calibration.keyword_trials import KeywordTrial, length_class
from summit_fst.verification.classifier import Classifier
from summit_fst.verification.phrase_features import scan_features

# A confidence is the chance of being right where, in each hour of other speech, the keyword is said
# so often by itself, and so often within a sentence; and so often something is said that differs
# from it in a word, or only in a phone or two.
AN_HOUR = {"apart": 6.0, "within": 2.0, "other word": 1.0, "other phone": 3.0}
LEAST_HITS = 200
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
    by_model, scanned = [*zip(*(t.tables for t in trials), strict=True)], (*scan_features(1, 1, 1),)

    def fitted(tables: Sequence[Sequence[Table]]) -> list[Classifier]:
        examples = [Examples(own, right, weights, np.ones(len(right))) for own in tables]
        return fitted_classifiers(examples, np.ones(len(right), bool))

    firsts = fitted([[table.first_row(scanned) for table in own] for own in by_model])
    pairs = zip(firsts, fitted(by_model), strict=True)
    return [{"keyword_scan": first, "keyword": full} for first, full in pairs]
