"""Models and graphs as each format version stored them. These files must never be made again."""

import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from summit_fst import Recognizer
from tests.support.humming import RATE, hum

STORED = Path(__file__).parent / "stored"


def folders_with(name):
    folders = [path.parent for path in sorted(STORED.glob(f"*/{name}"))]
    return pytest.mark.parametrize("folder", folders, ids=lambda folder: folder.name)


@folders_with("model")
def test_a_stored_model_still_recognizes(folder):
    audio = hum(["leap", "fall", "rise"], np.random.default_rng(1))[0], RATE
    assert Recognizer(model=folder / "model").recognize(audio).text == "leap fall rise"


@folders_with("grammar.graph")
def test_a_stored_model_and_its_graphs_still_recognize(folder):
    audio = hum(["leap", "fall", "rise"], np.random.default_rng(1))[0], RATE
    own, grammar, trigram = (
        Recognizer(graph, model=folder / "model").recognize(audio)
        for graph in (None, folder / "grammar.graph", folder / "trigram.graph")
    )
    assert own.text == grammar.text == trigram.text == "leap fall rise"
    assert grammar.slots == {"first": "leap"}
    assert trigram.slots == {"slope": "fall", "slope_2": "rise"}


@pytest.mark.parametrize("name", ["version-2-calibrated", "version-3-calibrated"])
def test_a_stored_calibration_still_tells_what_was_said_from_a_near_miss(name):
    recognizer = Recognizer(["rise fall leap"], model=STORED / name / "model")
    said, missed = (
        recognizer.recognize((hum(words.split(), np.random.default_rng(1))[0], RATE)).confidence
        for words in ("rise fall leap", "rise dip leap")
    )
    assert said > 0.7
    assert missed < 0.2


def test_a_stored_graph_works_with_the_packages_model(clips):
    result = Recognizer(STORED / "version-1-lights.graph").recognize(clips / "lights.flac")
    assert result.slots == {"state": "on", "room": "kitchen"}


def test_a_stored_graph_keeps_its_free_text_values_and_scripts():
    audio = hum(["leap", "fall", "rise", "dip"], np.random.default_rng(1))[0], RATE
    graph, model = STORED / "version-2-free-text.graph", STORED / "version-1-network/model"
    result = Recognizer(graph, model=model).recognize(audio)
    assert [(e.name, e.value) for e in result.entities] == [("tune", "fall rise"), ("end", 7)]
    assert result.semantics == {"last": 7}


def test_a_stored_rescorer_still_prefers_what_was_said(summit, tmp_path):
    audio = hum(["leap", "fall", "rise"], np.random.default_rng(1))[0]
    soundfile.write(tmp_path / "a.wav", audio, RATE)
    hypotheses = [{"text": text, "score": 0} for text in ("leap dip rise", "leap fall rise")]
    (tmp_path / "lists").write_text(json.dumps({"file": "a.wav", "hypotheses": hypotheses}))
    words = ("rescore", tmp_path / "lists", f"model={STORED / 'version-1-rescorer/model'}")
    for kept in ("net", "ebf"):
        weights = (
            f"snn.{n}_weight={int(n == kept)}" for n in ("acoustic", "net", "duration", "ebf")
        )
        assert json.loads(summit(*words, *weights)[1])["text"] == "leap fall rise"
