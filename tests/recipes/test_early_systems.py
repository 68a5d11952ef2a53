"""The 1989 and 1990 presets in the recipes, with little speech and no tuning."""

import re

import pytest

from tests.support.layouts import lay_out_rm
from tests.support.recipes import QUICK, error_rates, run_recipe


@pytest.fixture
def corpora(speech_data):
    return f"an4={speech_data / 'an4'}", f"timit={speech_data / 'timit-sample'}"


def test_the_papers_command_measures_the_1990_parts_on_the_timit_sample(corpora, tmp_path):
    exp, only = f"exp={tmp_path}", "only=timit-summit90"
    run_recipe("papers", *corpora, exp, only, "training.dev_share=0", "jobs=1")
    rates, results = error_rates(tmp_path), (tmp_path / "RESULTS").read_text()
    parts = ["no_existence_weights", "no_duration_scores", "no_silence_pruning"]
    trees = ["dendrogram_euclidean", "dendrogram_dot", "dendrogram_star"]
    assert list(rates) == [f"kaldi-48 {name}" for name in (*parts, *trees, "dev", "test")]
    assert rates["kaldi-48 test"] < 64  # from six speakers
    assert float(re.search(r"%ACC (\S+) top 1", results)[1]) > 42
    assert float(re.search(r"%BND (\S+) right", results)[1]) > 75
    assert re.findall(r"best path, (\w+)", results) == [*trees, "full"]


def test_the_papers_command_lists_its_runs_when_none_is_named(corpora, tmp_path):
    assert "an4-summit89" in run_recipe("papers", *corpora, f"exp={tmp_path}", "only=x", status=2)


def test_rm_trains_the_1989_system_from_a_flat_start(speech_data, tmp_path):
    corpus = lay_out_rm(speech_data, tmp_path / "rm", train_speakers=12, test_speakers=2)
    words = (f"corpus={corpus}", f"exp={tmp_path / 'exp'}", "system=summit89")
    run_recipe("rm", *words, *QUICK, "training.dev_share=0")
    rates = error_rates(tmp_path / "exp")
    assert rates["test"] < min(rates["all_word"], 36)  # from a sixth of the speakers
