"""OpenFst through kaldifst. `with_pynini` says what each function does."""

import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

import kaldifst

from summit_fst.errors import SummitError

NAME = "kaldifst"
Fst: TypeAlias = kaldifst.StdVectorFst


@contextmanager
def _scratch_file() -> Iterator[tuple[Path, bytes]]:
    """kaldifst reads and writes only files. The bytes are the path as C++ must be given it."""
    try:
        with tempfile.TemporaryDirectory(prefix="summit-") as folder:
            path = Path(folder, "fst")
            yield path, str(path).encode("mbcs") if sys.platform == "win32" else os.fsencode(path)
    except (OSError, UnicodeError) as error:
        problem = f"compiling a graph needs a temporary file, and could not use one ({error})"
        remedy = "Set TMPDIR to a folder that has free space and a plain name."
        raise SummitError(problem, remedy) from error


def from_bytes(data: bytes) -> Fst:
    with _scratch_file() as (path, name):
        path.write_bytes(data)
        fst = kaldifst.StdConstFst.read(name)
        if fst is None:
            remedy = "Install kaldifst 1.8.0 or later, since earlier ones lack this type of FST."
            raise SummitError("kaldifst cannot read the graph that it was given", remedy)
    return Fst(fst)


def _written(fst: kaldifst.StdFst) -> bytes:
    with _scratch_file() as (path, name):
        if not fst.write(name):
            raise OSError(f"{path} cannot be written")
        return path.read_bytes()


def to_bytes(fst: Fst) -> bytes:
    return _written(kaldifst.StdConstFst(fst))


def labelled_file(fst: Fst, phones: Sequence[str], words: Sequence[str]) -> bytes:
    inputs, outputs = kaldifst.SymbolTable("phones"), kaldifst.SymbolTable("words")
    for table, names in ((inputs, phones), (outputs, words)):
        for number, name in enumerate(names):
            table.add_symbol(name, number)
    fst.input_symbols, fst.output_symbols = inputs, outputs
    return _written(fst)


def is_empty(fst: Fst) -> bool:
    return fst.num_states == 0


def arc_sorted(fst: Fst, side: str) -> Fst:
    kaldifst.arcsort(fst, side)
    return fst


def composed(left: Fst, right: Fst) -> Fst:
    return kaldifst.compose(left, arc_sorted(right, "ilabel"))


def without_epsilons(fst: Fst) -> Fst:
    kaldifst.rmepsilon(fst)
    return fst


def determinized(fst: Fst, delta: float) -> Fst:
    return kaldifst.determinize(fst, delta=delta)


def minimized(fst: Fst, cost_step: float) -> Fst:
    kaldifst.minimize_encoded(fst, delta=cost_step)
    return fst


def best_inputs(fst: Fst, count: int) -> Iterator[tuple[list[int], float]]:
    for path in kaldifst.convert_nbest_to_vector(kaldifst.shortest_path(fst, n=count)):
        _, inputs, _, cost = kaldifst.get_linear_symbol_sequence(path)
        yield inputs, cost.value
