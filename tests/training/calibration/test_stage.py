import numpy as np
import pytest

from summit_fst import Recognizer
from summit_fst.formats.transcripts.kaldi import read_data_dir
from summit_fst.models.folder import Model
from summit_fst.training.calibration.stage import calibrated
from summit_fst.training.stages import Product, Stages
from tests.support.humming import RATE, hum, write_hummed_data


@pytest.fixture(scope="module")
def held_out(tmp_path_factory):

    folder = tmp_path_factory.mktemp("held") / "data"
    write_hummed_data(folder, 130)
    return [u for u in read_data_dir(folder) if int(u.id[3:]) >= 60]  # Training had the others.


def stage(hummed, folder, utterances):
    return (
        calibrated(Stages(folder, 1), "fit", Product("a", hummed), utterances, []).folder / "model"
    )


def test_too_little_speech_leaves_the_default(hummed, held_out, tmp_path):
    assert Model(stage(hummed, tmp_path, held_out[:10])).calibration is None


def test_a_fitted_model_tells_what_was_said_from_a_near_miss(hummed, held_out, tmp_path):
    model = stage(hummed, tmp_path, held_out)
    assert len(Model(model).calibration["tasks"]["command"]["features"]) > 2
    (tmp_path / "a.txt").write_text("rise fall leap\n")
    recognizer, random = Recognizer(tmp_path / "a.txt", model=model), np.random.default_rng(1)

    def confidence(said):
        return recognizer.recognize((hum(said.split(), random)[0], RATE)).confidence

    assert confidence("rise fall leap") > 0.7
    for near_miss in ("rise dip leap", "rise fall", "dip rise fall leap"):
        assert confidence(near_miss) < 0.2
