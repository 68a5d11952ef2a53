"""Runs a command as a new process, and measures it."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

SUMMIT = Path(sys.executable).with_name("summit")
# A child's peak memory starts from its parent's, so a small process launches it.
_LAUNCHER = """
import json, os, sys, time
report, cores, *command = sys.argv[1:]
os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-int(cores):])
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
figures = usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss / 1024
json.dump([os.waitstatus_to_exitcode(status), *figures], open(report, "w"))
"""


class Run(NamedTuple):
    status: int
    cpu: float  # seconds
    wall: float
    megabytes: float
    output: str


def run(*command, cores=1, cache=None, check=True):
    """`cache` is the folder of compiled graphs, if it is not to be the user's."""
    with tempfile.NamedTemporaryFile("r") as report:
        done = subprocess.run(
            [sys.executable, "-S", "-c", _LAUNCHER, report.name, str(cores), *map(str, command)],
            env=os.environ | ({"SUMMIT_CACHE": str(cache)} if cache else {}),
            capture_output=True,
            encoding="utf-8",
            check=True,
        )
        measured = Run(*json.load(report), done.stdout)
    if check and measured.status:
        sys.exit(f"{command[0]} {command[1]} failed:\n{done.stderr}")
    return measured


def compiled(*words, check=True):
    """`summit compile` with no cached graph."""
    with tempfile.TemporaryDirectory() as cache:
        return run(SUMMIT, "compile", *words, cache=cache, check=check)
