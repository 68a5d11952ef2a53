"""Whether a sentence was really said: every word of it, and nothing else that matters."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from summit_fst.fst.compiled import CompiledGraph
from summit_fst.fst.nonterminals import free_text_alone
from summit_fst.language.grammar import Grammar
from summit_fst.recognition.fillers import Fillers, without_fillers
from summit_fst.recognition.nbest import NBest
from summit_fst.search.decoder import Decoder, Hypothesis
from summit_fst.verification.background import Background
from summit_fst.verification.classifier import SUREST, logistic
from summit_fst.verification.phrase_features import speech_features
from summit_fst.verification.places import PAUSE
from summit_fst.verification.rivals import GrammarWords
from summit_fst.verification.verifier import Verdict, Verifier

_STRAY_PHONES = 2
_BEYOND_DOUBT = 0.85  # No filler is looked for beside a place that is this likely without.
_MOST_DISTURBED = 3  # Fillers spoil the fit of no more words than this.
_WRONG_WORD = 0.2
_REALIGNED = 4  # of the N best
_SLIGHTEST_TEXT = 4  # phones. More free text than this is not made up out of nothing.


class Evidence(NamedTuple):
    """How a whole recording fits a sentence."""

    fit: float  # the chance that it holds speech of the language at all
    features: dict[str, np.ndarray]
    heard_speech: bool  # whether the free phones are more than a stray sound
    is_quiet: bool  # nor does the sentence gain much over silence
    as_free_text: float = 1.0  # the chance that it is the sentence, and not free text throughout
    slots_filled: Sequence[tuple[range, float]] = ()  # short free text: the chance that it was said


def _without_worst_word(verdict: Verdict, grammar: Grammar | None) -> list[Hypothesis]:
    """If the grammar allows that. The search takes a hesitation for an optional word if it can."""
    sentence, worst = verdict.places.path, int(verdict.places.word[verdict.chances.argmin()])
    if grammar is None or worst == PAUSE or verdict.chances.min() > _WRONG_WORD:
        return []
    words = sentence.words[:worst] + sentence.words[worst + 1 :]
    is_allowed = words and grammar.match([word.token.text for word in words])
    return [replace(sentence, words=words)] if is_allowed else []


class SentenceVerifier:
    def __init__(self, verifier: Verifier, graph: CompiledGraph, grammar: Grammar | None) -> None:
        self._verifier, self._graph, self._grammar = verifier, graph, grammar
        self.fillers = Fillers(verifier)

    def weigh(self, background: Background, sentence: Hypothesis) -> Evidence:
        """A lenient test, which needs no word to be right."""
        features = speech_features(sentence, background)
        fit = min(float(logistic(self._verifier.log_odds("speech", features)).prod()), SUREST)
        heard_speech = (
            np.count_nonzero(background.free.phones != background.silence) > _STRAY_PHONES
        )
        is_quiet = not heard_speech and features["speech_gain_a_phone"] < 1
        return Evidence(fit, features, bool(heard_speech), bool(is_quiet))

    def weigh_free_text(self, background: Background, sentence: Hypothesis) -> Evidence:
        """Free text can take whatever the fixed words leave, and be made up where none was said.

        So its rivals are free text throughout, and the sentence with an empty slot.
        """
        evidence, config = self.weigh(background, sentence), self._verifier.config
        if not any(word.is_free for word in sentence.words):
            return evidence
        scale, cost = self._verifier.calibration.cost_scale, sentence.acoustic_costs.sum()
        for rival in self._free_text.decode(background.heard):
            # A large grammar makes every sentence dear, so the rival must also sound better.
            ratio = min(cost - rival.acoustic_costs.sum(), sentence.cost - rival.cost)
            chance = logistic(scale * (config.rejection.free_text_margin - ratio))
            evidence = evidence._replace(as_free_text=float(chance))
        filled, sounds = [], sentence.sounds
        for is_free, run in groupby(range(len(sounds)), lambda at: sentence.words[at].is_free):
            first, *_, last = [*run] * 2
            rest, own = sounds[:first] + sounds[last + 1 :], sum(sounds[first : last + 1], ())
            if not (is_free and rest and len(own) <= _SLIGHTEST_TEXT):
                continue
            if empty := self.fillers.forced(background, rest):
                ratio = empty.acoustic_costs.sum() - cost - 2 * config.search.word_penalty
                filled.append((range(first, last + 1), float(logistic(scale * ratio))))
        return evidence._replace(slots_filled=filled)

    def examine(
        self, background: Background, found: NBest, listed: Callable[[list[Hypothesis]], NBest]
    ) -> tuple[Verdict, NBest]:
        """The verdict on the best sentence, and the N best, which a filler can reorder."""
        plain = self._verdict(found.best, background, found)
        doubted = plain.places.edges[: len(plain.chances)][plain.chances < _BEYOND_DOUBT]
        # Another of the grammar's words explains the sound, as "Allen" does that of "uh Wood".
        if np.any(
            (plain.chances < _WRONG_WORD) & plain.features.get("rival_listed_is_best", False)
        ):
            return plain, found
        if not len(doubted) or np.sum(plain.chances[plain.places.is_word] < 0.5) > _MOST_DISTURBED:
            return plain, found
        realigned = partial(self.fillers.realigned, background, doubted=doubted)
        tried = [found.best, *_without_worst_word(plain, self._grammar)]
        ranked = [own for sentence in tried if (own := realigned(sentence)) is not sentence]
        if not ranked:
            return plain, found
        ranked += [*map(realigned, found.hypotheses[1:_REALIGNED]), found.best]
        by_text: dict[tuple[str, ...], Hypothesis] = {}
        for sentence in sorted(ranked, key=lambda sentence: sentence.cost):
            by_text.setdefault(sentence.text, sentence)
        rest = (sentence for sentence in found.hypotheses if sentence.text not in by_text)
        anew = listed([*map(without_fillers, by_text.values()), *rest][: len(found.hypotheses)])
        filled = self._verdict(next(iter(by_text.values())), background, anew)
        return (filled, anew) if filled.chance > plain.chance else (plain, found)

    def _verdict(self, sentence: Hypothesis, background: Background, found: NBest) -> Verdict:
        return self._verifier.score("command", sentence, background, found.competition(self._words))

    @cached_property
    def _words(self) -> GrammarWords | None:
        return GrammarWords(self._graph, self._verifier.silence) if self._grammar else None

    @cached_property
    def _free_text(self) -> Decoder:
        config, tying = self._verifier.config, self._verifier.model.acoustics.tying
        silence = config.phonology.silence
        return Decoder(free_text_alone(self._graph, silence), tying, silence, config.search)
