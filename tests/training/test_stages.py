from pathlib import Path

import pytest

from summit_fst.training.stages import Stages


def test_a_stage_runs_again_only_for_new_inputs_or_when_asked(tmp_path):
    runs = []
    for inputs, redo_from in (("a", None), ("a", None), ("b", None), ("b", 3), ("b", 2)):
        stages = Stages(tmp_path, redo_from=redo_from)
        stages.run(2, "step", inputs, lambda _, run=(inputs, redo_from): runs.append(run))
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
