"""A list of keywords: a phrase on each line, also as PocketSphinx and sherpa-onnx write it."""

import logging
import re
from pathlib import Path
from typing import NamedTuple

from summit_fst.errors import SummitError
from summit_fst.formats.text.files import read_text
from summit_fst.formats.text.sentences import sentence_lines, split_sentence

_log = logging.getLogger(__name__)

MOST_CHARACTERS = 1_000  # of one keyword's line
_NUMBER = r"[-+\u2212]?(?:\d++[.,]?\d*+|\.\d++)(?:[eE][-+\u2212]?\d++)?"
# No one says these numbers, so they are thresholds even without their slashes.
_UNSPOKEN = r"\d++(?:[.,]\d*+)?[eE][-+\u2212]\d++|1(?:[.,]0*+)?[eE]\d++|0?[.,]00\d++"
_THRESHOLD = re.compile(
    rf"(?m)(?:/[ \t]*+{_NUMBER}[ \t]*+/|(?<=[ \t,;:=])(?:{_UNSPOKEN}|\((?:{_UNSPOKEN})\)))"
    r"[ \t]*+(?:#.*)?$"
)
_MARKUP = re.compile(r"[|<>{}\[\]=]|/[^/]*/|(?<!\S)/|/\s*\d*[eE]-?\d|\b\d++[eE][-\u2212]\d++")
# sherpa-onnx's boost, threshold and name, in any order. "#1" and "10:30" alone are words.
_BOOST = rf"(?:(?<=[^\W\d])|(?<!\S)): ?{_NUMBER}"
_FRACTION = r"(?<!\d)# ?[01]?[.,]\d++"
_SETTING = re.compile(rf"(?:{_BOOST}|{_FRACTION}|(?<!\S)@(?P<name>\S+))(?!\S)")
_AMONG_SETTINGS = re.compile(rf"(?<!\S)#(?:{_NUMBER}(?!\S)| +[^\W\d].*)")
_WORD_START = "\u2581"
_VOWEL = re.compile(r"(?:A[AEHOWY]|E[HRY]|I[HY]|O[WY]|U[HW])[012]?")
_CONSONANT = re.compile(r"[BDFGKLMNPRSTVWYZ]|[CDHJSTZ]H|NG")
_HAN = re.compile(r"[\u3400-\u9fff]")
_TONE = re.compile(r"[āēīōūǖǎěǐǒǔǚǘǜ]")


class KeywordLine(NamedTuple):
    text: str  # what a hit is called
    words: tuple[str, ...]
    phones: tuple[str, ...] = ()  # if the line gives them; `words` are then those of its name
    line: int | None = None


def without_thresholds(text: str) -> str:
    """They are on PocketSphinx's own scale, and mean nothing to another recognizer."""
    return _THRESHOLD.sub("", text)


def is_for_sherpa(line: str) -> bool:
    """Whether a line has word pieces, a boost or a threshold. A name alone may be a word."""
    return _WORD_START in line or any(not found["name"] for found in _SETTING.finditer(line))


def _phones(phrase: str) -> tuple[str, ...]:
    """Of a phrase that is in ARPAbet. Without a stress digit, "AH B" may as well be words."""
    symbols = phrase.split()
    vowels = [symbol for symbol in symbols if _VOWEL.fullmatch(symbol)]
    consonants = [symbol for symbol in symbols if _CONSONANT.fullmatch(symbol)]
    is_stressed = any(vowel[-1].isdigit() for vowel in vowels)
    is_sure = is_stressed or (vowels and consonants and len(symbols) > 2)
    if not is_sure or len(vowels) + len(consonants) < len(symbols):
        return ()
    return tuple(symbol.rstrip("012").lower() for symbol in symbols)


def _phrase_and_name(text: str, path: Path | None, line: int | None) -> tuple[str, str]:
    if not (first := _SETTING.search(text)):
        return text, ""
    phrase, settings = text[: first.start()].strip(), text[first.start() :]
    names = [found["name"] for found in _SETTING.finditer(settings) if found["name"]]
    rest = _SETTING.sub("", _AMONG_SETTINGS.sub("", settings)).split()
    if (rest or not phrase) and not is_for_sherpa(text):
        return text, ""  # As in "send @john a note".
    if rest or names[1:] or not phrase:
        problem = f"{text!r} is not read as a keyword of sherpa-onnx"
        remedy = "Write the phrase first, and then any :boost, #threshold and @name_with_no_spaces."
        raise SummitError(problem, remedy, path, line)
    return phrase, "".join(names)


def parse_keyword(
    written: str, path: Path | None = None, line: int | None = None
) -> KeywordLine | None:
    """None for a line with no word."""
    if len(written) > MOST_CHARACTERS:
        problem = f"a keyword has {len(written):,} characters, and the limit is {MOST_CHARACTERS:,}"
        raise SummitError(problem, "Write one short phrase on each line.", path, line)
    text = " ".join(without_thresholds(written).split()).rstrip(",;: ")
    phrase, name = _phrase_and_name(text, path, line)
    if _WORD_START in phrase:
        phrase = " ".join(phrase.replace(" ", "").replace(_WORD_START, " ").split())
    elif phones := _phones(phrase):
        return KeywordLine(name or phrase, split_sentence(name.replace("_", " ")), phones, line)
    elif _HAN.search(name) and _TONE.search(phrase):
        problem = f"the keyword {name!r} is in sherpa-onnx's pinyin, which is not read"
        raise SummitError(problem, "Write it in words of the model's language.", path, line)
    if found := _MARKUP.search(phrase):
        problem = f"the keyword {phrase!r} cannot hold {found[0]!r}"
        remedy = "Write one plain phrase for each keyword. A threshold such as /1e-20/ may follow."
        raise SummitError(problem, remedy, path, line)
    words = split_sentence(phrase)
    return KeywordLine(name or phrase, words, (), line) if words else None


def read_keywords(path: Path) -> list[KeywordLine]:
    text = read_text(path)
    if text.lstrip().startswith(("#JSGF", "#ABNF", "<")):
        raise SummitError("is a grammar, not a list of keywords", "Give it as grammar=.", path)
    # A word's start that stands alone would be warned of as a symbol with no spoken form.
    text = without_thresholds(re.sub(rf"{_WORD_START}[ \t]+", _WORD_START, text))
    lines = (parse_keyword(line, path, number) for number, line in sentence_lines(text, path))
    if not (keywords := [keyword for keyword in lines if keyword]):
        raise SummitError("holds no keyword", "Write one phrase on each line.", path)
    for keyword in keywords:
        if keyword.words[1:] and re.fullmatch(r"0?[.,]\d+|1[.,]0+", keyword.words[-1]):
            message = "%s:%d: %s is said as a number. If it is a threshold, put it between slashes."
            _log.warning(message, path, keyword.line, keyword.words[-1])
            break
    return keywords
