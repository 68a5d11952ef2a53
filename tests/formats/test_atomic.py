import pytest

from summit_fst.errors import SummitError
from summit_fst.formats.atomic import atomic_file, atomic_folder, clear_leftovers, write_text


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_write_makes_its_folders_and_leaves_nothing_else(tmp_path):
    path = tmp_path / "new" / "café [1].txt"
    write_text(path, "é")
    assert path.read_bytes() == "é".encode()
    assert names(path.parent) == [path.name]


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    write_text(tmp_path / "a", "old")
    with pytest.raises(KeyboardInterrupt), atomic_file(tmp_path / "a") as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert (tmp_path / "a").read_text() == "old"
    assert names(tmp_path) == ["a"]


@pytest.mark.parametrize("target", ["file/inside", "folder"])
def test_a_place_that_cannot_be_written_is_named(tmp_path, target):
    write_text(tmp_path / "file", "")
    (tmp_path / "folder").mkdir()
    with pytest.raises(SummitError, match="cannot be written") as raised:
        write_text(tmp_path / target, "text")
    assert raised.value.path == tmp_path / target
    assert names(tmp_path) == ["file", "folder"]


def test_a_folder_is_replaced_whole_or_not_at_all(tmp_path):
    model = tmp_path / "model"
    write_text(model / "old", "")
    with pytest.raises(ValueError, match="stop"), atomic_folder(model) as scratch:
        write_text(scratch / "half", "")
        raise ValueError("stop")
    assert names(model) == ["old"]
    with atomic_folder(model) as scratch:
        write_text(scratch / "new", "")
    assert names(model) == ["new"]
    assert names(tmp_path) == ["model"]


def test_leftovers_go_but_a_live_writers_folder_and_a_users_files_stay(tmp_path):
    with atomic_file(tmp_path / "a") as scratch:
        scratch.write_text("live")
        (tmp_path / ".partial-0123abcd").mkdir()
        (tmp_path / ".partial-0123abcd-old.graph").touch()
        (tmp_path / ".partial-notes").touch()
        clear_leftovers(tmp_path)
    assert names(tmp_path) == [".partial-notes", "a"]
    assert (tmp_path / "a").read_text() == "live"


def test_an_error_inside_a_folder_names_the_place_that_the_user_knows(tmp_path):
    with pytest.raises(SummitError) as raised, atomic_folder(tmp_path / "model") as scratch:
        (scratch / "taken").mkdir()
        write_text(scratch / "taken", "")
    assert raised.value.path == tmp_path / "model/taken"


def test_the_old_folder_comes_back_if_the_new_one_cannot_take_its_place(tmp_path):
    write_text(tmp_path / "model/old", "")
    with pytest.raises(SummitError), atomic_folder(tmp_path / "model") as scratch:
        scratch.rmdir()
    assert (names(tmp_path), names(tmp_path / "model")) == (["model"], ["old"])
