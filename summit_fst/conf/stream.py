"""Where a stream, or a long recording, is split into utterances."""

from dataclasses import dataclass

from summit_fst.conf.setting import setting


@dataclass
class StreamConfig:
    pause: float = setting(
        0.4,
        "seconds of quiet that end an utterance; thrice that if it may go on",
        least=0.1,
        most=5,
    )
    hesitation: float = setting(
        1.5, "seconds of quiet that end a grammar's unfinished sentence", least=0, most=10
    )
    answer_hesitation: float = setting(
        3.5, "the same, in the answer to a question", least=0, most=10
    )
    longest: float = setting(
        20.0, "most seconds in an utterance; more is cut where it is quietest", least=2, most=120
    )
    awake: float = setting(
        5.0, "seconds after the wake phrase within which a command must begin", least=0.5, most=3600
    )
    follow_up: float = setting(
        0.0, "seconds after a command in which the next needs no wake phrase", least=0, most=3600
    )
    dtmf: bool = setting(False, "give an event for each telephone key")
