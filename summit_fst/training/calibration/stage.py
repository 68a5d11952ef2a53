"""Training's last stage: the calibration of finished models."""

import logging
import shutil
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from summit_fst.formats.text.files import word_key
from summit_fst.formats.text.sentences import split_sentence
from summit_fst.formats.transcripts.kaldi import Utterance
from summit_fst.models.amending import add_neighbours, set_calibration
from summit_fst.models.folder import Model
from summit_fst.parallel import in_parallel
from summit_fst.training.calibration.alignment import (
    LEAST_ALIGNED,
    AlignmentExaminer,
    fitted_alignment,
)
from summit_fst.training.calibration.fitting import fitted_commands
from summit_fst.training.calibration.keyword_fitting import LEAST_HITS, fitted_keywords
from summit_fst.training.calibration.keyword_trials import KeywordExaminer
from summit_fst.training.calibration.trials import Examiner
from summit_fst.training.calibration.vocabulary import (
    Vocabulary,
    common_words,
    neighbours_trie,
    word_costs,
)
from summit_fst.training.features import audio_identity
from summit_fst.training.mixing.mixer import read_noises
from summit_fst.training.stages import MODEL, Product, Stages, file_identity
from summit_fst.verification.calibration import VERSION, Calibration, default_calibration
from summit_fst.verification.verifier import Verifier

LEAST_UTTERANCES = 50
_MOST_UTTERANCES, _BATCH = 1200, 100
_LEAST_TRIALS = 100  # of right sentences, and of wrong ones
_NOISES_A_BATCH = 40
_log = logging.getLogger(__name__)


def calibrated(
    stages: Stages,
    name: str,
    model: Product,
    held_out: Sequence[Utterance],
    noise: Sequence[Path],
    stand_in: Product | None = None,
) -> Product:
    """A copy of the model with its calibration, or without if there is too little speech.

    `noise` holds recordings without speech. If the model was trained on `held_out` after all,
    `stand_in` is one like it that was not.
    """

    def make(out: Path) -> None:
        shutil.copytree(model.folder / "model", out / "model")
        listener = Model((stand_in or model).folder / "model")
        listener.config = Model(out / "model").config
        calibrate([out / "model"], [listener], held_out, stages.jobs, noise)

    speech = audio_identity(held_out), [utterance.words for utterance in held_out]
    inputs = model.key, stand_in and stand_in.key, speech, [file_identity(file) for file in noise]
    return stages.run(MODEL, name, inputs, make)


def calibrate(
    folders: Sequence[Path],
    models: Sequence[Model],
    utterances: Sequence[Utterance],
    jobs: int,
    noise: Sequence[Path],
) -> None:
    """Each folder gets what is fitted with its model, on speech that it was not trained on.

    Of two models, the second gives the first its second opinions.
    """
    chosen = _chosen(models[0], utterances)
    held_out = (
        HeldOutSpeech(models, chosen, jobs, noise) if len(chosen) >= LEAST_UTTERANCES else None
    )
    if not (held_out and (calibrations := held_out.calibrations())):
        _log.info("Too little held-out speech to fit confidences to; the default ones will serve")
        return
    for folder, calibration in zip(folders, calibrations, strict=True):
        add_neighbours(folder, held_out.neighbours)
        set_calibration(folder, calibration)


class HeldOutSpeech:
    def __init__(
        self, models: Sequence[Model], utterances: list[Utterance], jobs: int, noise: Sequence[Path]
    ) -> None:
        self._utterances, self._jobs, self._noise = utterances, jobs, noise
        costs = word_costs(models[0])
        self.neighbours = neighbours_trie(models[0], costs)
        self._common = {"common_words": common_words(models[0], costs)}
        said = (word for utterance in utterances for word in utterance.words)
        self._vocabulary = Vocabulary(models[0], said, costs)
        for model in models:
            model.neighbours = self.neighbours
        unfitted = default_calibration() | self._common
        self._verifiers = [Verifier(own, own.config, Calibration(own, unfitted)) for own in models]

    def calibrations(self) -> list[dict[str, Any]]:
        """By model; none if the trials are too few. The tasks of dictation keep their defaults."""
        trials = self.trials(Examiner, "Calibrating")
        right = sum(trial.outcomes[0].is_right for trial in trials)
        if min(right, len(trials) - right) < _LEAST_TRIALS:
            return []
        keywords: list[dict[str, Any]] = []
        if len(self._utterances) >= LEAST_HITS:
            keywords = fitted_keywords(self.trials(KeywordExaminer, "Calibrating keywords"))
        others = keywords or [{} for _ in self._verifiers]
        if len(self._utterances) >= LEAST_ALIGNED:
            aligned = self.trials(AlignmentExaminer, "Calibrating alignment")
            for number, own in enumerate(others):
                own["alignment"] = fitted_alignment([t for t in aligned if t.model == number])
        return [
            self.stored(commands, others[number])
            for number, commands in enumerate(fitted_commands(trials))
        ]

    def stored(self, commands: dict[str, Any], others: dict[str, Any]) -> dict[str, Any]:
        tasks = {
            name: own.stored()
            for name, own in {"command": commands["classifier"], **others}.items()
        }
        tasks = default_calibration()["tasks"] | tasks
        return {
            "version": VERSION,
            "cost_scale": commands["cost_scale"],
            "tasks": tasks,
            **self._common,
        }

    def trials(self, examiner: Callable[..., Any], label: str) -> list[Any]:
        count = -(-len(self._utterances) // _BATCH)

        def batch(number: int) -> list[Any]:
            files = np.random.default_rng(number).permutation(len(self._noise))[:_NOISES_A_BATCH]
            noises = read_noises([self._noise[file] for file in files])
            own = examiner(self._verifiers, self._vocabulary, number)
            return list(own.trials(self._utterances[number::count], noises))

        batches: Iterable[list[Any]] = in_parallel(batch, range(count), self._jobs, label)
        return [trial for trials in batches for trial in trials]


def _chosen(model: Model, utterances: Sequence[Utterance]) -> list[Utterance]:
    """Some that the lexicon covers, spelled as it spells them."""
    lexicon, chosen = model.lexicon, []
    for place in np.random.default_rng(0).permutation(len(utterances)):
        utterance = utterances[place]
        parts = ((w,) if word_key(w) in lexicon else split_sentence(w) for w in utterance.words)
        words = tuple(word_key(word) for part in parts for word in part)
        if words and all(word in lexicon for word in words):
            chosen.append(replace(utterance, words=words))
    return chosen[:_MOST_UTTERANCES]
