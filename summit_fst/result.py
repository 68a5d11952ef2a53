"""What a recognizer returns. Times are seconds from the start of the recording."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Phone:
    phone: str
    start: float
    end: float


@dataclass(frozen=True)
class Word:
    word: str
    start: float
    end: float
    confidence: float
    phones: tuple[Phone, ...]


@dataclass(frozen=True)
class Alternative:
    """Another sentence that may have been said."""

    text: str
    confidence: float
    slots: dict[str, str]
    rule: str | None
    tags: tuple[str, ...]


@dataclass(frozen=True)
class Result:
    """`text`, `slots` and `words` are empty unless `status` is "match"."""

    status: Literal["match", "no_match", "no_speech"]
    text: str = ""
    confidence: float = 0.0
    slots: dict[str, str] = field(default_factory=dict)
    rule: str | None = None  # the grammar's rule that matched
    tags: tuple[str, ...] = ()  # those that are not slots, as text
    words: tuple[Word, ...] = ()  # without silences
    alternatives: tuple[Alternative, ...] = ()  # the N best, less the result if it is a match
    utterances: "tuple[Utterance, ...]" = ()  # of a recording so long that it was split


@dataclass(frozen=True, kw_only=True)
class Utterance(Result):
    """The result for one stretch of speech, in a stream or in a long recording."""

    start: float
    end: float
    partial: bool = False  # The speech goes on, and a later result replaces this one.
