import logging
import os
import signal
import sys
import threading
from itertools import islice

import pytest

from summit_fst import SummitError
from summit_fst.parallel import cores, in_parallel

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are threads elsewhere")


@pytest.fixture(autouse=True)
def always_fork(monkeypatch):
    monkeypatch.setattr(cores, "_WORTH_FORKING", 0)


def test_jobs_are_other_processes_and_keep_the_order_of_results_and_messages(caplog):
    def work(number):
        logging.getLogger("summit_fst.test").warning("item %d", number)
        return number**2, os.getpid()

    squares, processes = zip(*in_parallel(work, range(100), 2), strict=True)
    assert squares == tuple(number**2 for number in range(100))
    assert os.getpid() not in processes[1:]
    assert caplog.messages == [f"item {number}" for number in range(100)]


def test_an_error_in_a_job_arrives_with_its_place():
    def work(number):
        if number == 50:
            raise SummitError("bad", "Mend it.", "file", 3)

    with pytest.raises(SummitError, match=r"file:3: bad\. Mend it\."):
        list(in_parallel(work, range(100), 2))


def test_a_killed_job_is_one_clear_error():
    def work(number):
        if number == 50:
            os.kill(os.getpid(), signal.SIGKILL)

    with pytest.raises(SummitError, match="jobs=N"):
        list(in_parallel(work, range(100), 2))


def test_threads_give_the_same_order_where_there_is_no_fork(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    found = list(cores.on_cores(lambda number: (number, os.getpid()), range(50), 2))
    assert found == [(number, os.getpid()) for number in range(50)]


def test_jobs_that_are_left_while_they_send_large_results_leave_no_thread_behind():
    before = set(threading.enumerate())
    outcomes = in_parallel(lambda _: bytes(20_000_000), range(16), 2)
    assert [len(outcome) for outcome in islice(outcomes, 2)] == [20_000_000] * 2
    outcomes.close()
    assert not [thread for thread in set(threading.enumerate()) - before if not thread.daemon]
