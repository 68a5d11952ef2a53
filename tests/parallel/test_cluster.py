"""A real dask scheduler with two worker processes, all on loopback."""

import logging
import os
import shutil
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import distributed
import numpy as np
import pytest

from summit_fst import SummitError
from summit_fst.parallel import cluster as cluster_module
from summit_fst.parallel import in_parallel, on_cluster
from tests.support.faults import SUMMIT
from tests.support.humming import QUICK


@pytest.fixture
def cluster(tmp_path):
    """The scheduler, and its workers' processes. They start in a folder of their own."""
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, silence_logs=logging.CRITICAL, **local) as own:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", own.scheduler_address]
        command += ["--nthreads=1", "--no-nanny", "--no-dashboard", "--host=127.0.0.1"]
        command += ["--dashboard-address=127.0.0.1:0"]
        workers = [subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) for _ in "ab"]
        try:
            with distributed.Client(own, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=120)
            yield own, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_training_and_decoding_outlive_a_killed_worker_and_equal_the_local_result(
    cluster, hummed, summit, tmp_path, monkeypatch
):
    own, workers = cluster
    address, stages = f"cluster={own.scheduler_address}", tmp_path / "model.stages"
    killed_before_the_end = []

    def kill_a_busy_worker():
        """Once a pass is finished, and while both hold tasks of a later one."""
        while not (tmp_path / "model").exists() and not done.is_set():
            busy = [bool(worker.processing) for worker in list(own.scheduler.workers.values())]
            if (stages / "2-02-flat").exists() and all(busy):
                workers[0].kill()
                killed_before_the_end.append(True)
                return
            time.sleep(0.002)

    done, killer = threading.Event(), threading.Thread(target=kill_a_busy_worker)
    killer.start()
    monkeypatch.chdir(hummed)  # The paths are relative, and the workers are elsewhere.
    try:
        status, _, errors = summit("train", "data=data", f"out={tmp_path}/model", address, *QUICK)
    finally:
        done.set()
        killer.join()
    assert (status, killed_before_the_end, len(own.scheduler.workers)) == (0, [True], 1), errors
    assert (tmp_path / "model/model.json").read_text() == (hummed / "model/model.json").read_text()

    files = [f"data/hum{number:02}.wav" for number in (*range(20), 99)]
    words = ("recognize", *files, "model=model", "format=json")
    tasks_before = own.scheduler.n_tasks
    status, results, errors = summit(*words, address)
    assert own.scheduler.n_tasks > tasks_before
    assert (status, results) == summit(*words)[:2]
    assert (status, results.count('"match"'), "hum99.wav" in errors) == (1, 20, True)


def test_workers_map_a_mapped_array_and_their_messages_and_errors_arrive(
    cluster, tmp_path, caplog, monkeypatch
):
    np.arange(10**6).tofile(tmp_path / "numbers")
    part = np.asarray(np.memmap(tmp_path / "numbers", int, "r", offset=80)).reshape(-1, 10)[5:]
    assert len(cluster_module._packed(part)) < 1000

    def work(row):
        logging.getLogger("summit_fst.test").warning("row %d", row)
        if row < 0:
            raise SummitError("no such row")
        return int(part[row, 1]), os.getpid()

    with on_cluster(cluster[0].scheduler_address):
        numbers, processes = zip(*in_parallel(work, range(50), 0), strict=True)
        assert numbers == tuple(range(61, 561, 10))
        assert set(processes) <= {worker.pid for worker in cluster[1]}
        ours = [r.getMessage() for r in caplog.records if r.name == "summit_fst.test"]
        assert ours == [f"row {row}" for row in range(50)]
        with pytest.raises(SummitError, match="no such row"):
            list(in_parallel(work, [1, -1], 0))
        monkeypatch.setattr(cluster_module, "code_digest", lambda: "another")
        with pytest.raises(SummitError, match="same version"):
            list(in_parallel(work, [1], 0))


def test_a_folder_is_aligned_as_it_is_locally(cluster, summit, clips, tmp_path, monkeypatch):
    (tmp_path / "here/corpus").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "here")
    for name, text in ("lights", "turn on the kitchun lights"), ("digits", "4729"), ("call", None):
        shutil.copy(clips / f"{name}.flac", "corpus")
        if text:
            Path(f"corpus/{name}.txt").write_text(text)
    Path("own.dict").write_text("kitchun K IH SH AH N\n")
    Path("own.rules").write_text("harden: sh -> ch / ih _\n")
    words = ("align", "corpus", "format=json", "lexicon=own.dict", "phonology.rules=own.rules")
    local = summit(*words)[:2]
    status, results, errors = summit(*words, f"cluster={cluster[0].scheduler_address}")
    assert cluster[0].scheduler.n_tasks > 0
    assert (status, results) == local
    assert (status, results.count('"match"'), "call.flac" in errors) == (1, 2, True)


def test_an_address_with_no_scheduler_is_one_clear_error(summit, clips, monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"cluster=tcp://127.0.0.1:{unused.getsockname()[1]}"
        status, _, errors = summit("recognize", clips / "lights.flac", "grammar=lights", address)
    assert (status, "no dask scheduler answers here" in errors) == (2, True)


def test_a_killed_scheduler_is_one_clear_error(clips):
    def task_count(dask_scheduler):
        return len(dask_scheduler.tasks)

    local = ["--host=127.0.0.1", "--port=0", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", *local]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as scheduler:
        try:
            address = next(line for line in scheduler.stderr if "Scheduler at:" in line).split()[-1]
            words = ["recognize", clips / "lights.flac", "grammar=lights", f"cluster={address}"]
            user = subprocess.Popen([*SUMMIT, *words], stderr=subprocess.PIPE, text=True)
            with distributed.Client(address, set_as_default=False) as client:
                while user.poll() is None and client.run_on_scheduler(task_count) < 2:
                    time.sleep(0.1)
        finally:
            scheduler.kill()
    log = user.communicate()[1]
    assert user.returncode == 2 and "Traceback" not in log
    assert "the scheduler has gone" in log
