"""Which models score a phone in a given context."""

from dataclasses import dataclass

import numpy as np

_USUAL_INSERTIONS, _USUAL_DELETIONS = 0.05, 0.035  # the 1989 paper's rates


@dataclass(frozen=True)
class Tying:
    """Each field holds model numbers by [left, phone, right], and is stored under its name.

    An axis of length 1 is a context that makes no difference.
    """

    transition: np.ndarray  # the boundary model at the phone's first landmark
    internal: np.ndarray  # the boundary model at each landmark inside it
    segment: np.ndarray

    @property
    def phones(self) -> int:
        return self.segment.shape[1]

    @property
    def _tables(self) -> tuple[np.ndarray, ...]:
        return self.transition, self.internal, self.segment

    def segment_phones(self, count: int) -> np.ndarray:
        """The phone of each of `count` segment models. One that no context uses gets the first."""
        phones = np.zeros(count, int)
        phones[self.segment] = np.arange(self.phones).reshape(1, -1, 1)
        return phones

    def edit_rates(self) -> tuple[np.ndarray, np.ndarray]:
        """By phone: how often it takes a second segment, and how often it has none."""
        return np.full(self.phones, _USUAL_INSERTIONS), np.full(self.phones, _USUAL_DELETIONS)

    def models(self, left: np.ndarray, phone: np.ndarray, right: np.ndarray) -> list[np.ndarray]:
        """The transition, internal and segment models of each phone in context."""
        shape = (self.phones,) * 3
        return [np.broadcast_to(table, shape)[left, phone, right] for table in self._tables]

    def context_classes(self) -> np.ndarray:
        """[left, phone, right]: one number for all contexts of a phone that score alike.

        Where the right phone makes no difference, no contexts are merged. That costs little, and
        lets a stored graph outlive a model that is trained again with other diphone classes.
        """
        classes = np.arange(self.phones).reshape(1, -1, 1)
        for table in self._tables:
            classes = classes * (int(table.max()) + 1) + table
        return classes if classes.shape[2] > 1 else np.arange(classes.size).reshape(classes.shape)


@dataclass(frozen=True)
class TyingWithEdits(Tying):
    """With the rates that were counted on the segment graphs of the training speech."""

    insertion_rate: np.ndarray
    deletion_rate: np.ndarray

    def edit_rates(self) -> tuple[np.ndarray, np.ndarray]:
        return self.insertion_rate, self.deletion_rate
