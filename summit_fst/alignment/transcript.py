"""From words as people write them to the phones that may be said for each."""

import re
import threading
from collections.abc import Sequence
from typing import Any, NamedTuple

from summit_fst.alignment.graph import Sayable
from summit_fst.alignment.scoring import VOICE
from summit_fst.alignment.spontaneous import Loose, loose_form
from summit_fst.formats.language.lexicon import Lexicon
from summit_fst.formats.text.files import word_key
from summit_fst.formats.transcripts.words import tokens_and_notes
from summit_fst.fst.phonetics import Phonetics, Variant, variants
from summit_fst.language.numbers import CURRENCY_SIGNS, SCALES
from summit_fst.language.pronouncer import Pronouncer
from summit_fst.language.spoken import readings
from summit_fst.models.folder import Model, open_model

_LONGEST_WORD = 100  # letters; guessing how to say more would take long, and be of no use
GUESS_ALLOWANCE = 2.0  # a phone, since a guess is often wrong in one or two
LOOSE_ALLOWANCE = 8.0  # A filler has no fixed sound.
_VOICE_COST, _VOICE_ALONE_COST = 1.5, 5.0
_STYLE_TAG = re.compile(r"(?i)</?(?:[biu]|em|strong)>")
_COMPOUND = re.compile(r"\d|\w[^\w'\u2019]+\w")
_MONEY = re.compile(rf"\W*?([{CURRENCY_SIGNS}])([\d.,]*\d)")
_DAY = re.compile(r"([12]?\d|3[01])\W*")
_MONTH = re.compile(
    r"(?i)\W*(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?"
    r"|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?)\W*"
)


class Written(NamedTuple):
    word: str
    optional: bool = False  # It may be a note, such as "[laughs]" or a speaker's name.


def written_words(text: str) -> list[Written]:
    """Its tokens, less bare punctuation."""
    return [
        Written(token, is_note)
        for token, is_note in tokens_and_notes(text)
        if any(map(str.isalnum, token)) or (token not in "*#/" and readings(token))
    ]


def spoken_forms(words: Sequence[str]) -> list[tuple[str, ...]]:
    """For each word, the texts that may have been read out for it."""
    padded = ["", *words, ""]
    return [_forms(*padded[place : place + 3]) for place in range(len(words))]


def _forms(before: str, word: str, after: str) -> tuple[str, ...]:
    """The word, and what else its neighbours can make of it: "$5 million", "May 3"."""
    if (money := _MONEY.fullmatch(word)) and _scale(after):
        return money[2], word
    if (money := _MONEY.fullmatch(before)) and _scale(word):
        return f"{_scale(word)} {readings(f'{money[1]}2')[0][-1]}", word
    if (day := _DAY.fullmatch(word)) and _MONTH.fullmatch(before):
        return word, f"{day[1]}th", f"the {day[1]}th"
    if day and _MONTH.fullmatch(after):
        return word, f"{day[1]}th", f"{day[1]}th of", f"the {day[1]}th of"
    return (_STYLE_TAG.sub("", word),)


def _scale(word: str) -> str | None:
    bare = re.sub(r"\W+$", "", word).lower()
    return bare if bare in (*SCALES.values(), "trillion") else None


class Vocabulary:
    """Remembers each word that it has worked out. Threads can share it."""

    def __init__(self, model: Model, phonetics: Phonetics, weighted: bool, own: Lexicon) -> None:
        self._sources, self._weighted = (model, phonetics, weighted, own), weighted
        self._number = {phone: number for number, phone in enumerate(model.phones)}
        speller = model if model.can_guess else open_model()
        lexicons = [own, model.lexicon, speller.lexicon]
        self._pronouncer = Pronouncer(lexicons, model.phones, lambda: speller.letter_to_sound)
        self._rules = None
        if phonetics.rules:
            from summit_fst.fst.word_rules import WordRules  # Only now is pynini needed.

            self._rules = WordRules(phonetics)
        self._known: dict[tuple[str, ...], tuple[Sayable, dict[str, str]]] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        """A cluster's worker makes its own lock and rules."""
        return Vocabulary, self._sources

    def sayable(self, words: Sequence[Written]) -> tuple[list[Sayable], dict[str, str]]:
        """Also the likeliest phones of each word that was guessed: none if no guess was found."""
        texts = [word.word for word in words]
        said: list[Sayable] = []
        guesses: dict[str, str] = {}
        with self._lock:
            for place, (word, forms) in enumerate(zip(words, spoken_forms(texts), strict=True)):
                if forms not in self._known:
                    self._known[forms] = self._work_out(forms)
                own, guessed = self._known[forms]
                loose = loose_form(word.word, word.optional, texts[place + 1 : place + 4])
                if loose and not self._is_users(word.word):
                    own, guessed = self._loosened(own, loose), {}
                said.append(own._replace(optional=True, allowance=0.0) if word.optional else own)
                guesses |= {} if word.optional else guessed
        return said, guesses

    def _is_users(self, written: str) -> bool:
        return word_key(written) in self._sources[-1]

    def _loosened(self, word: Sayable, loose: Loose) -> Sayable:
        """Its likely phones, each way with room for more sound than they account for."""
        ways = [*loose.phones]
        for whole in loose.begins:
            for phones, _ in self._pronouncer.pronounce(whole)[:2]:
                ways += [phones[:length] for length in loose.lengths]
        number = self._number
        found = {
            tuple(map(number.__getitem__, way)): 0.0 for way in ways if number.keys() >= {*way}
        }
        if loose.as_spelled or not found:
            found = dict(word.variants) | found
        for own, cost in list(found.items()) if loose.phones or loose.lengths else ():
            for drawn in (*own, VOICE), (own[0], VOICE, *own[1:]), (VOICE, *own, VOICE):
                found.setdefault(drawn, cost + _VOICE_COST * drawn.count(VOICE))
        if loose.any_sound:
            found[VOICE,] = _VOICE_ALONE_COST
        return Sayable(tuple(found.items()), word.may_pause, LOOSE_ALLOWANCE)

    def _work_out(self, forms: tuple[str, ...]) -> tuple[Sayable, dict[str, str]]:
        found: list[Variant] = []
        for form in forms:
            if len(form) <= _LONGEST_WORD:
                found += variants(self._pronouncer.pronounce(form), self._weighted)
        if self._rules:
            found = [changed for variant in found for changed in self._rules.apply(variant)]
        numbered = (
            (tuple(self._number[phone] for phone in phones), cost) for phones, cost in found
        )
        guesses = self._guesses(forms[0]) if found else {forms[0]: ""}
        allowance = GUESS_ALLOWANCE * len(found[0].phones) if found and guesses else 0.0
        return Sayable(tuple(numbered), bool(_COMPOUND.search(forms[0])), allowance), guesses

    def _guesses(self, written: str) -> dict[str, str]:
        """Those of its parts that no lexicon has."""
        pronouncer = self._pronouncer
        if pronouncer.is_listed(word_key(written)):
            return {}
        return {
            part: " ".join(pronouncer.guesses[part][0].phones)
            for reading in readings(written, pronouncer.is_listed)
            for part in reading
            if part in pronouncer.guesses
        }
