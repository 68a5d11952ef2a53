import json
from pathlib import Path

import numpy as np
import pytest

from summit_fst import SummitError
from summit_fst.models.folder import open_model
from summit_fst.verification.calibration import Calibration, default_calibration

FIRST_VERSION = Path(__file__).parents[1] / "stored/version-2-calibrated/model"


def with_command(change):
    stored = default_calibration()
    stored["tasks"]["command"] |= change
    return stored


@pytest.mark.parametrize(
    ("stored", "problem"),
    [
        (default_calibration() | {"version": 99}, "a later one"),
        (with_command({"layers": []}), "damaged"),
        (with_command({"layers": [{"weights": ["nan"], "bias": ["0"]}]}), "damaged"),
        (with_command({"features": ["near_lead", "phones", "level"]}), "damaged"),
        (with_command({"second_weight": 2}), "damaged"),
        ({"version": 1, "cost_scale": 1, "speech": {}}, "damaged"),
    ],
)
def test_a_calibration_that_cannot_be_used_is_refused(stored, problem):
    with pytest.raises(SummitError, match=problem):
        Calibration(open_model(), stored).classifier("command")


def matrix(rows):
    return np.array([row.split() for row in rows], float)


def test_a_calibration_of_the_first_version_keeps_its_odds():
    old = json.loads((FIRST_VERSION / "model.json").read_bytes())["calibration"]
    keywords = {
        "measures": ["score", "phones"],
        "layers": [{"weights": ["2", "-1"], "bias": ["3"]}],
    }
    old["spotting"] = {"first": keywords, "full": keywords, "trust": 60.16 / 3}
    classifier = Calibration(open_model(FIRST_VERSION), old).classifier

    values = np.random.default_rng(0).normal(size=(5, len(old["measures"])))
    (hidden, offsets), (output, bias) = (map(matrix, own.values()) for own in old["layers"])
    expected = (np.maximum(values @ hidden + offsets, 0) @ output + bias)[:, 0]
    features = dict(zip(old["measures"], values.T, strict=True))
    odds = classifier("command").log_odds(features | {"is_courtesy": np.array([0, 0, 0, 0, 1])})
    assert odds == pytest.approx(expected + np.log([1, 1, 1, 1, 0.3]))
    assert classifier("command").second_weight == old["second_weight"]

    speech = {"speech_deficit": 6, "speech_deficit_a_phone": 1, "speech_gain": 20}
    expected = [3 * (2.7 - 1), 1.75 * (20 - 0.61), 0.19 * (20 - 2 * 6 + 7.1)]
    assert classifier("speech").log_odds(speech) == pytest.approx(expected)
    words = {"word_posterior": np.array([2, 0]), "speech_word_deficit": np.array([0, 1])}
    assert classifier("dictation").log_odds(words) == pytest.approx([0.21 + 0.98, 0.21 - 1.6])
    assert classifier("keyword").log_odds({"phrase_score": 1, "phrase_phones": 4}) == [1]
    assert classifier("keyword").second_weight == pytest.approx(0.75)
