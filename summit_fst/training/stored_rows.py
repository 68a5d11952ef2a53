"""Matrices that grow with the corpus, and so stay on disk."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from summit_fst.errors import SummitError


@dataclass(frozen=True, slots=True)
class StoredRows:
    """Rows of float32 in a file, indexed as an array's are.

    They are read and not mapped, since mapped pages count toward a job's memory.
    """

    path: Path
    width: int
    count: int
    first: int = 0

    @property
    def shape(self) -> tuple[int, int]:
        return self.count, self.width

    def __len__(self) -> int:
        return self.count

    def part(self, start: int, stop: int) -> "StoredRows":
        return replace(self, count=stop - start, first=self.first + start)

    def __getitem__(self, rows: slice | np.ndarray) -> np.ndarray:
        rows = np.arange(*rows.indices(self.count)) if isinstance(rows, slice) else rows
        found, size = np.empty((len(rows), self.width), np.float32), 4 * self.width
        room = found.reshape(-1).view(np.uint8).data
        runs = np.flatnonzero(np.diff(rows, prepend=-2) != 1)  # Each is one read.
        edges = (size * np.r_[runs, len(rows)]).tolist()
        with self.path.open("rb", buffering=0) as stream:
            for row, start, stop in zip(rows[runs].tolist(), edges[:-1], edges[1:], strict=True):
                stream.seek((self.first + row) * size)
                if stream.readinto(room[start:stop]) != stop - start:
                    remedy = "Delete its folder, and run again."
                    raise SummitError("the file is cut short", remedy, self.path)
        return found


def write_rows(path: Path, blocks: Iterable[np.ndarray], width: int) -> StoredRows:
    count = 0
    with path.open("wb") as stream:
        for block in blocks:
            stream.write(np.asarray(block, np.float32).tobytes())
            count += len(block)
    return StoredRows(path, width, count)
