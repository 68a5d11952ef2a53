"""Turns the aligned pieces into a result: each word's times, and whether all agrees."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from summit_fst.alignment.graph import NO_WORD
from summit_fst.alignment.scoring import VOICE
from summit_fst.alignment.transcript import Written
from summit_fst.alignment.windows import Piece
from summit_fst.formats.transcripts.ctm import Timed
from summit_fst.result import DOUBTFUL, AlignedWord, Alignment, Phone
from summit_fst.verification.classifier import SUREST

SPOKEN_NOISE = "spn"  # as Kaldi and the Montreal Forced Aligner name it
_DECIMALS = 3
_PHRASE_GAP = 0.5  # seconds
_STRAY_PHONES = 1
_WORDS_A_SECOND = 2.5  # of speech that was not written
_DOUBTS_A_WORD = 0.03  # An exact transcript has fewer.
_SHORT_TEXT, _TOLERANCE = 100, 0.9  # words; words for each factor of e beyond that


def not_found(written: Sequence[Written]) -> tuple[AlignedWord, ...]:
    return tuple(AlignedWord(word, None, None, 0.0, (), optional) for word, optional in written)


def assembled(
    written: Sequence[Written],
    pieces: Sequence[Piece],
    phones: Sequence[str],
    start: float,
    duration: float,
) -> Alignment:
    """The pieces begin `start` seconds into the recording."""
    steps = np.concatenate([piece.steps for piece in pieces])
    steps = steps[steps["word"] != NO_WORD]
    places, firsts = np.unique(steps["word"], return_index=True)
    words = list(not_found(written))
    for place, own in zip(places, np.split(steps, firsts[1:]), strict=False):
        words[place] = _timed(written[place], own, phones, start)
    unwritten = np.concatenate([piece.unwritten for piece in pieces])
    spans = _phrases(unwritten + start, steps["start"] + start)
    return summed_up(words, spans, duration)


def summed_up(
    words: Sequence[AlignedWord], spans: tuple[tuple[float, float], ...], duration: float
) -> Alignment:
    """`spans` are those of the speech that was not written. The result has no text."""
    spoken = sum(phone.end - phone.start for word in words for phone in word.phones)
    if not spoken and not spans:
        return Alignment("no_speech", "", 0.0, duration, tuple(words))
    passed = sum(end - first for first, end in spans)
    meant = [word for word in words if word.start is not None or not word.optional]
    fit = sum(word.confidence for word in meant) / max(len(meant), 1)
    confidence = round(float(fit * spoken / (spoken + passed)), _DECIMALS)
    status: Literal["match", "no_match"] = "match" if _agrees(meant, spans) else "no_match"
    return Alignment(status, "", confidence, duration, tuple(words), spans)


def _agrees(words: Sequence[AlignedWord], spans: Sequence[tuple[float, float]]) -> bool:
    """Whether no passage disagrees by more words than an exact transcript's worst does by chance.

    That is none in a short text. Like any maximum of rare events, it grows with the log of the
    length. A word that is only just doubtful counts for little.
    """
    doubts = np.array([max(1 - word.confidence / DOUBTFUL, 0.0) for word in words])
    if len(words) <= _SHORT_TEXT:
        return not (spans or doubts.any())
    starts = np.maximum.accumulate([word.start or 0.0 for word in words])
    for start, end in spans:
        doubts[np.searchsorted(starts[1:], start)] += _WORDS_A_SECOND * (end - start)
    so_far = np.r_[0, np.cumsum(doubts - _DOUBTS_A_WORD)]
    worst = (so_far - np.minimum.accumulate(so_far)).max()
    return bool(worst <= _TOLERANCE * np.log(len(words) / _SHORT_TEXT))


def _timed(written: Written, steps: np.ndarray, phones: Sequence[str], start: float) -> AlignedWord:
    timed = tuple(
        Phone(label, round(start + first, _DECIMALS), round(start + end, _DECIMALS))
        for label, first, end in _phones(steps, phones)
    )
    confidence = round(min(float(steps["confidence"][0]), SUREST), _DECIMALS)
    return AlignedWord(
        written.word, timed[0].start, timed[-1].end, confidence, timed, written.optional
    )


def _phones(steps: np.ndarray, phones: Sequence[str]) -> list[Timed]:
    """VOICE lengthens the phone before it, or else the one after it."""
    found: list[Timed] = []
    for phone, start, end in steps[["phone", "start", "end"]].tolist():
        if phone != VOICE:
            found.append(Timed(phones[phone], start if found else float(steps["start"][0]), end))
        elif found:
            found[-1] = found[-1]._replace(end=end)
    return found or [Timed(SPOKEN_NOISE, float(steps["start"][0]), float(steps["end"][-1]))]


def _phrases(heard: np.ndarray, word_starts: np.ndarray) -> tuple[tuple[float, float], ...]:
    """Join the phones that no long pause and no word parts."""
    parted = heard[1:, 0] - heard[:-1, 1] > _PHRASE_GAP
    parted |= np.diff(np.searchsorted(word_starts, heard.mean(axis=1))) > 0
    return tuple(
        (round(float(own[0, 0]), _DECIMALS), round(float(own[-1, 1]), _DECIMALS))
        for own in np.split(heard, np.flatnonzero(parted) + 1)
        if len(own) > _STRAY_PHONES
    )
