from functools import partial
from pathlib import Path

import pytest

from summit_fst.conf import resources
from summit_fst.training import stages
from summit_fst.training.stages import RESULTS, Stages


def test_a_stage_runs_again_only_for_new_inputs_or_when_asked(tmp_path):
    runs = []
    for inputs, redo_from in (("a", None), ("a", None), ("b", None), ("b", 3), ("b", 2)):
        own = Stages(tmp_path, redo_from=redo_from)
        own.run(2, "step", inputs, lambda _, run=(inputs, redo_from): runs.append(run))
    assert runs == [("a", None), ("b", None), ("b", 2)]


def test_an_interrupted_stage_leaves_the_earlier_result_whole(tmp_path):
    def interrupted(folder):
        (folder / "half").touch()
        raise KeyboardInterrupt

    done = Stages(tmp_path).run(1, "step", "a", lambda folder: (folder / "whole").touch())
    with pytest.raises(KeyboardInterrupt):
        Stages(tmp_path).run(1, "step", "b", interrupted)
    assert Stages(tmp_path).run(1, "step", "a", interrupted) == done
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["1-step", "inputs.sha256", "whole"]


@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_text("ha")])
def test_a_stage_whose_files_were_cut_or_removed_runs_again(tmp_path, damage):
    def make(folder):
        (folder / "work").write_text("whole")

    work = Stages(tmp_path).run(1, "step", "a", make).folder / "work"
    damage(work)
    Stages(tmp_path).run(1, "step", "a", make)
    assert work.read_text() == "whole"


def test_new_code_runs_a_stage_again_and_the_next_one_only_if_the_files_differ(
    tmp_path, monkeypatch
):
    runs = []

    def first(text, folder):
        runs.append(text)
        (folder / "work").write_text(text)

    for version, text in (("1", "a"), ("1", "a"), ("2", "a"), ("3", "b")):
        monkeypatch.setattr(stages, "code_digest", lambda own=version, **_: own)
        made = Stages(tmp_path).run(1, "first", (), partial(first, text))
        monkeypatch.setattr(stages, "code_digest", lambda **_: "unchanged")
        Stages(tmp_path).run(2, "second", made.key, lambda _: runs.append("second"))
    assert runs == ["a", "second", "a", "b", "second"]


@pytest.mark.parametrize(("room", "again"), [("frontend", [1, RESULTS]), ("server", [RESULTS])])
def test_an_edit_of_the_server_repeats_only_the_results(tmp_path, monkeypatch, room, again):
    monkeypatch.setattr(stages, "code_digest", resources.code_digest.__wrapped__)
    runs = []
    for text in (b"before", b"after"):
        runs.clear()
        monkeypatch.setattr(resources, "_sources", lambda text=text: [(room, text)])
        for stage in (1, RESULTS):
            Stages(tmp_path).run(stage, "step", (), lambda _, stage=stage: runs.append(stage))
    assert runs == again
