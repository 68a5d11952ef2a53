"""The stages that add the rescorer to a trained model."""

import logging
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from summit_fst.acoustic.segmental_net import SegmentalModel
from summit_fst.conf.compose import with_values
from summit_fst.conf.schema import Config
from summit_fst.conf.snn import WEIGHTS, SnnConfig, weight_overrides
from summit_fst.formats.transcripts.kaldi import Utterance, write_data_dir
from summit_fst.models.amending import add_rescorer
from summit_fst.models.folder import Model
from summit_fst.parallel import in_parallel
from summit_fst.training.data import TrainingData
from summit_fst.training.features import audio_identity
from summit_fst.training.snn.combination import ScoredList, Verdict, tuned, verdict
from summit_fst.training.snn.fitting import train_segmental_model
from summit_fst.training.snn.listers import Estimate, Listers
from summit_fst.training.snn.lists import Lesson, Lister, Trial, read_records, write_records
from summit_fst.training.stages import MODEL, TUNING, Product, Stages
from summit_fst.training.tuning import thinned

_MOST_HOURS, _MOST_DEV_HOURS = 6.0, 1.0  # The segments of all of them are in memory at once.
_LESSONS, _TRIALS = "lessons.safetensors", "trials.safetensors"
_log = logging.getLogger(__name__)


class SnnTraining:
    """All the speech is listed once. The nets are then cheap to train again and again."""

    def __init__(
        self,
        data: TrainingData,
        dev: Sequence[Utterance],
        lister: Product,
        without: Estimate | None,
        config: Config,
        stages: Stages,
    ) -> None:
        """The model in `lister` never heard `dev`, and `config` has its tuned search weights."""
        self._config, self._stages = config, stages
        self._train, self.dev = thinned(data.train, _MOST_HOURS), thinned(dev, _MOST_DEV_HOURS)
        self._model = Model(lister.folder / "model")
        self._listers = Listers(data, self._model, {u.speaker for u in dev}, without, config)
        self._trained: dict[str, tuple[SegmentalModel, list[ScoredList]]] = {}
        inputs = (
            (lister.key, config.search, data.dev_language and data.dev_language.identity),
            [(audio_identity(own), [u.words for u in own]) for own in (self._train, self.dev)],
            (config.snn.folds, [u.speaker for u in self._train]),
        )
        self._lists = stages.run(TUNING, "snn-lists", inputs, self._write_lists)

    def added_to(self, final: Product) -> Product:
        """A copy of the model, with tuned weights, and nets that learned from every speaker."""
        config, key = self._config, self._lists.key
        speakers = [(u.speaker, u.gender) for u in (*self._train, *self.dev)]
        if self.dev:
            key, folder = self._stages.run(TUNING, "snn", (key, config, speakers), self._tune)
            config = Model(folder / "model").config
        else:
            _log.warning("With no development speakers, the rescorer's weights are not tuned.")

        def make(out: Path) -> None:
            nets = train_segmental_model(self._taught, len(self._model.phones), config.snn)
            add_rescorer(shutil.copytree(final.folder / "model", out / "model"), nets, config)

        return self._stages.run(MODEL, "snn", (final.key, key, config, speakers), make)

    def verdict(self, changes: Mapping[str, Any]) -> Verdict:
        """The errors on the development speakers, with some `snn.` settings changed."""
        snn = with_values(self._config, changes).snn
        return verdict(self._without_dev_speakers(snn)[1], snn)

    def _write_lists(self, out: Path) -> None:
        jobs, lister = self._stages.jobs, self._listers.whole()
        taught: dict[Utterance, Lesson] = {}

        def teach(own: Lister, utterances: list[Utterance]) -> None:
            found = in_parallel(own.lesson, utterances, jobs, "Listing")
            taught.update(zip(utterances, found, strict=True))

        for held, stranger in self._listers.folds(self._train):
            teach(stranger, [u for u in self._train if u.speaker in held])
        teach(lister, [u for u in self._train if u not in taught])
        lessons = [taught[utterance] for utterance in self._train]
        write_records(out / _LESSONS, lessons)
        write_records(out / _TRIALS, list(in_parallel(lister.trial, self.dev, jobs, "Listing")))
        _log.info(
            "  %d right and %d misrecognized segments; %d of %d utterances failed to align",
            sum(len(lesson.right) for lesson in lessons),
            sum(len(lesson.wrong) for lesson in lessons),
            sum(len(lesson.right) == 0 for lesson in lessons),
            len(lessons),
        )

    @cached_property
    def _taught(self) -> list[tuple[Utterance, Lesson]]:
        lessons = (Lesson(*record) for record in read_records(self._lists.folder / _LESSONS))
        return list(zip(self._train, lessons, strict=True))

    def _without_dev_speakers(self, snn: SnnConfig) -> tuple[SegmentalModel, list[ScoredList]]:
        key = repr(replace(snn, **{name: getattr(SnnConfig(), name) for name in WEIGHTS}))
        if key not in self._trained:
            aside = {utterance.speaker for utterance in self.dev}
            taught = [pair for pair in self._taught if pair[0].speaker not in aside]
            nets = train_segmental_model(taught, len(self._model.phones), snn)
            trials = (Trial(*record) for record in read_records(self._lists.folder / _TRIALS))
            lists = [
                ScoredList(utterance.speaker, trial.scores(nets), trial.errors)
                for utterance, trial in zip(self.dev, trials, strict=True)
            ]
            self._trained[key] = nets, lists
        return self._trained[key]

    def _tune(self, out: Path) -> None:
        """Also leaves the development speech, and a model that never heard it."""
        nets, lists = self._without_dev_speakers(self._config.snn)
        config = replace(self._config, snn=tuned(lists, self._config.snn))
        for line in (*self.verdict({}).lines("dev"), weight_overrides(config.snn)):
            _log.info("  %s", line)
        add_rescorer(shutil.copytree(self._model.folder, out / "model"), nets, config)
        write_data_dir(out / "dev", self.dev)
