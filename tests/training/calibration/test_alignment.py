import shutil

import numpy as np

from summit_fst import Aligner
from summit_fst.formats.transcripts.kaldi import read_data_dir
from summit_fst.models.amending import set_calibration
from summit_fst.models.folder import Model
from summit_fst.training.calibration.alignment import AlignmentExaminer, fitted_alignment
from summit_fst.training.calibration.stage import HeldOutSpeech
from tests.support.humming import RATE, hum, write_hummed_data


def test_a_fitted_classifier_tells_a_right_transcript_from_spoiled_ones(hummed, tmp_path):
    write_hummed_data(tmp_path / "data", 100)
    held_out = [u for u in read_data_dir(tmp_path / "data") if int(u.id[3:]) >= 60]
    model = shutil.copytree(hummed / "model", tmp_path / "model")
    speech = HeldOutSpeech([Model(model)], held_out, 1, [])
    fitted = fitted_alignment(speech.trials(AlignmentExaminer, ""))
    set_calibration(
        model, speech.stored({"classifier": fitted, "cost_scale": 1}, {"alignment": fitted})
    )
    aligner = Aligner(model=model)
    audio = hum(["rise", "fall", "leap"], np.random.default_rng(1))[0], RATE
    assert aligner.align(audio, "rise fall leap").status == "match"
    for text in "rise dip leap", "rise leap", "rise dip fall leap":
        found = aligner.align(audio, text)
        sure = [word.word for word in found.words if word.confidence > 0.5]
        assert (found.status, sure) == ("no_match", text.replace("dip", "").split())
