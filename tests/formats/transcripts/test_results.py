import os
import shutil

import pytest

from summit_fst.formats.transcripts.results import file_cell


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *((f"{sign}1.wav", f"./{sign}1.wav") for sign in '=+-@" '),
        ("a\tb\r\nc\u2028.wav", r"a\tb\r\nc\u2028.wav"),
        (r"C:\new\é=1.wav", r"C:\new\é=1.wav"),
    ],
)
def test_a_name_is_one_cell_and_no_formula(name, cell):
    assert file_cell(name) == f"{cell}\t"


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such names")
@pytest.mark.parametrize(
    ("command", "columns"),
    [(["recognize", "grammar=lights"], 2), (["spot", "keywords=kitchen lights"], 5)],
)
def test_each_result_is_one_row(summit, clips, tmp_path, monkeypatch, command, columns):
    monkeypatch.chdir(tmp_path)
    names = [shutil.copy(clips / "lights.flac", name) for name in ("=1+1.flac", "a\tb\nc.flac")]
    rows = [row.split("\t") for row in summit(*command, *names, "format=text")[1].splitlines()]
    assert [(row[0], len(row)) for row in rows] == [
        ("./=1+1.flac", columns),
        (r"a\tb\nc.flac", columns),
    ]
