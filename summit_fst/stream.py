"""Recognition of audio that arrives in chunks."""

from collections.abc import Iterator
from typing import Any, Generic, TypeVar, cast, overload

from summit_fst.errors import SummitError
from summit_fst.formats.audio.chunks import ChunkConverter
from summit_fst.frontend.spectrum import RATE
from summit_fst.listening.listener import warm_up
from summit_fst.recognition.engine import Engine, engine_of
from summit_fst.recognizer import Recognizer, own_words_of
from summit_fst.result import Event, Utterance
from summit_fst.spotter import Spotter
from summit_fst.spotting import detector
from summit_fst.spotting.finder import Finder, finder_of
from summit_fst.spotting.keywords import KeywordsArgument, pronounced_keywords
from summit_fst.spotting.session import Session

Heard = TypeVar("Heard", bound=Utterance | Event, covariant=True)
Phrases = KeywordsArgument | Spotter


class Stream(Generic[Heard]):
    """Gives each utterance in a stream of audio when it ends, and each keyword when it is said.

    The results do not depend on the sizes of the chunks. A stream belongs to one thread at a time,
    and any number of streams can share a recognizer or a spotter.

    Args:
        recognizer: its `stream.*` settings decide where an utterance ends. With a spotter in its
            place, the stream gives only that spotter's keywords.
        rate: of the chunks, in hertz.
        partial: also give the words so far, while an utterance goes on.
        channels: how many are interleaved in bytes and in flat arrays.
        wake: a command counts only after one of these phrases, each of which gives an `Event`.
        keywords: each of these gives an `Event`, whenever it is said.
    """

    @overload
    def __init__(
        self: "Stream[Utterance]",
        recognizer: Recognizer,
        rate: int = ...,
        *,
        partial: bool = ...,
        channels: int = ...,
    ) -> None: ...

    @overload
    def __init__(
        self: "Stream[Event]", recognizer: Spotter, rate: int = ..., *, channels: int = ...
    ) -> None: ...

    @overload
    def __init__(
        self: "Stream[Utterance | Event]",
        recognizer: Recognizer,
        rate: int = ...,
        *,
        partial: bool = ...,
        channels: int = ...,
        wake: Phrases | None = ...,
        keywords: Phrases | None = ...,
    ) -> None: ...

    def __init__(
        self,
        recognizer: Recognizer | Spotter,
        rate: int = RATE,
        *,
        partial: bool = False,
        channels: int = 1,
        wake: Phrases | None = None,
        keywords: Phrases | None = None,
    ) -> None:
        self._converter: ChunkConverter | None = ChunkConverter(rate, RATE, channels)
        self._recognizer = None if isinstance(recognizer, Spotter) else recognizer
        if isinstance(recognizer, Spotter):
            if partial or wake is not None or keywords is not None:
                remedy = "Give a Recognizer first, and the Spotter as wake= or keywords=."
                raise SummitError("a Spotter's stream gives nothing but its keywords", remedy)
            self._session = Session(None, None, self._finder_for(recognizer), False)
        else:
            engine = _ready(recognizer)
            waking, spotting = map(self._finder_for, (wake, keywords))
            self._session = Session(engine, waking, spotting, partial)

    @property
    def recognizer(self) -> Recognizer:
        """Set it to change the grammar, from the next utterance on."""
        if self._recognizer is None:
            raise SummitError(
                "this stream has no recognizer", "Make one with Stream(Recognizer())."
            )
        return self._recognizer

    @recognizer.setter
    def recognizer(self, recognizer: Recognizer) -> None:
        if recognizer is not self.recognizer:
            self._session.use(_ready(recognizer))
            self._recognizer = recognizer

    def ask(self, recognizer: Recognizer, timeout: float = 5.0) -> None:
        """Hear the next utterance under this recognizer, with no wake phrase.

        An `Event` with the status "speech" comes when someone begins to answer, and then the
        `Utterance`. If nobody has begun after `timeout` seconds of audio, one with the status
        "no_input" comes. After either, the stream is as it was before.
        """
        if isinstance(timeout, bool) or not (isinstance(timeout, int | float) and timeout > 0):
            raise SummitError(f"the timeout cannot be {timeout!r}", "Give seconds, more than 0.")
        self._open_converter()
        if self.recognizer:
            self._session.ask(_ready(recognizer), float(timeout))

    def feed(self, chunk: Any) -> Iterator[Heard]:
        """Take bytes of 16-bit samples, or an array: mono, or frames by channels.

        The work is done as the iterator is read. Results that are left unread come first from the
        next call.
        """
        self._session.add(self._open_converter().convert(chunk))
        return cast(Iterator[Heard], self._session.heard())

    def finish(self) -> Iterator[Heard]:
        """End the stream, and give the results that were still open."""
        if self._converter is not None:
            self._session.add(self._converter.flush(), is_last=True)
            self._converter = None
        return cast(Iterator[Heard], self._session.heard())

    def _open_converter(self) -> ChunkConverter:
        if self._converter is None:
            raise SummitError("the stream is finished", "Make a new Stream for more audio.")
        return self._converter

    def _finder_for(self, phrases: Phrases | None) -> Finder | None:
        """Text is spotted with the recognizer's model, lexicon and settings."""
        if phrases is None:
            return None
        if isinstance(phrases, Spotter):
            finder = finder_of(phrases)
        else:
            engine, own_words = engine_of(self.recognizer), own_words_of(self.recognizer)
            model, config = engine.model, engine.config
            pronounced = pronounced_keywords(phrases, model, config.phonology.weights, own_words)
            finder = Finder(model, config, pronounced)
        detector.warm_up(finder)
        return finder


def _ready(recognizer: object) -> Engine:
    if not isinstance(recognizer, Recognizer):
        remedy = "Give one, as in Stream(Recognizer(grammar='lights'))."
        raise SummitError(f"{recognizer!r} is not a Recognizer", remedy)
    warm_up(engine := engine_of(recognizer))
    return engine
