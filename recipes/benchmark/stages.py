"""Where our time goes, from samples of the call stack."""

import signal
import time
import traceback
from collections import Counter

from summit_fst import Recognizer

INTERVAL = 0.001  # seconds of CPU time
# A sample counts for the first of these stages that has a module anywhere on the stack. So the
# searches that rejection makes count as rejection, and the network's front end as the front end.
MODULES = {
    "reading": ("formats.audio",),
    "rejection": ("recognition.rejection", "recognition.doubts", "verification.background"),
    "front end": ("frontend", "activity"),
    "first pass": ("search.first_pass", "search.lookahead", "search.word_graph"),
    "second pass": ("search",),
    "network": ("acoustic", "segmentation"),
}
STAGES = ("reading", "front end", "network", "first pass", "second pass", "rejection", "the rest")


def stage_of(frame):
    modules = {f"{caller.f_globals.get('__name__')}." for caller, _ in traceback.walk_stack(frame)}
    for stage, names in MODULES.items():
        starts = tuple(f"summit_fst.{name}." for name in names)
        if any(module.startswith(starts) for module in modules):
            return stage
    return "the rest"


def shares(task):
    """Each stage's percentage."""
    ours = Recognizer(**{task.key: task.language})
    ours.recognize(next(iter(task.answers)))
    spent, last = Counter(), time.thread_time()

    def sample(_, frame):
        """Python delays a signal until a kernel returns, so each sample has its own weight."""
        nonlocal last
        seconds = time.thread_time() - last
        spent[stage_of(frame)] += seconds
        last = time.thread_time()

    previous = signal.signal(signal.SIGPROF, sample)
    signal.setitimer(signal.ITIMER_PROF, INTERVAL, INTERVAL)
    try:
        for file in task.answers:
            ours.recognize(file)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
    return {stage: 100 * spent[stage] / spent.total() for stage in STAGES}
