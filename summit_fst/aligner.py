"""The aligner: from a recording and its transcript to the times of words and phones."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from summit_fst.alignment.engine import Engine, Excerpt
from summit_fst.alignment.judgement import Conditions
from summit_fst.alignment.notation import Notation
from summit_fst.alignment.scoring import Scorer
from summit_fst.alignment.speakers.channels import Channels
from summit_fst.alignment.speakers.conversation import Conversation
from summit_fst.alignment.transcript import Vocabulary, written_words
from summit_fst.conf.compose import compose_for_model
from summit_fst.errors import SummitError
from summit_fst.formats.audio.files import audio_blocks, joined_blocks, prepare_samples
from summit_fst.formats.audio.tracks import Selection
from summit_fst.formats.language.lexicon import lexicon_source, own_lexicon
from summit_fst.formats.text.files import plain_text
from summit_fst.formats.transcripts.pairs import TRANSCRIPT_SUFFIXES
from summit_fst.formats.transcripts.turns.files import read_transcript
from summit_fst.formats.transcripts.turns.prose import read_prose
from summit_fst.formats.transcripts.turns.records import Transcript
from summit_fst.formats.transcripts.words import with_lines
from summit_fst.frontend.spectrum import RATE
from summit_fst.models.folder import open_model
from summit_fst.parallel.blas import one_blas_thread
from summit_fst.result import Alignment


class Aligner:
    """Finds when each word of a transcript was said. It can serve several threads at once.

    Args:
        model: a model's folder, or a shipped one's name. The default is "english".
        lexicon: a file or a dict of pronunciations, which come before the model's.
        settings: config keys and their values, such as `{"alignment.mismatch_cost": 30}`.
        phones: "model" for the model's own names, "arpabet" with stress digits, or "ipa".

    Raises:
        SummitError: for any fault in these inputs.
    """

    def __init__(
        self,
        *,
        model: str | PathLike[str] | None = None,
        lexicon: str | PathLike[str] | Mapping[str, Any] | None = None,
        settings: Mapping[str, Any] | None = None,
        phones: str = "model",
    ) -> None:
        opened = open_model(None if model is None else Path(model))
        self._config = config = compose_for_model(opened.config, settings or {})
        source = lexicon_source(lexicon)
        own_words, path = (
            own_lexicon(source, opened.phones),
            source if isinstance(source, Path) else None,
        )
        self._notation = Notation(phones, set(opened.phones) - {config.phonology.silence}, path)
        phonetics, weighted = opened.phonetics(config), config.phonology.weights
        vocabulary = Vocabulary(opened, phonetics, weighted, own_words)
        self._engine = Engine(Scorer(opened, config), vocabulary)

    def align(
        self,
        audio: str | PathLike[str] | tuple[Any, int],
        transcript: str | PathLike[str] | Transcript,
        *,
        speakers: bool = False,
        track: int | str | None = None,
        channel: int | str | None = None,
    ) -> Alignment:
        """Align a file or `(samples, rate)` with a text, or with the file that a `Path` names.

        With `speakers`, each turn is aligned within its own times, and each word has its speaker.
        Of a file, `track` picks a sound track by its number from 1 or its language, and `channel`
        picks a channel by its number from 1, or "all".
        """
        recording = Path(audio).stem if isinstance(audio, str | PathLike) else None
        read = _transcript(transcript, recording)
        with one_blas_thread():
            blocks = self._blocks(audio, not speakers, Selection(track, channel))
            found = self._by_turns(blocks, read) if speakers else self._in_order(blocks, read)
        words = with_lines(read.lines, self._notation.applied(found.words))
        return replace(found, text=" ".join(found.text.split()), words=words)

    def _in_order(self, blocks: Iterable[np.ndarray], transcript: Transcript) -> Alignment:
        samples = blocks[0] if isinstance(blocks, list) else joined_blocks(blocks)
        whole = Excerpt(samples, 0.0, len(samples) / RATE)
        conditions = Conditions(self._config.alignment.mismatch_cost)
        found = self._engine.align(whole, written_words(transcript.text), conditions)
        return replace(found, text=transcript.text)

    def _by_turns(self, blocks: Iterable[np.ndarray], transcript: Transcript) -> Alignment:
        recording = Channels(blocks)
        cost = self._config.alignment.mismatch_cost
        return Conversation(self._engine, recording, transcript, cost).align()

    def _blocks(self, audio: Any, mixes: bool, selection: Selection) -> Iterable[np.ndarray]:
        if isinstance(audio, str | PathLike):
            path = Path(audio)
            check = partial(self._refuse_beyond_limit, path=path)
            return audio_blocks(path, RATE, check, mixes, selection)
        if (selection.track, selection.channel) != (None, None):
            raise SummitError(
                "track and channel are for files", "Give only the samples to be heard."
            )
        if not (isinstance(audio, tuple | list) and len(audio) == 2):
            raise SummitError("this is not a recording", "Give a path, or (samples, rate).")
        samples = prepare_samples(audio[0], audio[1], RATE, mixes)
        self._refuse_beyond_limit(len(samples) / RATE, None)
        return [samples]

    def _refuse_beyond_limit(self, seconds: float, path: Path | None) -> None:
        if seconds > (limit := self._config.limits.alignment_seconds):
            problem = f"{seconds:.0f} s of audio pass the limit of {limit:g} s"
            raise SummitError(problem, "Split it, or raise limits.alignment_seconds.", path)


def _transcript(given: object, recording: str | None) -> Transcript:
    if isinstance(given, Transcript):
        return given
    if isinstance(given, PathLike):
        return read_transcript(Path(given), recording)
    if not isinstance(given, str):
        raise SummitError("this is not a transcript", "Give its text, or a Path.")
    if given.lower().endswith(TRANSCRIPT_SUFFIXES) and os.path.isfile(given):  # noqa: PTH113 - never raises
        remedy = "Give the text itself, or Path(name) to have the file read."
        raise SummitError("a file's name was given as the transcript's text", remedy, given)
    return read_prose(plain_text(given))
