"""A model's calibration: a classifier for each task, and the words of its background model.

docs/rejection.md describes the JSON. A task that a model lacks gets the default's classifier.
"""

import json
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from summit_fst.errors import SummitError
from summit_fst.fst.compiled import CompiledGraph
from summit_fst.fst.word_trie import SpokenForm, word_trie
from summit_fst.language.network import Token
from summit_fst.models.folder import Model
from summit_fst.verification.classifier import Classifier
from summit_fst.verification.migration import version_1_tasks

VERSION = 2
_DEFAULT = Path(__file__).parent / "default_calibration.json"
_FAULTS = (ValueError, KeyError, TypeError, AttributeError, IndexError)


def default_calibration() -> dict[str, Any]:
    return json.loads(_DEFAULT.read_bytes())


def _spoken_forms(lines: Sequence[str], phones: Sequence[str]) -> list[SpokenForm]:
    """Each line has a cost, a word and its phones."""
    numbers = {phone: number for number, phone in enumerate(phones)}
    return [
        SpokenForm(Token(word), tuple([numbers[phone] for phone in said]), float(cost))
        for cost, word, *said in map(str.split, lines)
    ]


class Calibration:
    def __init__(self, model: Model, stored: Mapping[str, Any] | None = None) -> None:
        """`stored` replaces the model's own."""
        self._phones, self._folder = model.phones, model.folder
        self._silence = model.phones.index(model.config.phonology.silence)
        stored = stored or model.calibration or default_calibration()
        try:
            if stored["version"] > VERSION:
                problem = f"the model's calibration has version {stored['version']}, a later one"
                raise SummitError(problem, "Upgrade summit-fst.", model.folder)
            self._read(stored)
        except _FAULTS as error:
            raise self.damaged() from error

    def _read(self, stored: Mapping[str, Any]) -> None:
        self.cost_scale = float(stored["cost_scale"])
        self._lines = stored.get("common_words", ())
        self.cross_word_costs = {
            (self._phones.index(last), self._phones.index(first)): float(cost)
            for last, first, cost in map(str.split, stored.get("seam_costs", ()))
        }
        if stored["version"] == 1:
            self._classifiers, self._stored = version_1_tasks(stored), {}
        else:
            self._classifiers, self._stored = {}, dict(stored["tasks"])

    def classifier(self, task: str) -> Classifier:
        if task not in self._classifiers:
            try:
                stored = self._stored.get(task) or default_calibration()["tasks"][task]
                self._classifiers[task] = Classifier.read(stored)
            except _FAULTS as error:
                raise self.damaged() from error
        return self._classifiers[task]

    def damaged(self) -> SummitError:
        problem = "the model's calibration is damaged, or from a later version"
        return SummitError(problem, "Copy the model again, or upgrade summit-fst.", self._folder)

    @cached_property
    def common_words(self) -> list[SpokenForm]:
        try:
            return _spoken_forms(self._lines, self._phones)
        except _FAULTS as error:
            raise self.damaged() from error

    @cached_property
    def word_costs(self) -> dict[str, float]:
        return {word.token.text: word.cost for word in self.common_words}

    @cached_property
    def word_loop(self) -> CompiledGraph | None:
        """Any sequence of the common words."""
        links = [(0, 0, word) for word in self.common_words]
        return word_trie(links, 0, self._phones, self._silence) if links else None


_CALIBRATIONS: "WeakKeyDictionary[Model, Calibration]" = WeakKeyDictionary()


def calibration_of(model: Model) -> Calibration:
    """All the verifiers of a model share one, since its loop of words takes time to make."""
    return _CALIBRATIONS.get(model) or _CALIBRATIONS.setdefault(model, Calibration(model))
