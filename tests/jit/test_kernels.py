import subprocess
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from summit_fst.jit import machine_code, tight_kernel
from summit_fst.jit.lazy import Kernel
from summit_fst.jit.version import kernel_version
from tests.support.faults import files_up_to

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="numba's own cache is used")
ROW = np.dtype([("count", "i4"), ("value", "f8")])


class Table(NamedTuple):
    rows: np.ndarray
    scale: float
    negate: bool


@tight_kernel
def _weighted(table, place):
    return table.rows[place].count * table.rows[place].value * table.scale


def total(table: Table, extra: np.ndarray, first: int) -> float:
    found = extra[1, 2]
    for place in range(first, len(table.rows)):
        found += _weighted(table, place)
    return -found if table.negate else found


ARGUMENTS = Table(np.array([(9, 9), (2, 0.5), (3, 2)], ROW), 10.0, True), np.eye(3) + 4, 1


@pytest.fixture
def folders(tmp_path, monkeypatch):
    """The package's folder cannot be written, and the user's cache can."""
    (tmp_path / "file").touch()
    monkeypatch.setattr(machine_code, "_BESIDE_THE_PACKAGE", tmp_path / "file/kernels")
    monkeypatch.setenv("SUMMIT_CACHE", str(tmp_path))
    return tmp_path / "kernels"


def test_a_kept_kernel_is_used_again_and_a_damaged_one_is_compiled_anew(folders, monkeypatch):
    compiled, compile_ = [], machine_code._compiled
    monkeypatch.setattr(machine_code, "_compiled", lambda *a: compiled.append(1) or compile_(*a))
    for damage, times in ((0, 1), (0, 1), (100, 2)):
        for file in folders.glob("*"):
            file.write_bytes(file.read_bytes()[: -damage or None])
        kernel = Kernel(total, _nrt=False)
        assert (kernel(*ARGUMENTS), len(compiled)) == (-74, times)
        assert "_dispatcher" not in vars(kernel)


def test_an_array_with_gaps_gives_the_right_result(folders):
    table, _, first = ARGUMENTS
    assert Kernel(total, _nrt=False)(table, np.arange(36.0).reshape(6, 6)[::2, ::2], first) == -86


def test_a_second_recognition_imports_neither_numba_nor_pynini(clips):
    program = (
        "import sys; from summit_fst import Recognizer;"
        f"print(Recognizer('lights').recognize({str(clips / 'lights.flac')!r}).text);"
        "print({'numba', 'pynini', 'torch', 'hydra'} & set(sys.modules))"
    )
    runs = [subprocess.check_output([sys.executable, "-c", program], text=True) for _ in range(2)]
    assert runs[1] == "turn on the kitchen lights\nset()\n"


STEP = 1


def stepped(value: int) -> int:
    return value + STEP


def test_a_changed_constant_or_order_of_fields_is_never_served_old_code(folders, monkeypatch):
    for step in (1, 2):
        monkeypatch.setitem(globals(), "STEP", step)
        assert Kernel(stepped, _nrt=False)(5) == 5 + step
    before = kernel_version(total)
    monkeypatch.setattr(Table, "_fields", Table._fields[::-1])
    assert kernel_version(total) != before


def test_numbas_own_cache_may_be_full_or_cut_short(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    with files_up_to(10):
        assert Kernel(stepped)(5) == 6
    for pattern in ("*.none", "*.nbi", "*.nbc"):
        for file in tmp_path.rglob(pattern):
            file.write_bytes(file.read_bytes()[:40])
        assert Kernel(stepped)(5) == 6
    again = Kernel(stepped)
    assert again(5) == 6 and again._dispatcher.stats.cache_hits
