"""Compiled graphs, kept in the user's cache folder under a hash of all that made them."""

import hashlib
import logging
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from summit_fst.conf.resources import cache_folder, code_digest
from summit_fst.errors import SummitError
from summit_fst.formats.atomic import clear_leftovers
from summit_fst.fst.compiled import CompiledGraph
from summit_fst.fst.store import read_graph, write_graph

_MOST_BYTES = 2**30
_KEPT_SHARE = 0.9  # of the limit, so that many writes pass before the entries are listed again
_BLOCK = 1024
_log = logging.getLogger(__name__)


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def cached_graph(inputs: object, make: Callable[[], CompiledGraph]) -> CompiledGraph:
    """`inputs` are compared by their repr. A cache that cannot be used costs only time."""
    name = digest(repr((code_digest(), inputs)).encode())
    path = cache_folder() / "graphs" / f"{name}.graph"
    with suppress(SummitError):
        graph = read_graph(path)
        with suppress(OSError):
            path.touch()
        return graph
    graph = make()
    try:
        _add(path, graph)
    except (SummitError, OSError) as error:
        _log.warning("The graph was not cached; SUMMIT_CACHE chooses the folder. %s", error)
    return graph


def _blocks(size: int) -> int:
    return -(-size // _BLOCK)


def _add(path: Path, graph: CompiledGraph) -> None:
    """The tally has a byte for each block in the cache, since processes can append at once."""
    # A writer lists its folder for leftovers, so it is given one that stays small.
    incoming, tally = path.parent.with_name("incoming"), path.parent.with_name("graphs.tally")
    write_graph(written := incoming / f"{uuid.uuid4().hex}.graph", graph)
    path.parent.mkdir(exist_ok=True)
    written.replace(path)
    with tally.open("ab") as marks:
        is_counted = marks.tell() > 0
        marks.write(bytes(_blocks(path.stat().st_size)))
        if not is_counted or marks.tell() * _BLOCK > _MOST_BYTES:
            marks.truncate(_drop_least_recent([path.parent, incoming]))


def _drop_least_recent(folders: list[Path]) -> int:
    """The blocks that are left."""
    found = []
    for folder in folders:
        clear_leftovers(folder)
        for path in folder.glob("[0-9a-f]*.graph"):
            with suppress(FileNotFoundError):  # Another process may be doing the same.
                state = path.stat()
                found.append((state.st_mtime, _blocks(state.st_size), path))
    found.sort(reverse=True)
    total = sum(blocks for _, blocks, _ in found)
    while found[1:] and total * _BLOCK > _KEPT_SHARE * _MOST_BYTES:
        _, blocks, path = found.pop()
        path.unlink(missing_ok=True)
        total -= blocks
    return total
