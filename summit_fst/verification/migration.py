"""Reads a calibration of version 1 as the classifiers that give the same odds."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from summit_fst.verification.classifier import Classifier, Layer

_COURTESY_ODDS = 0.3
_LARGE_TRUST = 60.16  # of english-large, against which a model's own was weighed


def _linear(features: list[str], weights: list[list[float]], bias: list[float]) -> Classifier:
    return Classifier(features, [Layer(np.array(weights, float), np.array(bias, float))])


def _speech(old: Mapping[str, float]) -> Classifier:
    deficit, gain, margin = (old[f"{name}_slope"] for name in ("deficit", "gain", "margin"))
    return _linear(
        ["speech_deficit_a_phone", "speech_gain", "speech_deficit"],
        [[-deficit, 0, 0], [0, gain, margin], [0, 0, -margin * old["deficit_factor"]]],
        [deficit * old["most_deficit"], -gain * old["least_gain"], -margin * old["least_margin"]],
    )


def version_1_tasks(old: Mapping[str, Any]) -> dict[str, Classifier]:
    def read(part: Mapping[str, Any], prefix: str, second_weight: float) -> Classifier:
        features = [prefix + name for name in part["measures"]]
        return Classifier.read({**part, "features": features, "second_weight": second_weight})

    commands, words = read(old, "", old.get("second_weight", 0.5)), old["dictated_words"]
    slopes = [[words["share_slope"]], [-words["deficit_slope"]]]
    tasks = {
        "command": commands.with_prior("is_courtesy", _COURTESY_ODDS),
        "speech": _speech(old["speech"]),
        "dictation": _linear(["word_posterior", "speech_word_deficit"], slopes, [words["bias"]]),
    }
    if keywords := old.get("spotting"):
        if not 0 < (trust := float(keywords["trust"])) < np.inf:
            raise ValueError("its trust")
        for task, part in ("keyword_scan", "first"), ("keyword", "full"):
            tasks[task] = read(keywords[part], "phrase_", _LARGE_TRUST / (_LARGE_TRUST + trust))
    return tasks
