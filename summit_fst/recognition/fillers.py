"""Filler words, which may stand beside a sentence: hesitations, courtesies and a wake phrase."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice, pairwise, product

import numpy as np

from summit_fst.formats.text.files import word_key
from summit_fst.fst.phone_loop import PHONE_COST
from summit_fst.fst.word_trie import SpokenForm, word_trie
from summit_fst.language.network import Token
from summit_fst.search.decoder import Decoder, Hypothesis, SpokenWord
from summit_fst.verification.background import Background
from summit_fst.verification.places import is_courtesy
from summit_fst.verification.verifier import Verifier

# A hesitation may last longer than a segment can, so it may take a phone twice.
_HESITATIONS = {
    "uh": ("ah", "ah ah", "aa", "aa aa", "ao", "ae", "er", "eh"),
    "um": ("ah m", "ah ah m", "ah m m", "aa m", "ao m", "er m", "eh m", "hh m", "m m"),
}
_COST = 5.0  # so that none is taken for the mere edge of a word
_BEAM, _OPENING_BEAM = 40.0, 10.0
_LIKELY = 0.4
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
        return next(
            iter(self._decoder(links, 2 * len(sounds), _BEAM).decode(background.heard)), None
        )

    def wake_phrase_end(self, background: Background) -> float | None:
        """If the speech opens with one; or with its tail, where the recording may have cut it."""
        decoder = self._openings[bool(background.times[0] == 0)]
        for path in decoder.decode(background.heard) if decoder else ():
            if self._verifier.score("command", path, background).chance > _LIKELY:
                return float(background.times[path.landmarks[path.words[0].phones.stop]])
        return None

    def _decoder(self, links: list[tuple[int, int, SpokenForm]], last: int, beam: float) -> Decoder:
        graph = word_trie(links, last, self._model.phones, self._verifier.silence)
        return self._verifier.background_models.decoder(graph, beam)

    @cached_property
    def _openings(self) -> list[Decoder | None]:
        """A wake phrase and then any phones: without its tails, and with them."""
        whole = self._forms(self._verifier.config.rejection.wake_phrases)
        tails = [
            form._replace(phones=form.phones[cut:])
            for form in whole
            for cut in range(1, len(form.phones) - _LEAST_TAIL + 1)
        ]
        rest = [
            (1, 1, SpokenForm(Token("", "garbage"), (phone,), PHONE_COST))
            for phone in range(len(self._model.phones))
            if phone != self._verifier.silence
        ]
        return [
            self._decoder([(0, 1, own) for own in forms] + rest, 1, _OPENING_BEAM)
            if whole
            else None
            for forms in (whole, whole + tails)
        ]

    @cached_property
    def _anywhere(self) -> list[SpokenForm]:
        phones = self._model.phones
        return self._forms(self._verifier.config.rejection.courtesies) + [
            SpokenForm(Token(word, "garbage"), tuple(map(phones.index, way.split())), _COST)
            for word, ways in _HESITATIONS.items()
            for way in ways
            if set(way.split()) <= set(phones)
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
