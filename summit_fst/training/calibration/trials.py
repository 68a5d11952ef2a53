"""Recognizes held-out speech under its near misses. Each model observes each recording once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from summit_fst.activity.detector import Activity
from summit_fst.activity.network import step_energies
from summit_fst.formats.transcripts.kaldi import Utterance, utterance_samples
from summit_fst.frontend.spectrum import RATE
from summit_fst.fst.compiled import CompiledGraph
from summit_fst.fst.compiler import Compiler
from summit_fst.fst.phonetics import variants
from summit_fst.fst.word_trie import SpokenForm, word_trie
from summit_fst.language.network import NetworkBuilder, Token
from summit_fst.search.decoder import RIVALS, Decoder
from summit_fst.training.calibration.classifier import Table, feature_table
from summit_fst.training.calibration.near_misses import ANY_SPEECH, Challenge, challenges, exactly
from summit_fst.training.calibration.recordings import Homes
from summit_fst.training.calibration.vocabulary import Vocabulary
from summit_fst.verification.background import Background
from summit_fst.verification.places import Places
from summit_fst.verification.rivals import Competition, GrammarWords
from summit_fst.verification.verifier import Verifier

_MOST_WORDS = 14  # in a command
_LEAST_SECONDS = 0.3  # of words that are cut out of a sentence


class Outcome(NamedTuple):
    """One model's best sentence."""

    text: tuple[str, ...]
    is_right: bool
    costs: list[float]  # of the N best
    table: Table


class Trial(NamedTuple):
    kind: str
    speaker: str
    clip: tuple[str, int]  # the same for the same words of one utterance, however they were heard
    is_clean: bool
    outcomes: list[Outcome]  # by model


class Examiner:
    """The models share their phones and graphs, and the first one aligns the transcripts."""

    def __init__(self, verifiers: Sequence[Verifier], vocabulary: Vocabulary, seed: int) -> None:
        self._verifiers, self._vocabulary = verifiers, vocabulary
        self._random, model = np.random.default_rng(seed), verifiers[-1].model
        self._known_forms: dict[str, list[SpokenForm]] = {}
        self._tokens = (*map(Token, vocabulary.lexicon), Token(ANY_SPEECH, "garbage"))
        self._numbers = {token.text: number for number, token in enumerate(self._tokens)}
        weighted, classes = model.config.phonology.weights, model.acoustics.tying.context_classes()
        self._spoken = [*(variants(said, weighted) for said in vocabulary.lexicon.values()), []]
        self._compiler = Compiler(
            self._tokens, self._spoken, model.phonetics(model.config), classes
        )

    def trials(
        self, utterances: Sequence[Utterance], noises: Sequence[np.ndarray]
    ) -> Iterator[Trial]:
        """Each utterance is heard as it is, at home, and in part."""
        recordings, random = [utterance_samples(own) for own in utterances], self._random
        homes = Homes(recordings, noises, random)
        for utterance, samples in zip(utterances, recordings, strict=True):
            words: Sequence[str] = utterance.words
            if (spans := self._word_spans(words, samples)) is None:
                continue
            part, cut = words, samples
            if len(words) > _MOST_WORDS:
                part, cut = self._part(words, spans, samples, int(random.integers(3, _MOST_WORDS)))
            yield from self._of_words(part, utterance, 0, cut, homes.around(cut))
            if len(words) > 1:
                part, cut = self._part(words, spans, samples, random.choice([1, 2, 2, 3, 4, 5]))
                if len(cut) >= _LEAST_SECONDS * RATE:
                    versions = (None, homes.around(cut)) if random.random() < 0.5 else (cut, None)
                    yield from self._of_words(part, utterance, 1, *versions)
            if random.random() < 0.12:
                yield from self._of_words((), utterance, 2, None, homes.noise())

    def _word_spans(self, words: Sequence[str], samples: np.ndarray) -> np.ndarray | None:
        verifier = self._verifiers[0]
        if not (observed := verifier.scorer.observe(samples)):
            return None
        for path in self._decoder(verifier, self._graph(exactly(words))).decode(observed.heard):
            edges = observed.times[path.landmarks]
            return np.array([edges[[word.phones.start, word.phones.stop]] for word in path.words])
        return None

    def _part(
        self, words: Sequence[str], spans: np.ndarray, samples: np.ndarray, count: int
    ) -> tuple[Sequence[str], np.ndarray]:
        """Slow words between pauses are preferred, since those sound like a command."""
        count, random = min(count, len(words)), self._random
        pauses = np.r_[0.2, spans[1:, 0] - spans[:-1, 1], 0.2].clip(0, 0.2)
        lengths = spans[count - 1 :, 1] - spans[: len(words) - count + 1, 0]
        merits = pauses[:-count] + pauses[count:] + np.minimum(lengths, 0.5)
        first = int(np.argmax(merits + 0.2 * random.random(len(merits))))
        room = random.choice([0, 1])
        start = max(spans[first, 0] - room * pauses[first], 0)
        end = spans[first + count - 1, 1] + room * pauses[first + count]
        return words[first : first + count], samples[round(start * RATE) : round(end * RATE)]

    def _backgrounds(self, samples: np.ndarray | None) -> list[Background]:
        """By model; none if there is nothing to hear."""
        network, activity = self._verifiers[0].model.near_voice, None
        if samples is None or len(samples) < _LEAST_SECONDS * RATE / 2:
            return []
        if network:
            activity = Activity(0.0, network.probabilities(step_energies(samples)))
        observed = [(own, own.scorer.observe(samples, 0, activity)) for own in self._verifiers]
        return [verifier.background(own) for verifier, own in observed if own]

    def _of_words(
        self, words: Sequence[str], utterance: Utterance, clip: int, *versions: np.ndarray | None
    ) -> Iterator[Trial]:
        """The first version is the clean one."""
        heard = [*map(self._backgrounds, versions)]
        for challenge in challenges(words, self._vocabulary, self._random):
            if not all(challenge.choices):
                continue
            graph, kinds = self._graph(challenge), self._grammar_words(challenge)
            decoders = [self._decoder(verifier, graph) for verifier in self._verifiers]
            for version, backgrounds in enumerate(heard):
                outcomes = []
                for verifier, decoder, background in zip(
                    self._verifiers, decoders, backgrounds, strict=False
                ):
                    if found := decoder.decode(background.heard, RIVALS):
                        places, rivals = Places(found[0], background.seconds), found[1:]
                        features = verifier.features(
                            {"place", "rival"},
                            places,
                            background,
                            Competition(rivals, rivals, kinds),
                        )
                        text, costs = found[0].text, [own.cost for own in found]
                        outcomes.append(
                            Outcome(text, text == challenge.answer, costs, feature_table(features))
                        )
                if len(outcomes) == len(decoders):
                    name = utterance.id, clip
                    yield Trial(challenge.kind, utterance.speaker, name, not version, outcomes)

    def _grammar_words(self, challenge: Challenge) -> GrammarWords:
        verifier = self._verifiers[0]
        choices = [own for own in challenge.choices if own != [ANY_SPEECH]]
        links = [
            (place, place + 1, form)
            for place, choice in enumerate(choices)
            for word in [*choice, *challenge.unlisted.get(place, ())]
            for form in self._forms(word)
        ]
        graph = word_trie(links, len(choices), verifier.model.phones, verifier.silence)
        return GrammarWords(graph, verifier.silence)

    def _forms(self, word: str) -> list[SpokenForm]:
        if word not in self._known_forms:
            number, phones = self._numbers[word], self._verifiers[0].model.phones
            sounds = (tuple(map(phones.index, own.phones)) for own in self._spoken[number])
            self._known_forms[word] = [SpokenForm(self._tokens[number], own) for own in sounds]
        return self._known_forms[word]

    def _graph(self, challenge: Challenge) -> CompiledGraph:
        builder, state = NetworkBuilder(), 0
        for choice in challenge.choices:
            source, state = state, builder.add_state()
            for word in choice:
                builder.add_arc(source, state, Token(word))
        builder.set_final(state)
        network = builder.build()
        numbers = np.array([self._numbers[token.text] for token in network.tokens], np.int32)
        network = replace(network, tokens=self._tokens, token=numbers[network.token])
        return self._compiler.compile(network, minimize=False)

    def _decoder(self, verifier: Verifier, graph: CompiledGraph) -> Decoder:
        config = verifier.config
        return Decoder(
            graph, verifier.model.acoustics.tying, config.phonology.silence, config.search
        )
