"""What a recognizer and an aligner return. Times are seconds from the start of the recording."""

from dataclasses import dataclass, field
from typing import Any, Literal

DOUBTFUL = 0.5  # An aligned word with less confidence does not agree with the audio.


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
class Entity:
    """One filled slot."""

    name: str
    value: Any  # typed, and as JSON can hold it
    text: str  # the words that were said
    start: float | None  # None where text was parsed, and no audio heard
    end: float | None


@dataclass(frozen=True)
class Alternative:
    """Another sentence that may have been said."""

    text: str
    confidence: float
    slots: dict[str, str]
    rule: str | None
    tags: tuple[str, ...]
    entities: tuple[Entity, ...] = ()
    semantics: Any = None


Reason = Literal["replaced", "missing", "extra", "ambiguous", "other_speech"]


@dataclass(frozen=True)
class Doubt:
    """A stretch of the recording for which a sentence was turned down."""

    reason: Reason
    text: str  # the sentence's words there; none for extra speech
    heard: str  # a guess at what was said: words, or else phones between slashes
    start: float
    end: float
    confidence: float  # that the sentence is right there
    slot: str | None = None  # which the words would have filled

    def __str__(self) -> str:
        heard = self.heard if self.heard.startswith("/") else f'"{self.heard}"'
        wanted = self.slot or "free text"
        said = {
            "replaced": f'"{self.text}" sounded like {heard}',
            "missing": f'"{self.text}" was not heard' if self.text else f"no {wanted} was heard",
            "extra": f"{heard if self.heard else 'other sound'} was heard too",
            "ambiguous": f'"{self.text}" could be {heard if self.heard else "left out"}',
            "other_speech": "other speech was about as loud as the speaker",
        }
        remedy = "; move the microphone nearer" if self.reason == "other_speech" else ""
        return f"{said[self.reason]} at {self.start:.2f} to {self.end:.2f} s{remedy}"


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
    entities: tuple[Entity, ...] = ()  # each filled slot, in spoken order
    semantics: Any = None  # the value that the grammar's SISR tags give the sentence
    doubts: tuple[Doubt, ...] = ()  # why it is no_match, in spoken order


@dataclass(frozen=True, kw_only=True)
class Utterance(Result):
    """The result for one stretch of speech, in a stream or in a long recording."""

    start: float
    end: float
    partial: bool = False  # The speech goes on, and a later result replaces this one.


@dataclass(frozen=True)
class Hit:
    """One place where a keyword was said."""

    text: str  # the keyword, as it was written
    start: float
    end: float
    confidence: float


@dataclass(frozen=True)
class Event(Hit):
    """What a stream gives besides utterances. Its status is never "match".

    The text is the phrase, or the telephone key. It is empty for "speech" and "no_input".
    """

    status: Literal["wake", "keyword", "speech", "no_input", "dtmf"]


@dataclass(frozen=True)
class AlignedWord:
    """A word as it was written. One that was not found in the audio has no times and no phones."""

    word: str
    start: float | None
    end: float | None
    confidence: float
    phones: tuple[Phone, ...]
    optional: bool = False  # It looks like a note, such as "[laughs]", so it need not be found.
    speaker: str | None = None  # only where speakers are kept apart
    line: int | None = field(default=None, compare=False)  # from 1; or else its cue or turn


@dataclass(frozen=True)
class Alignment:
    """`status` is "match" if no passage disagrees by more than chance explains at this length."""

    status: Literal["match", "no_match", "no_speech"]
    text: str
    confidence: float
    duration: float  # of the recording
    words: tuple[AlignedWord, ...]  # one for each written word
    untranscribed: tuple[tuple[float, float], ...] = ()  # start and end of speech not written
    guesses: dict[str, str] = field(default_factory=dict)  # the phones of words in no lexicon
    speakers: tuple[str, ...] = ()  # in the transcript's order, where they are kept apart
