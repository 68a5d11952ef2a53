"""The words of a calibration: those that rival a sentence, and those that spoil one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

import numpy as np

from summit_fst.conf.rejection import RejectionConfig
from summit_fst.formats.text.files import word_key
from summit_fst.fst.phone_trie import PhoneTrie, lexicon_trie
from summit_fst.language.pronouncer import Pronouncer
from summit_fst.models.folder import Model

_COMMON_WORDS, _DRAWN_WORDS = 4000, 14000
_UNIGRAM_WEIGHT = 0.6  # What is said to a machine is not as likely as the n-gram's text has it.
_SLIGHTEST_WORDS = 4


def word_costs(model: Model) -> dict[str, float]:
    """Of the lexicon's words that the n-gram has, the likeliest first."""
    ngrams, lexicon = model.ngrams(), model.lexicon
    unigrams = ngrams.orders[0]
    costs = -_UNIGRAM_WEIGHT * np.log(10) * unigrams.log10_probability
    rows = np.argsort(costs, kind="stable")
    ranked = ((word_key(ngrams.words[unigrams.ids[row, 0]]), float(costs[row])) for row in rows)
    return {word: cost for word, cost in ranked if word in lexicon}


def common_words(model: Model, costs: Mapping[str, float]) -> list[str]:
    """The likeliest words and the usual fillers, as lines of cost, word and phones."""
    chosen, usual = dict(islice(costs.items(), _COMMON_WORDS)), RejectionConfig()
    dearest = max(chosen.values(), default=0.0)
    for word in " ".join([*usual.courtesies, *usual.wake_phrases, *usual.negations]).split():
        chosen.setdefault(word, dearest)
    pronouncer = Pronouncer([model.lexicon], model.phones, lambda: model.letter_to_sound)
    return [
        f"{cost:.1f} {word} {' '.join(phones)}"
        for word, cost in chosen.items()
        for phones, probability in pronouncer.pronounce(word)
        if probability > 0 and set(model.phones).issuperset(phones) and " " not in word
    ]


def neighbours_trie(model: Model, costs: Mapping[str, float]) -> PhoneTrie:
    """All of the lexicon. A word that the n-gram lacks costs what its rarest does."""
    numbers, dearest = (
        {own: n for n, own in enumerate(model.phones)},
        max(costs.values(), default=0),
    )
    entries = [
        ([numbers[phone] for phone in said.phones], round(costs.get(word, dearest), 1))
        for word, pronunciations in model.lexicon.items()
        for said in pronunciations
        if said.probability > 0 and numbers.keys() >= set(said.phones)
    ]
    return lexicon_trie(*zip(*sorted(entries), strict=True))


class Vocabulary:
    """Draws the words that a grammar has in place of those that were said."""

    def __init__(self, model: Model, said: Iterable[str], costs: Mapping[str, float]) -> None:
        counts, known = Counter(said), set(model.phones)
        self.slight = {word for word, _ in counts.most_common(_SLIGHTEST_WORDS)}
        for rank, word in enumerate(islice(costs, _DRAWN_WORDS)):
            if " " not in word and all(known >= set(own.phones) for own in model.lexicon[word]):
                counts[word] += 1 if rank < _COMMON_WORDS else 0.2  # type: ignore[assignment]
        self.lexicon = {word: model.lexicon[word] for word in sorted(counts)}
        self.slight = {word for word in self.slight if self.length(word) <= 2 and len(counts) > 200}
        self._words = list(self.lexicon)
        self._weights = {word: counts[word] ** 0.7 for word in self._words}
        self._lengths = np.array([self.length(word) for word in self._words])
        self._shares = np.array([*self._weights.values()])
        self._alike: defaultdict[tuple[str, ...], list[str]] = defaultdict(list)
        for word in self._words:
            for key in self._outlines(word):
                self._alike[key].append(word)

    def length(self, word: str) -> int:
        return len(self.lexicon[word][0].phones)

    def are_letters(self, words: Sequence[str]) -> bool:
        return len(words) > 2 and all(len(word) == 1 for word in words)

    def any_words(
        self, count: int, random: np.random.Generator, but: Sequence[str], like: str | None = None
    ) -> list[str]:
        """Those that are `like` a word have about its length."""
        shares = self._shares
        if like is not None:
            shares = shares * np.exp(-np.abs(self._lengths - self.length(like)))
        bounds = np.cumsum(shares)
        places = np.searchsorted(bounds[:-1], bounds[-1] * random.random(count))
        return self._unlike([self._words[place] for place in places], but)

    def neighbours(self, word: str, most: int, random: np.random.Generator) -> list[str]:
        """Some of the words that are a phone or two away, the commoner ones more often."""
        found = {other for key in self._outlines(word) for other in self._alike[key]}
        others = self._unlike(sorted(found), [word])
        merits = np.log([self._weights[other] for other in others]) + random.gumbel(
            size=len(others)
        )
        return [others[place] for place in np.argsort(-merits)[:most]]

    def _outlines(self, word: str) -> set[tuple[str, ...]]:
        phones = self.lexicon[word][0].phones
        return {phones[:place] + phones[place + 1 :] for place in range(len(phones) + 1)}

    def _unlike(self, words: list[str], others: Sequence[str]) -> list[str]:
        """No two of them sound the same, and none sounds as one of the others does."""
        sounds, kept = {said.phones for other in others for said in self.lexicon[other]}, []
        for word in words:
            own = {said.phones for said in self.lexicon[word]}
            if word not in self.slight and sounds.isdisjoint(own):
                sounds |= own
                kept.append(word)
        return kept
