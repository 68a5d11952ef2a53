"""Usage: summit listen [-] [KEY=VALUE]...

Prints each utterance when it ends. It listens to a microphone; or with -, to standard input, which
is a WAV stream or raw 16-bit samples.

  grammar= lm= rule= classes= lexicon= model= nbest=    as for `summit recognize`
  wake=PHRASE|PATH    a command counts only after this phrase, which is printed as an event
  keywords=PHRASE|PATH    print each as an event; without grammar=, lm= or wake=, nothing else
  format=FORMAT       text, json or ctm; the last two have times from the start of the stream
  partial=true        also print the words so far, marked as partial
  device=NAME|N       the microphone; default: the system's
  rate=N channels=N   of raw samples, by default 16000 and 1; or of the microphone
  stream.pause=S      seconds of quiet that end an utterance
  stream.follow_up=S  seconds after a command in which the next needs no wake phrase
  stream.dtmf=true    print each telephone key as an event, such as "dtmf: 4"

Example: summit listen grammar=lights format=json
"""

import io
import logging
import sys
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import cast

from summit_fst.cli.arguments import Arguments
from summit_fst.cli.recognize import RECOGNIZER_KEYS, explained, given_recognizer
from summit_fst.cli.spot import given_spotter
from summit_fst.conf.compose import compose
from summit_fst.conf.schema import Config
from summit_fst.errors import SummitError
from summit_fst.formats.audio.microphone import Microphone
from summit_fst.formats.audio.piped import PipedAudio
from summit_fst.formats.transcripts.results import as_ctm, as_json
from summit_fst.result import Event, Utterance
from summit_fst.stream import Stream

KEYS = (
    *RECOGNIZER_KEYS,
    "nbest",
    "format",
    "partial",
    "device",
    "rate",
    "channels",
    "wake",
    "keywords",
)
_LANGUAGE_KEYS = {"grammar", "lm", "rule", "classes", "nbest"}
_log = logging.getLogger(__name__)


def run(arguments: Arguments) -> int:
    form = arguments.choice("format", "text", "json", "ctm")
    partial = arguments.choice("partial", "false", "true") == "true"
    if form == "ctm" and (partial or _has_events(arguments)):
        what = "partial results" if partial else "events"
        raise SummitError(f"CTM cannot mark {what}", "Use format=json or format=text.")
    layout = [
        arguments.count(k, 0) if k in arguments.options else None for k in ("rate", "channels")
    ]
    device = arguments.options.get("device")
    microphone = None if _is_piped(arguments) else Microphone(device, *layout)
    new_stream = _stream_maker(arguments, partial)
    source = microphone or PipedAudio(
        cast(io.BufferedReader, sys.stdin.buffer), "standard input", *layout
    )
    stream, name = new_stream(source.rate), "microphone" if microphone else "-"
    with closing(source.blocks()) as blocks:
        while True:
            try:
                block = next(blocks)
            except (StopIteration, KeyboardInterrupt, SummitError) as end:
                _print(stream.finish(), name, form)
                if isinstance(end, StopIteration):
                    return 0
                raise
            _print(stream.feed(block), name, form)


def _has_events(arguments: Arguments) -> bool:
    of_stream = {k: v for k, v in arguments.overrides.items() if k.startswith("stream.")}
    has_phrases = bool(arguments.options.keys() & {"wake", "keywords"})
    return has_phrases or compose(Config(), of_stream).stream.dtmf


def _stream_maker(
    arguments: Arguments, partial: bool
) -> Callable[[int], Stream[Utterance | Event]]:
    """Mistakes are found before the input is waited for, whose rate the stream needs."""
    given = arguments.options.keys()
    wake, keywords = (
        given_spotter(arguments, k) if k in given else None for k in ("wake", "keywords")
    )
    if keywords and not (wake or partial or given & _LANGUAGE_KEYS or arguments.class_files):
        return lambda rate: Stream(keywords, rate)
    recognizer = given_recognizer(arguments)
    return lambda rate: Stream(recognizer, rate, partial=partial, wake=wake, keywords=keywords)


def _is_piped(arguments: Arguments) -> bool:
    if not arguments.positional:
        return False
    if wrong := [word for word in arguments.positional if word != "-"]:
        remedy = "Give a file to `summit recognize`, or a WAV as in `summit listen - < FILE`."
        raise SummitError(f"'{wrong[0]}' is not expected", remedy)
    if "device" in arguments.options:
        raise SummitError("device= and - cannot be used together", "Give one of them.")
    if sys.stdin is None or sys.stdin.isatty():
        remedy = "Pipe some in, or leave out the - to use a microphone."
        raise SummitError("there is no audio on standard input", remedy)
    return True


def _print(utterances: Iterable[Utterance | Event], name: str, form: str) -> None:
    for utterance in utterances:
        if form == "json":
            sys.stdout.write(as_json(name, utterance))
        elif isinstance(utterance, Event):
            print(f"{utterance.status}: {utterance.text}")
        elif utterance.status != "match":
            _log.info("%.2f to %.2f s: %s", utterance.start, utterance.end, explained(utterance))
        elif form == "ctm":
            sys.stdout.write(as_ctm(name, utterance))
        elif utterance.partial:
            print(f"partial: {utterance.text}")
        else:
            print(utterance.text, *(other.text for other in utterance.alternatives), sep="\n")
        sys.stdout.flush()
