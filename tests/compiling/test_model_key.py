import gzip
import json
import shutil
from pathlib import Path

import pytest

from summit_fst.compiling import model_key as module
from summit_fst.compiling.model_key import model_key
from summit_fst.compiling.source import GraphSource
from summit_fst.conf.compose import with_values
from summit_fst.formats.arrays import read_arrays, write_arrays
from summit_fst.formats.digests import file_digest
from summit_fst.fst.store import write_graph
from summit_fst.models.folder import Model, open_model
from summit_fst.models.shipped import LARGE

STORED = Path(__file__).parents[1] / "stored/version-2-rules/model"


@pytest.fixture(scope="module")
def english():
    return open_model()


@pytest.fixture
def folder(tmp_path, monkeypatch, english):
    """A small model in which each kind of weight is in use."""
    pytest.importorskip("pynini")  # Rules with other weights are compiled again.
    monkeypatch.setenv("SUMMIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(module, "open_model", lambda: english)
    copy = shutil.copytree(STORED, tmp_path / "model")
    amend(copy, config={"phonology.arc_weights": True, "phonology.corrective": True})
    return copy


def amend(folder, **fields):
    manifest = json.loads((folder / "model.json").read_bytes())
    manifest |= fields | {"config": manifest["config"] | fields.get("config", {})}
    manifest["sha256"] = {name: file_digest(folder / name) for name in manifest["sha256"]}
    (folder / "model.json").write_text(json.dumps(manifest))


def with_fields(**fields):
    return lambda folder: amend(folder, **fields)


def with_text(name, old, new):
    def change(folder):
        opened = gzip.open if name.endswith(".gz") else open
        with opened(folder / name, "rb") as file:
            text = file.read()
        with opened(folder / name, "wb") as file:
            file.write(text.replace(old, new))
        amend(folder)

    return change


def with_no_contexts(folder):
    arrays = read_arrays(folder / "acoustics.safetensors")
    arrays["tying.segment"] = arrays["tying.segment"][:1, :, :1].copy()
    write_arrays(folder / "acoustics.safetensors", arrays)
    amend(folder)


def graph_bytes(folder):
    model = Model(folder)
    write_graph(folder.parent / "graph", GraphSource().graph(model, model.config))
    return (folder.parent / "graph").read_bytes()


CHANGES = {
    "lexicon": with_text("lexicon.txt.gz", b"lo top", b"top top"),
    "n-gram": with_text("lm.arpa.gz", b"-0.6812412\tdip", b"-1.6812412\tdip"),
    "rules": with_text("phonology.rules", b"skip", b"; skip"),
    "contexts": with_no_contexts,
    "phones": with_fields(phones=["top", "lo", "mid", "sil", "hi"]),
    "pauses": with_fields(silence_probability=0.3),
    "rule weights": with_fields(rule_probabilities={"skip": 0.4}),
    "arc weights": with_fields(arc_probabilities={"dip hi lo mid / pause": 0.2}),
    "corrections": with_fields(corrections={"dip hi lo mid": 1.0}),
    "silence": with_fields(config={"phonology.silence": "top"}),
    "optional silence": with_fields(config={"phonology.optional_silence": False}),
    "no weights": with_fields(config={"phonology.weights": False}),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_in_what_a_graph_is_made_of_gives_another_graph(folder, change):
    before = graph_bytes(folder)
    CHANGES[change](folder)
    assert graph_bytes(folder) != before


def test_search_weights_and_calibration_share_the_graph(folder, tmp_path):
    before = graph_bytes(folder)
    amend(folder, config={"search.beam": 3.0}, trained_on={}, calibration={})
    assert graph_bytes(folder) == before
    assert len(list((tmp_path / "cache/graphs").iterdir())) == 1


def test_the_shipped_models_share_their_graphs(english):
    large = open_model(LARGE)
    assert repr(model_key(english, english.config)) == repr(model_key(large, large.config))


@pytest.mark.parametrize("name", ["lexicon.txt.gz", "letter_to_sound.safetensors"])
def test_new_english_pronunciations_renew_its_graphs_and_those_that_borrow_them(
    folder, english, tmp_path, monkeypatch, name
):
    key = model_key(english, english.config)
    graph_bytes(folder)
    monkeypatch.setitem(english._files, name, "another digest")
    graph_bytes(folder)
    assert len(list((tmp_path / "cache/graphs").iterdir())) == 2
    assert model_key(english, english.config) != key


def test_the_weights_of_a_users_pronunciations_count_where_no_other_weight_does(folder):
    amend(folder, silence_probability=0.5, rule_probabilities={})
    model = Model(folder)
    unweighted = with_values(model.config, {"phonology.weights": False})
    assert model.phonetics(model.config) == model.phonetics(unweighted)
    assert model_key(model, model.config) != model_key(model, unweighted)
