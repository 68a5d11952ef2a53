"""Whose turn it is in a stream: under which grammar the next utterance is heard, and until when."""

from dataclasses import dataclass
from math import inf

from summit_fst.recognition.engine import Engine
from summit_fst.result import Utterance


@dataclass(eq=False)
class Turn:
    engine: Engine
    deadline: float = inf  # Speech must begin by this time.
    is_answer: bool = False
    has_begun: bool = False  # The answer's speech has been reported.


class Turns:
    def __init__(self, engine: Engine, needs_wake: bool) -> None:
        self._needs_wake = needs_wake
        self._standing = Turn(engine, -inf if needs_wake else inf)
        self._question: Turn | None = None

    @property
    def current(self) -> Turn:
        return self._question or self._standing

    def use(self, engine: Engine) -> None:
        self._standing = Turn(engine, self._standing.deadline)

    def ask(self, engine: Engine, deadline: float) -> None:
        self._question = Turn(engine, deadline, is_answer=True)

    def wake(self, time: float) -> None:
        self._standing.deadline = time + self._standing.engine.config.stream.awake

    def end(self, turn: Turn, utterance: Utterance | None) -> None:
        """One waking is good for one command. After a cough or a no_match there is still time."""
        if turn is self._question:
            self._question = None
        elif self._needs_wake and not turn.is_answer and utterance and utterance.status == "match":
            follow_up = self._standing.engine.config.stream.follow_up
            self._standing.deadline = utterance.end + follow_up if follow_up else -inf
