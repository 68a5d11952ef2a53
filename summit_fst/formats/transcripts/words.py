"""Where a transcript's words begin and end, which of them are notes, and whose line each is on."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from summit_fst.result import AlignedWord

# The Montreal Forced Aligner's mark of a word that breaks off, perhaps with the word that was meant
CUT_OFF_MARKER = re.compile(r"(?i)\W*?[<[{(](?:cutoff|hes)(?:[-_]([\w'\u2019-]+))?[>\]})]\W*")
BROKEN_WORD = re.compile(  # its letters, and its dash if that could also be punctuation
    r"\W*([^\W\d_]+)(?:[-\u2010\u2011\u2013]|(--|[\u2014\u2026]|\.\.\.))[,.\"\u201d]*"
)
_DASH = re.compile(r"(?:[\u2012-\u2015\u2026\u2e3a\u2e3b]|(?<![-.])[-.]{2,}+(?<!\.-)(?<!-\.))+")
_LETTER = re.compile(r"[^\W_]")
_NOTE = re.compile(
    r"\[[^][]{1,100}\]|\{[^{}]{1,100}\}|<[^<>]{1,40}>|\([^()]{1,40}\)|\*[^\s*][^*]{0,40}\*"
)
_SPEAKER = re.compile(r"(?m)^[-> \t]*[A-Z][\w.'-]{0,30}(?: [A-Z\d][\w.'-]{0,30}){0,2}:(?!\S)")


class Token(NamedTuple):
    """A word or some punctuation, and its place in the text."""

    text: str
    first: int
    stop: int


def tokens(text: str) -> Iterator[Token]:
    """What stands between spaces, parted again at each dash or ellipsis that joins two words."""
    for found in re.finditer(r"\S+", text):
        first = found.start()
        for piece in _parted(found[0]):
            yield Token(piece, first, first := first + len(piece))


def _parted(chunk: str) -> Iterator[str]:
    done = 0
    dashes = [dash for dash in _DASH.finditer(chunk) if dash.start()]
    for dash, stop in zip(dashes, [*(own.start() for own in dashes[1:]), None], strict=False):
        before, after = chunk[done : dash.start()], chunk[dash.end() : stop]
        is_range = dash[0] in "\u2012\u2013" and before[-1].isdigit() and after[:1].isdigit()
        if is_range or not (_LETTER.search(before) and _LETTER.search(after)):
            continue
        # In "th--the", the dash shows that a word breaks off.
        begun, whole = (re.sub(r"\W", "", side).lower() for side in (before, after))
        breaks_off = begun.isalpha() and whole != begun and whole.startswith(begun)
        yield from [before + dash[0]] if breaks_off else [before, dash[0]]
        done = dash.end()
    yield chunk[done:]


def tokens_and_notes(text: str) -> Iterator[tuple[str, bool]]:
    """Each token, and whether it may not have been said, as "[laughs]" or a speaker's name."""
    masked = text
    for pattern in _NOTE, _SPEAKER:
        masked = pattern.sub(lambda note: re.sub(r"\S", "-", note[0]), masked)
    length = len(text.rstrip())
    for token, first, stop in tokens(text):
        is_note = masked[first:stop] != token and not _LETTER.search(masked, first, stop)
        marker = CUT_OFF_MARKER.fullmatch(token) if is_note else None
        # At the very end, "[cutoff]" may speak of the recording.
        yield token, is_note and not (marker and (marker[1] or stop < length))


def located(
    lines: Sequence[str], words: Sequence[AlignedWord]
) -> list[list[tuple[Token, AlignedWord]]]:
    """By line: the words that stand on it. They are among its tokens, and in the same order."""
    place, found = 0, []
    for line in lines:
        found.append(own := list[tuple[Token, AlignedWord]]())
        for token in tokens(line):
            if place < len(words) and words[place].word == token.text:
                own.append((token, words[place]))
                place += 1
    return found


def with_lines(lines: Sequence[str], words: Sequence[AlignedWord]) -> tuple[AlignedWord, ...]:
    numbers = [number for number, own in enumerate(located(lines, words), 1) for _ in own]
    numbered = (replace(word, line=number) for word, number in zip(words, numbers, strict=False))
    return (*numbered, *words[len(numbers) :])
