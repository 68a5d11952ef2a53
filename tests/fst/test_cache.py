import os
from pathlib import Path

import pytest

from summit_fst.fst import cache
from summit_fst.fst.store import read_graph

STORED = Path(__file__).parents[1] / "stored/version-1-lights.graph"


@pytest.fixture
def add(tmp_path, monkeypatch):
    """Asks for a key's graph, and tells whether it had to be made."""
    monkeypatch.setenv("SUMMIT_CACHE", str(tmp_path))
    graph = read_graph(STORED)

    def was_made(key):
        made = []
        cache.cached_graph(key, lambda: made.append(key) or graph)
        return bool(made)

    return was_made


def test_a_write_does_not_list_the_entries(add, tmp_path, monkeypatch):
    add("first")
    listed, glob = [], Path.glob
    monkeypatch.setattr(Path, "glob", lambda self, own: listed.append(self) or glob(self, own))
    assert add("second") and not add("second")
    assert tmp_path / "graphs" not in listed


@pytest.mark.parametrize("loses_tally", [False, True])
def test_the_least_recently_used_go_at_the_limit(add, tmp_path, monkeypatch, loses_tally):
    add("used")
    limit = 10 * next((tmp_path / "graphs").iterdir()).stat().st_size
    monkeypatch.setattr(cache, "_MOST_BYTES", limit)
    for key in range(25):
        for path in (tmp_path / "graphs").iterdir():  # A file's clock may be coarse.
            os.utime(path, (0, path.stat().st_mtime - 10))
        if loses_tally:
            (tmp_path / "graphs.tally").unlink()
        assert not add("used") and add(key)
        assert sum(path.stat().st_size for path in (tmp_path / "graphs").iterdir()) <= limit
    assert not add(20) and add(0)
