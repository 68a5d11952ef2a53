"""Commands and wake phrases in a room with the television on."""

import tempfile
from functools import cache, partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from recipes.benchmark.figures.models import outcomes
from recipes.benchmark.figures.run import percent
from recipes.benchmark.figures.trials import trial_sets
from recipes.benchmark.figures.wake_words import errors, middles, spotted
from recipes.benchmark.rooms import Rooms
from recipes.benchmark.scenes import RATE, levelled
from summit_fst import Recognizer
from summit_fst.formats.audio.files import read_audio

TELEVISION_ROW = "The same with a television 10 to 20 dB under them, %"
ROOM_ROWS = {
    ("orders", "quiet"): "Orders right, with nothing on",
    ("orders", "music"): "Orders right, under music",
    ("orders off the menu", "television"): "Orders off the menu taken, under the television",
    ("house", "television"): "Commands of `pairs` right, under the television",
    ("a word off", "television"): "Their near misses taken, under the television",
}
WAKE_GAP, WAKE_DECIBELS = 12 * RATE, 15


def in_rooms(trials, rooms):
    def heard(number, trial):
        return rooms.heard(number, trial.samples())

    return [own._replace(samples=partial(heard, number, own)) for number, own in enumerate(trials)]


def wake_phrases(run):
    """One stream for each phrase and place, in which the television never stops."""
    rooms, folders = Rooms(run.data, "television"), sorted((run.data / "wake").iterdir())
    parts, spans, now = [], [], 0
    for folder in folders:
        files = run.files(f"wake/{folder.name}/*.flac")
        for place, own in enumerate(np.array_split(files, min(len(files), 10))):
            clips = [np.pad(levelled(read_audio(file)), (WAKE_GAP, 0)) for file in own]
            ends = (now + RATE + np.cumsum([0, *map(len, clips)])) / RATE
            spans += [(folder.name, a + WAKE_GAP / RATE, b) for a, b in pairwise(ends)]
            parts.append(rooms.heard(place, np.concatenate(clips), WAKE_DECIBELS))
            now += len(parts[-1])
    hits, _ = spotted([folder.name for folder in folders], np.concatenate(parts))
    missed, false_alarms = errors(middles(hits), spans)
    yield f"Wake phrases missed, {WAKE_DECIBELS} dB over the television", len(spans), missed
    yield f"False alarms in those {now / RATE / 3600:.1f} hours, as a count", "", false_alarms


def tables(run):
    recognizer_of, rooms_with = cache(Recognizer), cache(partial(Rooms, run.data))
    with tempfile.TemporaryDirectory() as scratch:
        sets = trial_sets(run.data, Path(scratch))

        def heard(name, source):
            return outcomes(in_rooms(sets[name][:: run.every], rooms_with(source)), recognizer_of)

        orders, rows = heard("orders", "television"), [("In a measured room", "Trials", "%")]
        wrong = (orders.confidence >= 0) & ~orders.is_right
        rows.append(("Orders taken for another, under the television", len(wrong), percent(wrong)))
        for (name, source), row in ROOM_ROWS.items():
            rows.append((row, len(own := heard(name, source).counted()), percent(own)))
    return {
        "models": [("Task", "`english`"), (TELEVISION_ROW, percent(orders.counted()))],
        "living room": [*rows, *wake_phrases(run)],
    }
