"""Small grammars that hold what was said, or just fail to."""

from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from summit_fst.training.calibration.vocabulary import Vocabulary

ANY_SPEECH = ""  # in place of a word
_LIST_SIZES, _MOST_LISTED = (4, 300), 30
_LARGEST_KIND = 1500


class Challenge(NamedTuple):
    kind: str
    choices: list[list[str]]  # the words that may stand at each place of the sentence
    answer: tuple[str, ...] | None = None  # the right result, if there is one
    # By place, further words of the same kind, as a directory has other first names.
    unlisted: Mapping[int, list[str]] = MappingProxyType({})


def exactly(words: Sequence[str]) -> Challenge:
    return Challenge("said", [[word] for word in words], tuple(words))


class _Spoiler:
    def __init__(self, words: Sequence[str], vocabulary: Vocabulary, random: np.random.Generator):
        self._words, self._vocabulary, self._random = words, vocabulary, random

    def others(self, most: int) -> list[str]:
        count = int(self._random.integers(1, most + 1))
        return self._vocabulary.any_words(count, self._random, self._words)

    def place(self) -> int:
        """A word is spoiled more often the longer it is, and the slightest never: "a" for "the"."""
        slight, length = self._vocabulary.slight, self._vocabulary.length
        sizes = np.array([0.01 if w in slight else min(length(w), 5) for w in self._words])
        return int(self._random.choice(len(sizes), p=sizes / sizes.sum()))

    def near(self, at: int, most: int) -> list[str]:
        return self._vocabulary.neighbours(self._words[at], most, self._random)

    def with_at(self, at: int, choices: list[str]) -> list[list[str]]:
        said = exactly(self._words).choices
        return [*said[:at], list(dict.fromkeys(choices)), *said[at + 1 :]]

    def from_a_list(self, is_listed: bool) -> Challenge:
        """One word is of a kind that the grammar has many of, and allows a few of here."""
        at, random = self.place(), self._random
        word, size = self._words[at], int(np.exp(random.uniform(*np.log(_LIST_SIZES))))
        kind = self.near(at, int(random.integers(4)))
        listed = kind[: int(random.integers(2)) + (not is_listed)]
        kind += self._vocabulary.any_words(size, random, self._words, like=word)
        listed += kind[::-1][: min(int(size * random.uniform(0.05, 0.5)) + 1, _MOST_LISTED)]
        if is_listed:
            return Challenge(
                "said", self.with_at(at, [word, *listed]), tuple(self._words), {at: kind}
            )
        return Challenge("unlisted", self.with_at(at, listed), None, {at: [word, *kind]})


def challenges(
    words: Sequence[str], vocabulary: Vocabulary, random: np.random.Generator
) -> Iterator[Challenge]:
    """Any place may have words of its kind, so that they do not give the spoiled one away."""
    most = random.uniform(0, np.log(_LARGEST_KIND))
    sizes = np.exp(random.uniform(0, most, len(words) + 1)).astype(int)
    kinds = {
        at: vocabulary.any_words(size, random, words) for at, size in enumerate(sizes.tolist())
    }
    for challenge in _challenges(words, vocabulary, random):
        yield challenge._replace(unlisted={**kinds, **challenge.unlisted})


def _challenges(
    words: Sequence[str], vocabulary: Vocabulary, random: np.random.Generator
) -> Iterator[Challenge]:
    spoiler, said, count = _Spoiler(words, vocabulary, random), exactly(words).choices, len(words)
    others = spoiler.others
    if not words:
        for length in (1, random.integers(2, 4), random.integers(4, 9)):
            yield Challenge("noise", [others(20) for _ in range(length)])
        return
    at = spoiler.place()
    among = [words[at], *spoiler.near(at, int(random.integers(4))), *others(6)]
    yield Challenge("said", spoiler.with_at(at, among), tuple(words))
    yield spoiler.from_a_list(is_listed=True)
    if count > 1:
        yield spoiler.from_a_list(is_listed=False)
    if random.random() < 0.5 or vocabulary.are_letters(
        words
    ):  # as in a string of digits or letters
        confusable = [[word, *spoiler.near(at, 8)] for at, word in enumerate(words)]
        yield Challenge("string", confusable, tuple(words))
    for _ in range(2 if count == 1 else 1):
        at, choices = spoiler.place(), others(20 if count == 1 else 8)
        yield Challenge("replaced", spoiler.with_at(at, choices))
    if random.random() < 0.4:
        at = spoiler.place()
        yield Challenge("replaced", spoiler.with_at(at, spoiler.near(at, 1)))
    if count > 1:
        size = int(random.integers(1, min(count, 3)))
        at = int(random.choice([0, 0, count - size, min(spoiler.place(), count - size)]))
        if not vocabulary.slight.issuperset(words[at : at + size]):
            yield Challenge("extra", [*said[:at], *said[at + size :]])
    if random.random() < 0.5:
        at = int(random.choice([0, count, count, int(random.integers(count + 1))]))
        yield Challenge("missing", [*said[:at], others(8), *said[at:]])
    if random.random() < 0.25:
        yield Challenge("unrelated", [others(12) for _ in range(random.integers(1, count + 2))])
    if count > 3 and random.random() < 0.3:
        at = 1 + int(np.argmax([vocabulary.length(word) for word in words[1:-1]]))
        yield Challenge("said", [[ANY_SPEECH], said[at], [ANY_SPEECH]], (words[at],))
        for _ in range(2):
            long = [word for word in others(6) if vocabulary.length(word) > 3]
            yield Challenge("unrelated", [[ANY_SPEECH], long[:2], [ANY_SPEECH]])
