"""Filler words, which may stand beside a sentence: hesitations, courtesies and a wake phrase."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice, pairwise, product

import numpy as np

from summit_fst.formats.text.files import word_key
from summit_fst.fst.word_trie import SpokenForm, word_trie
from summit_fst.language.network import Token
from summit_fst.search.decoder import Hypothesis, SpokenWord
from summit_fst.verification.background import Background
from summit_fst.verification.places import is_courtesy
from summit_fst.verification.verifier import Verifier

# A hesitation may last longer than a segment can, so it may take a phone twice.
_HESITATIONS = {
    "uh": ("ah", "ah ah", "aa", "aa aa", "ao", "ae", "er", "eh"),
    "um": ("ah m", "ah ah m", "ah m m", "aa m", "ao m", "er m", "eh m", "hh m", "m m"),
}
_COST = 5.0  # so that none is taken for the mere edge of a word
_BEAM = 40.0
_MOST_PRONUNCIATIONS = 4
_LEAST_TAIL = 3  # phones of a wake phrase. Fewer would fit the end of any word.

Sound = tuple[int, ...]


def without_fillers(sentence: Hypothesis) -> Hypothesis:
    return replace(sentence, words=tuple(w for w in sentence.words if not is_courtesy(w)))


def _with_its_pauses(sentence: Hypothesis, word: SpokenWord, common: Hypothesis | None) -> Sound:
    """A word such as `turn_on` or `21` has no room for the pause that a speaker may make in it.

    It gets one where its very phones were heard as common words with a pause between.
    """
    sound = tuple(sentence.phones[word.phones].tolist())
    start, end = sentence.landmarks[[word.phones.start, word.phones.stop]]
    parts = [
        own.phones
        for own in (common.words if common else ())
        if common
        and 2 * start <= sum(common.landmarks[[own.phones.start, own.phones.stop]]) < 2 * end
    ]
    if not (common and any(before.stop < after.start for before, after in pairwise(parts))):
        return sound
    is_heard = tuple(phone for part in parts for phone in common.phones[part].tolist()) == sound
    return tuple(common.phones[parts[0].start : parts[-1].stop].tolist()) if is_heard else sound


class Fillers:
    def __init__(self, verifier: Verifier) -> None:
        self._verifier, self._model = verifier, verifier.model

    def realigned(
        self, background: Background, sentence: Hypothesis, doubted: np.ndarray
    ) -> Hypothesis:
        """The same words, with any fillers that fit beside the `doubted` places.

        Each of those is a row, with its first and its last landmark.
        """
        places = [at for word in sentence.words for at in (word.phones.start, word.phones.stop)]
        gaps = sentence.landmarks[[0, *places, -1]].reshape(-1, 2)
        has_room = ((gaps[:, :1] <= doubted[:, 1]) & (doubted[:, 0] <= gaps[:, 1:])).any(axis=1)
        sounds = tuple(
            _with_its_pauses(sentence, word, background.words) for word in sentence.words
        )
        found = self.forced(background, sounds, np.flatnonzero(has_room).tolist())
        if not found or found.sounds == sentence.sounds:
            return sentence
        originals = iter(sentence.words)
        words = tuple(
            word if is_courtesy(word) else next(originals)._replace(phones=word.phones)
            for word in found.words
        )
        cost = sentence.graph_cost + _COST * (len(words) - len(sounds))
        return replace(
            found, graph_cost=cost, words=words, arcs=sentence.arcs, values=sentence.values
        )

    def forced(
        self, background: Background, sounds: Sequence[Sound], open_gaps: Sequence[int] = ()
    ) -> Hypothesis | None:
        """Between two words there is room for one filler, since several can spell a real word."""
        links = []
        for gap in range(len(sounds) + 1):
            before = after = 2 * gap
            if gap in open_gaps:
                after += 0 < gap < len(sounds)
                links += [(before, after, form) for form in self._anywhere]
            if gap < len(sounds):
                word = SpokenForm(Token("word"), sounds[gap])
                links += [(source, before + 2, word) for source in {before, after}]
        if 0 in open_gaps:
            links += [(0, 0, form) for form in self._wake_phrases]
            links += [(0, 0, form) for form in self._wake_tails if background.times[0] == 0]
        graph = word_trie(links, 2 * len(sounds), self._model.phones, self._verifier.silence)
        found = self._verifier.background_models.decoder(graph, _BEAM).decode(background.heard)
        return found[0] if found else None

    @cached_property
    def _anywhere(self) -> list[SpokenForm]:
        phones = self._model.phones
        return self._forms(self._verifier.config.rejection.courtesies) + [
            SpokenForm(Token(word, "garbage"), tuple(map(phones.index, way.split())), _COST)
            for word, ways in _HESITATIONS.items()
            for way in ways
            if set(way.split()) <= set(phones)
        ]

    @cached_property
    def _wake_phrases(self) -> list[SpokenForm]:
        return self._forms(self._verifier.config.rejection.wake_phrases)

    @cached_property
    def _wake_tails(self) -> list[SpokenForm]:
        return [
            form._replace(phones=form.phones[cut:])
            for form in self._wake_phrases
            for cut in range(1, len(form.phones) - _LEAST_TAIL + 1)
        ]

    def _forms(self, phrases: Iterable[str]) -> list[SpokenForm]:
        return [
            SpokenForm(Token(phrase, "garbage"), sum(way, ()), _COST)
            for phrase in filter(str.strip, phrases)
            for way in islice(product(*map(self._sounds, phrase.split())), _MOST_PRONUNCIATIONS)
        ]

    def _sounds(self, word: str) -> Iterator[Sound]:
        """The common words save reading the lexicon."""
        key, model, common = word_key(word), self._model, self._verifier.calibration.common_words
        if known := [own.phones for own in common if own.token.text == key]:
            return iter(known)
        from summit_fst.language.pronouncer import Pronouncer

        pronouncer = Pronouncer([model.lexicon], model.phones, lambda: model.letter_to_sound)
        return (tuple(map(model.phones.index, way.phones)) for way in pronouncer.pronounce(word))
