"""A plain list of phrases, one on each line or in JSON; and Vosk's list, which has `[unk]`."""

import re
from dataclasses import replace
from pathlib import Path

from summit_fst.errors import SummitError
from summit_fst.formats.language.keywords import is_for_sherpa, without_thresholds
from summit_fst.formats.text.files import word_key
from summit_fst.formats.text.sentences import sentence_lines, split_sentence
from summit_fst.language.grammar.document import Definition, Document, Place
from summit_fst.language.grammar.limits import GrammarLimits
from summit_fst.language.grammar.ranges import written_range
from summit_fst.language.grammar.tree import (
    UNKNOWN_SPEECH,
    Node,
    Phrase,
    Reference,
    Repeat,
    any_of,
    choice,
    series,
)

_UNKNOWN = UNKNOWN_SPEECH.label
# A class or another grammar's rule, a range, or other speech.
_NO_WORD = re.compile(r"(<(?!/?[sS]>)[\w.-]+>|\(-?\d+\.\.-?\d+(?:,\d+)?\)|(?i:\[unk\]))")
# Read as words, these would give a language that the writer did not mean.
_GRAMMAR_SYNTAX = re.compile(r"[|<>{}\[\]()=]|(?<!\S)/[^/\s]+/(?!\S)")
# In Vosk's list, the shares of a whole phrase, of any one of their words, and of other speech.
_VOSK_SHARES = (0.6, 0.2, 0.2)


def parse_phrases(text: str, path: Path, limits: GrammarLimits) -> Document:
    document = Document(path, "phrases")
    phrases: dict[str, tuple[int, list[str]]] = {}
    written, arcs = text.split("\n"), 0
    for number, line in sentence_lines(text, path):
        if (bare := without_thresholds(line)) != line and not document.warnings:
            problem = "this is a PocketSphinx keyword list, and its thresholds are left out"
            remedy = "To find the phrases in other speech, give it to `summit spot` as keywords=."
            document.warn(problem, remedy, Place(path, number))
        elif is_for_sherpa(line) and not document.warnings:
            problem = "this looks like a keyword of sherpa-onnx, but all of it is read as words"
            document.warn(problem, "Give such a list as keywords=.", Place(path, number))
        _check_plain(bare, path, number, written[number - 1])
        pieces = _NO_WORD.split(bare)
        words = [
            w
            for n, piece in enumerate(pieces)
            for w in ([piece] if n % 2 else split_sentence(piece))
        ]
        if words and (key := word_key(" ".join(words))) not in phrases:
            phrases[key] = number, words
            arcs += 0 if pieces[1:] else len(words)  # An empty class would turn the phrase off.
        if arcs > limits.grammar_arcs:
            problem = f"the phrases pass the limit of {limits.grammar_arcs:,} arcs, one a word"
            remedy = "Give them as examples with lm=, or raise limits.grammar_arcs."
            raise SummitError(problem, remedy, path, number)
    has_unknown = phrases.pop(_UNKNOWN, None)
    items = [[_item(word, Place(path, n)) for word in words] for n, words in phrases.values()]
    body = _as_vosk_does(items) if has_unknown and items else any_of(map(series, items))
    document.rules["phrases"] = Definition(body, True, Place(path))
    return document


def _as_vosk_does(phrases: list[list[Node]]) -> Node:
    """Vosk makes a bigram of the phrases, so their words may come in any order and number."""
    words = {word_key(w.words[0]): w for own in phrases[::-1] for w in own if isinstance(w, Phrase)}
    ways = any_of(map(series, phrases)), any_of(words.values()), UNKNOWN_SPEECH
    return Repeat(choice(zip(ways, _VOSK_SHARES, strict=True)), 1, None)


def _item(word: str, place: Place) -> Node:
    if not _NO_WORD.fullmatch(word):
        return Phrase((word,), place.line)
    if numbers := written_range(word, place):
        return replace(numbers, name="number")
    return Reference(word[1:-1], place.line) if word[0] == "<" else UNKNOWN_SPEECH


def _check_plain(line: str, path: Path, number: int, as_written: str) -> None:
    words_alone = _NO_WORD.sub(lambda name: " " * len(name[0]), re.sub("</?[sS]>", "   ", line))
    if found := _GRAMMAR_SYNTAX.search(words_alone):
        raise SummitError(
            f"this file is read as a list of phrases, which cannot hold {found[0]!r}",
            "Write one plain phrase on each line, or begin a grammar with '#JSGF V1.0;'.",
            path,
            number,
            max(as_written.find(line), 0) + found.start() + 1,
        )
