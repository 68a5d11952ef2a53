"""Each test stops another thread at a bad place, and forks."""

import multiprocessing
import sys
import threading
import types
from functools import cached_property

import pytest

from summit_fst import forking
from summit_fst.conf import compose
from summit_fst.conf.schema import Config
from summit_fst.jit import lazy

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely"),
    pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning"),
]


@pytest.fixture
def child_finishes(monkeypatch):
    """`stop()` holds the thread until the fork has had to wait for it, or is over."""
    stopped, may_go = threading.Event(), threading.Event()
    take_all = forking._take_all
    monkeypatch.setattr(forking, "_take_all", lambda held: take_all(held) or may_go.set())

    def stop():
        if not stopped.is_set():
            stopped.set()
            may_go.wait()

    def run(work):
        thread = threading.Thread(target=work, args=[stop])
        thread.start()
        stopped.wait()
        child = multiprocessing.get_context("fork").Process(target=work, args=[stop])
        child.start()
        may_go.set()
        thread.join()
        child.join(60)
        child.kill()
        return child.exitcode == 0

    return run


def module_of_ours(monkeypatch, **names):
    module = types.ModuleType("summit_fst.example")
    vars(module).update(names)
    monkeypatch.setitem(sys.modules, module.__name__, module)
    return module


def test_while_a_kernel_is_loaded(child_finishes):
    def work(stop):
        with lazy._LOCK:
            stop()

    assert child_finishes(work)


def test_while_hydra_composes(child_finishes):
    def work(stop):
        with compose._hydra(Config()) as overridden:
            stop()
            assert overridden({"limits.grammar_depth": 7}).limits.grammar_depth == 7

    assert child_finishes(work)


def test_while_an_object_works_out_a_value_under_locks(child_finishes, monkeypatch):
    class Slow:
        __module__ = "summit_fst.example"

        def __init__(self):
            self.lock = threading.Lock()

        @cached_property
        def value(self):
            with self.lock:
                return self.stop()

    def work(stop):
        slow.stop = stop
        return slow.value

    slow = module_of_ours(monkeypatch, Slow=Slow).Slow()
    assert child_finishes(work)


def test_while_a_library_is_imported_late(child_finishes, monkeypatch, tmp_path):
    (tmp_path / "late_library.py").write_text(
        "import sys\nsys.modules['summit_fst.example'].stop()\nWHOLE = True\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    module = module_of_ours(monkeypatch)
    exec("def use():\n from late_library import WHOLE", vars(module))

    def work(stop):
        module.stop = stop
        module.use()

    assert child_finishes(work)
    del sys.modules["late_library"]


def test_the_locks_of_other_libraries_are_still_where_they_are_looked_for():
    for module in forking._OTHERS_LOCKS:
        __import__(module)
    assert len(list(forking._locks())) == len(forking._own_locks) + len(forking._OTHERS_LOCKS)
