"""The latest utterances and refusals of all clients, in memory only."""

import time
from collections import deque
from dataclasses import dataclass, field
from itertools import count

from summit_fst.result import Result
from summit_fst.server.workers.compiling import Compiled
from summit_fst.server.workers.sound import Sound

_NUMBERS = count(1)
_MOST_AUDIO_BYTES = 128 << 20


@dataclass
class Entry:
    client: str
    grammar: str = ""
    result: Result | None = None  # None for a refusal or a wake word
    note: str = ""
    seconds: float | None = None
    peak: float | None = None  # as a share of full scale
    sound: Sound | None = None
    compiled: Compiled | None = None  # what the sound was recognized with
    file: str = ""  # the name of a recording that was chosen on the page
    time: float = field(default_factory=time.time)
    number: int = field(default_factory=_NUMBERS.__next__)


class History:
    def __init__(self, length: int, keeps_audio: bool) -> None:
        self.entries: deque[Entry] = deque(maxlen=length)  # the latest first
        self.keeps_audio = keeps_audio and length > 0

    def add(self, entry: Entry) -> None:
        if not (self.keeps_audio and entry.sound):
            entry.sound = entry.compiled = None
        self.entries.appendleft(entry)
        size = 0
        for kept in self.entries if entry.sound else ():
            size += kept.sound.samples.nbytes if kept.sound else 0
            if size > _MOST_AUDIO_BYTES:
                kept.sound = kept.compiled = None

    def find(self, number: int) -> Entry | None:
        return next((entry for entry in self.entries if entry.number == number), None)
