"""Numbered stages whose work is kept, and reused while its inputs and its code stay the same."""

import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from summit_fst.conf.resources import code_digest
from summit_fst.formats.atomic import atomic_folder, clear_leftovers
from summit_fst.formats.digests import file_digest, repr_digest

DATA, FEATURES, TRAINING, TUNING, MODEL, RESULTS = range(6)
# These rooms use a model, or decide how work is run and reported. They change nothing in one.
_WITHOUT_EFFECT = ("cli", "server", "plots", "listening", "jit", "parallel")

_log = logging.getLogger(__name__)


class Product(NamedTuple):
    """A finished step. A later step that reads its folder names its key as an input."""

    key: str
    folder: Path


def file_identity(path: Path) -> tuple[str, int, int]:
    status = path.stat()
    return str(path), status.st_size, status.st_mtime_ns


def _files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def _sizes(folder: Path) -> list[bytes]:
    lines = (f"{path.stat().st_size} {path.relative_to(folder)}" for path in _files(folder))
    return list(map(os.fsencode, lines))


def _contents(folder: Path) -> list[tuple[str, str]]:
    return [(path.relative_to(folder).as_posix(), file_digest(path)) for path in _files(folder)]


def _kept_key(stamp: Path, order: str) -> str | None:
    """If the stamp is for `order`, and no file that it lists was since removed or cut."""
    first, *listed = stamp.read_bytes().split(b"\n") if stamp.is_file() else [b""]
    made_for, _, key = first.decode(errors="replace").partition(" ")
    is_whole = made_for == order and len(key) == len(order)
    return key if is_whole and set(listed) <= set(_sizes(stamp.parent)) else None


class Stages:
    def __init__(self, folder: Path, jobs: int = 0, redo_from: int | None = None) -> None:
        """Stages from `redo_from` on are run even if they are up to date."""
        self.folder, self.jobs, self._redo_from = folder, jobs, redo_from
        self._made: set[str] = set()
        clear_leftovers(folder)

    def run(self, stage: int, name: str, inputs: object, make: Callable[[Path], None]) -> Product:
        """Have `make` fill a folder, unless the same code already did for the same `inputs`.

        Inputs are compared by their repr. A product's key holds its inputs and its files.
        """
        # Hours of training outlive an edit elsewhere, but no figure that is reported does.
        code = code_digest(without=() if stage == RESULTS else _WITHOUT_EFFECT)
        given = repr_digest((name, inputs))
        order, folder = repr_digest((given, code)), self.folder / f"{stage}-{name}"
        stamp = folder / "inputs.sha256"
        redo = self._redo_from is not None and stage >= self._redo_from and order not in self._made
        if not redo and (key := _kept_key(stamp, order)):
            _log.info("Stage %d, %s: up to date", stage, name)
            return Product(key, folder)
        _log.info("Stage %d, %s", stage, name)
        with atomic_folder(folder) as scratch:
            make(scratch)
            key = repr_digest((given, *_contents(scratch)))
            lines = [f"{order} {key}".encode(), *_sizes(scratch)]
            (scratch / stamp.name).write_bytes(b"\n".join(lines))
        self._made.add(order)
        return Product(key, folder)
