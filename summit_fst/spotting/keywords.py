"""What a user names as keywords, and how each of them is said."""

import logging
import os
import re
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from summit_fst.compiling.notices import ADD_WORDS, gathered, guessed
from summit_fst.compiling.pronouncing import pronouncer_for
from summit_fst.errors import SummitError
from summit_fst.formats.language.keywords import KeywordLine, parse_keyword, read_keywords
from summit_fst.formats.language.lexicon import Lexicon, Pronunciation
from summit_fst.formats.problems import some
from summit_fst.formats.text.files import plain_text, word_key
from summit_fst.fst.phonetics import variants
from summit_fst.language.pronouncer import Pronouncer
from summit_fst.models.folder import Model
from summit_fst.spotting.phrases import Pronunciations, Variants

KeywordsArgument = str | PathLike[str] | Iterable[str]
SAFE_PHONES = 6
_MOST_WORDS = 20
_LOOKS_LIKE_A_FILE = re.compile(r"(?i)\.(txt|kws|list|lst|csv|tsv|json|key|jsgf|gz)$|^[.~]*/|\\")
_log = logging.getLogger(__name__)


class Keyword(NamedTuple):
    text: str  # as it was written, or its @name
    words: tuple[str, ...]  # as they are compared
    pronunciations: Pronunciations


def _written(given: KeywordsArgument) -> tuple[list[KeywordLine], Path | None]:
    """Text is a path if there is such a file. The members of a list never are."""
    is_text = isinstance(given, str)
    if isinstance(given, str) and not _LOOKS_LIKE_A_FILE.search(given):
        is_file = os.path.exists(given) and not os.path.isdir(given)  # noqa: PTH110, PTH112
        given = given if is_file else given.splitlines()
    if isinstance(given, str | PathLike):
        path = Path(os.path.expanduser(given) if is_text else given)  # noqa: PTH111
        return read_keywords(path), path
    phrases = list(given) if isinstance(given, Iterable) else [given]
    if wrong := [phrase for phrase in phrases if not isinstance(phrase, str)]:
        remedy = "Give a phrase, a list of phrases, or the path of a file of them."
        raise SummitError(f"{wrong[0]!r} is not a keyword", remedy)
    return [line for phrase in phrases if (line := parse_keyword(plain_text(phrase)))], None


def _is_said_as(words: Sequence[str], phones: tuple[str, ...], pronouncer: Pronouncer) -> bool:
    rests = {phones}
    for word in words:
        said = pronouncer.pronounce(word) if pronouncer.is_listed(word_key(word)) else ()
        rests = {rest[len(p) :] for rest in rests for p, _ in said if rest[: len(p)] == p}
    return () in rests


def numbered_variants(said: Sequence[Pronunciation], model: Model, weighted: bool) -> Variants:
    return [(tuple(map(model.phones.index, v.phones)), v.cost) for v in variants(said, weighted)]


def pronounced_keywords(
    given: KeywordsArgument, model: Model, weighted: bool, own_words: Lexicon
) -> list[Keyword]:
    """Of phrases that differ only in case or punctuation, the first is kept."""
    lines, path = _written(given)
    if not lines:
        raise SummitError("there is no keyword", "Give a phrase, such as 'hey computer'.")
    pronouncer = pronouncer_for((word for line in lines for word in line.words), model, own_words)
    by_words: dict[tuple[str, ...], Keyword] = {}
    for text, words, phones, line in lines:
        if len(words) > _MOST_WORDS:
            problem = f"a keyword has {len(words)} words, and the limit is {_MOST_WORDS}"
            raise SummitError(problem, "Write one short phrase on each line.", path, line)
        said: list[Sequence[Pronunciation]]
        if phones and not _is_said_as(words, phones, pronouncer):
            if lacking := [phone for phone in phones if phone not in model.phones]:
                problem = f"the model lacks the phones {some(lacking)}"
                raise SummitError(problem, "Write the keyword in words.", path, line)
            words, said = ("-".join(phones),), [[Pronunciation(phones)]]
        else:
            said = [pronouncer.pronounce(word) for word in words]
        if unknown := [word for word, own in zip(words, said, strict=True) if not own]:
            problem = f"the model has no pronunciation for {some(unknown)}"
            raise SummitError(problem, ADD_WORDS, path, line)
        pronunciations = [numbered_variants(own, model, weighted) for own in said]
        key = tuple(map(word_key, words))
        by_words.setdefault(key, Keyword(text, key, pronunciations))
    keywords = list(by_words.values())
    notices = gathered(guessed(word, own[0].phones) for word, own in pronouncer.guesses.items())
    for notice in (*notices, *_too_short(keywords)):
        _log.warning("%s", notice)
    return keywords


def _too_short(keywords: Sequence[Keyword]) -> list[str]:
    short = [
        repr(keyword.text)
        for keyword in keywords
        if sum(len(word[0][0]) for word in keyword.pronunciations) < SAFE_PHONES
    ]
    problem = f"Too short to be told safely from other speech: {some(short)}"
    remedy = f"A keyword should have {SAFE_PHONES} phones or more, or about three syllables"
    return [f"{problem}. {remedy}."] if short else []
