"""The engine: one model and one compiled language, from samples to a judged result."""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from summit_fst.activity.detector import Activity
from summit_fst.activity.network import step_energies
from summit_fst.conf.schema import Config
from summit_fst.frontend.meter import STEP
from summit_fst.frontend.spectrum import RATE
from summit_fst.fst.compiled import CompiledGraph
from summit_fst.language.grammar import Grammar
from summit_fst.language.grammar.meaning.scripts import rival_sentences
from summit_fst.models.folder import Model
from summit_fst.parallel.blas import one_blas_thread
from summit_fst.recognition.cross_word import with_cross_word_costs
from summit_fst.recognition.interpreter import Interpreter, Reading
from summit_fst.recognition.nbest import NBest
from summit_fst.recognition.rejection import SentenceVerifier
from summit_fst.recognition.second_opinion import fused_reading, is_doubtful
from summit_fst.result import Result
from summit_fst.search.decoder import RIVALS, Decoder, Hypothesis
from summit_fst.verification.background import Background
from summit_fst.verification.scorer import Observed
from summit_fst.verification.verifier import Verifier, second_model

_MOST_COMMAND_WORDS = 1000  # An n-gram of more takes dictation, and is not examined word by word.


class Engine:
    """Holds nothing between recordings, so threads can share it."""

    def __init__(self, model: Model, config: Config, graph: CompiledGraph, nbest: int = 1) -> None:
        self.model, self.config, self.graph, self.nbest = model, config, graph, nbest
        self.grammar = Grammar.from_json(graph.grammar) if graph.grammar else None
        self.verifier = Verifier(model, config)
        self.near_voice = model.near_voice if config.rejection.near_voice else None
        self._rescorer = model.rescorer(config) if config.snn.enabled else None
        self._is_dictation = not self.grammar and len(graph.tokens) > _MOST_COMMAND_WORDS
        tying, looks_ahead = model.acoustics.tying, self._is_dictation and config.network.enabled
        self.decoder = Decoder(graph, tying, config.phonology.silence, config.search, looks_ahead)
        self._sentences = SentenceVerifier(self.verifier, graph, self.grammar)
        self._interpreter = Interpreter(self.verifier, self.grammar, nbest)

    @one_blas_thread()
    def read(
        self, samples: np.ndarray, offset: int = 0, activity: Activity | None = None
    ) -> Reading:
        """Take samples for one utterance. `offset` more of them came before, which the times count.

        A command is the near speaker's alone, while dictation takes down whoever speaks.
        """
        if not (self.grammar and self.near_voice and len(samples) >= STEP):
            activity = None
        elif activity is None:
            activity = Activity(
                offset / RATE, self.near_voice.probabilities(step_energies(samples))
            )
        if not (observed := self.verifier.scorer.observe(samples, offset, activity)):
            return Reading(Result("no_speech"))
        reading = self.judged(observed)
        if self.grammar and reading.background and reading.result.status == "no_match":
            return self._after_wake_phrase(observed, reading.background) or reading
        return reading

    def _after_wake_phrase(self, observed: Observed, background: Background) -> Reading | None:
        """The search has no room for one, and so may have missed the sentence that follows it."""
        if (end := self._sentences.fillers.wake_phrase_end(background)) is None:
            return None
        rest = observed.samples[round((end - observed.times[0]) * RATE) :]
        if not (
            observed_rest := self.verifier.scorer.observe(
                rest, round(end * RATE), observed.activity
            )
        ):
            return None
        reading = self.judged(observed_rest)
        return reading if reading.result.status == "match" else None

    @rival_sentences()
    def judged(self, observed: Observed, found: list[Hypothesis] | None = None) -> Reading:
        """`found` saves the search: the whole sentences that it would give, best first."""
        reading, rejection = self.own_reading(observed, found), self.config.rejection
        is_wanted = rejection.enabled and rejection.second_opinion and is_doubtful(reading)
        # A closely trimmed word can seem to be quiet, and is heard again too.
        if self.grammar and is_wanted and (large := self._second):
            _, times, samples, activity = observed
            second = large.own_reading(
                large.verifier.scorer.observe_all(samples, times[0], activity)
            )
            classifier = self.verifier.calibration.classifier("command")
            reading = fused_reading(reading, second, classifier, self.grammar, rejection.threshold)
        if reading.is_quiet and reading.result.status == "no_match":
            return replace(reading, result=Result("no_speech"))
        return reading

    def own_reading(self, observed: Observed, found: list[Hypothesis] | None = None) -> Reading:
        """With no second opinion, and with the best sentence even where there may be no speech."""
        heard, times, samples, _ = observed
        if found is None:
            found = self.decoder.decode(heard, max(self.nbest, RIVALS))
        background = self.verifier.background(observed) if self.config.rejection.enabled else None
        if not found:
            return Reading(Result("no_match"), observed, None, background)
        calibration = self.verifier.calibration
        if not self._is_dictation:
            found = with_cross_word_costs(found, calibration.cross_word_costs)
        if self._rescorer:
            found = self._rescorer.reordered(samples, times - times[0], found)
        rivals, evidence, verdict = min(len(found), RIVALS), None, None

        def listed(hypotheses: list[Hypothesis]) -> NBest:
            return NBest(hypotheses, rivals, calibration.cost_scale, self.grammar, times)

        best = listed(self.decoder.extended(heard, found, self.nbest))
        if background:
            if not self._is_dictation:
                verdict, best = self._sentences.examine(background, best, listed)
            evidence = self._sentences.weigh_free_text(background, best.best)
        result = partial(self._interpreter.result, best, evidence, verdict)
        is_quiet = bool(evidence and evidence.is_quiet)
        return Reading(result(), observed, best.best, background, result, is_quiet=is_quiet)

    def beginning(self, background: Background, words: Hypothesis) -> Result:
        """A lenient test of the words so far."""
        fit = self._sentences.weigh(background, words).fit
        return self._interpreter.beginning(words, fit, background.times)

    @cached_property
    def _second(self) -> "Engine | None":
        """It is loaded at the first doubt."""
        if (large := second_model(self.model)) is None:
            return None
        config = replace(large.config, rejection=self.config.rejection)
        return Engine(large, config, self.graph, self.nbest)


class EngineHolder:
    """A public object over an engine. The engine is no part of what users are offered."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine


def engine_of(holder: EngineHolder) -> Engine:
    return holder._engine
