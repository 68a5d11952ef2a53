"""Which phone a written symbol stands for: in a model's set, or in a lexicon that founds one."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import chain

_FINAL_DIGIT = re.compile(r"(?<=[^\W\d_])\d$")
_STRESS = re.compile(r"(?<=[^\W\d_])[012]$")
_LOOKS_LIKE_ARPABET = re.compile(r"[A-Z]{1,2}[012]?")
# CMUdict's phones, with those that TIMIT and the British BEEP add.
_VOWELS = re.compile(r"(?i)(a[aehowxy]|axr|ax-h|e[ahlmnry]|eng|i[ahxy]|o[hwy]|u[ahwx])\d?")
_CONSONANTS = re.compile(r"(?i)[bdfgklmnpqrstvwyz]|[cdhjstwz]h|[bdgkpt]cl|[dn]x|ng|hv")
# The phones that Kaldi, MFA and Sphinx give to noises, which a model without them takes for pauses.
_NOISES = ("spn", "nsn", "+spn+", "+nsn+")
_SILENCE = "sil"
_SLIPS = 0.05  # Where no more than this share of the digits is above 2, those are not tones.


def _speech(symbols: Iterable[str]) -> set[str]:
    """Without silence and noises, which have capitals even in a lexicon that has no others."""
    return {symbol for symbol in symbols if symbol.lower() not in (_SILENCE, *_NOISES)}


class PhoneNames(dict[str, str | None]):
    """The phone of a set that each symbol stands for, or None. With no set, it is always None."""

    def __init__(self, phones: Collection[str] | None) -> None:
        super().__init__({phone: phone for phone in phones or ()})
        self.phones = phones
        speech = _speech(phones or ())
        self._case_matters = len(set(map(str.lower, speech))) < len(speech)
        self._known = {self._folded(phone): phone for phone in phones or ()}
        if _SILENCE in self._known:
            self._known = dict.fromkeys(_NOISES, self._known[_SILENCE]) | self._known

    def _folded(self, symbol: str) -> str:
        return symbol if self._case_matters and _speech([symbol]) else symbol.lower()

    def __missing__(self, symbol: str) -> str | None:
        folded = self._folded(symbol)
        self[symbol] = self._known.get(folded) or self._known.get(_STRESS.sub("", folded))
        return self[symbol]

    def listed(self, symbol: str) -> bool:
        return self[symbol] is not None

    def plausible(self, symbol: str) -> bool:
        if self.phones is None:
            return bool(_LOOKS_LIKE_ARPABET.fullmatch(symbol))
        return self.listed(symbol)


def is_arpabet(pronunciations: Sequence[Sequence[str]]) -> bool:
    """Whether most are. It takes a vowel to tell, since other alphabets share the consonants."""
    speech = _speech(set(chain.from_iterable(pronunciations)))
    vowels = set(filter(_VOWELS.fullmatch, speech))
    foreign = {symbol for symbol in speech - vowels if not _CONSONANTS.fullmatch(symbol)}
    others = sum(not foreign.isdisjoint(said) for said in pronunciations)
    own = sum(foreign.isdisjoint(said) and not vowels.isdisjoint(said) for said in pronunciations)
    return own > others


def _case_matters(pronunciations: Sequence[Sequence[str]], speech: set[str]) -> bool:
    """A single letter comes in both cases, or one pronunciation mixes them."""
    upper = {symbol for symbol in speech if symbol != symbol.lower()}
    lower = {symbol for symbol in speech if symbol != symbol.upper()}
    if any(len(symbol) == 1 and symbol.lower() in lower for symbol in upper):
        return True
    return any(not (upper.isdisjoint(said) or lower.isdisjoint(said)) for said in pronunciations)


def founded_names(pronunciations: Sequence[Sequence[str]]) -> dict[str, str]:
    """The phone for each symbol of a lexicon from which a model will take its phones.

    Symbols are kept apart, except for CMUdict's stress and for letter case that means nothing.
    """
    symbols = Counter(chain.from_iterable(pronunciations))
    speech, arpabet = _speech(symbols), is_arpabet(pronunciations)
    if not arpabet and _case_matters(pronunciations, speech):
        return {symbol: symbol if symbol in speech else symbol.lower() for symbol in symbols}
    digits: Counter[str] = Counter()
    for symbol in filter(_FINAL_DIGIT.search, speech):
        digits[symbol[-1]] += symbols[symbol]
    has_tones = sum(digits[tone] for tone in "3456789") > _SLIPS * digits.total()
    # CMUdict's style is also used for other vowels than its own: capitals, with 0 for no stress.
    has_stress = not has_tones and (arpabet or "0" in digits)
    vowels = {s for s in speech if s.isupper() or (arpabet and _VOWELS.fullmatch(s))}
    stressed = set(filter(_STRESS.search, vowels)) if has_stress else set()
    return {symbol: (symbol[:-1] if symbol in stressed else symbol).lower() for symbol in symbols}
