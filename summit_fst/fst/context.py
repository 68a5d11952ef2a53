"""C: from phones in context to phones."""

import numpy as np

from summit_fst.fst.compiled import FIRST_NONTERMINAL
from summit_fst.fst.openfst import Fst, arc_sorted, from_arrays
from summit_fst.fst.phonetics import Phonetics
from summit_fst.fst.store import first_contexts


class ContextDependency:
    """A *unit* is a phone with its two neighbours, and whether it starts a word.

    Contexts that score alike share the label of the first of them, so that minimization can merge
    their arcs. Silence stands beyond both ends of a sentence.
    """

    def __init__(
        self, phonetics: Phonetics, classes: np.ndarray, nonterminal: int | None = None
    ) -> None:
        """`classes` is [left, phone, right], with length 1 for a side that makes no difference.

        The symbol `nonterminal`, the mark or the end, gets a label that holds the phone before it.
        """
        self._nonterminal = nonterminal
        self._alphabet, self.first_label = phonetics.alphabet, phonetics.label_count
        self._shape = classes.shape
        self._labels = self.first_label + 2 * first_contexts(classes)
        self.looks_ahead = classes.shape[2] > 1
        self.fst = arc_sorted(self._delayed() if self.looks_ahead else self._immediate(), "olabel")

    def units(self, labels: np.ndarray) -> np.ndarray:
        """For each label: left, phone, right, and 1 if it starts a word."""
        context, starts_word = np.divmod(labels - self.first_label, 2)
        return np.column_stack([*np.unravel_index(context, self._shape), starts_word])

    def _immediate(self) -> Fst:
        """A state is the last phone, and whether a word has started since."""
        lefts, phones, _ = self._shape
        states = np.arange(lefts * 2).reshape(lefts, 2)
        states = np.roll(states, (self._alphabet.silence - 1) % lefts, axis=0)
        left, starts, phone = np.indices((lefts, 2, phones)).reshape(3, -1)
        label = self._labels[left, phone, 0] + starts
        spoken = (states[left, starts], states[phone % lefts, 0], label, phone + 1)
        end, nonterminals = self._alphabet.end, FIRST_NONTERMINAL + 1 + np.arange(lefts)
        groups = [
            spoken,
            (states[:, 0], states.size, nonterminals if self._nonterminal == end else 0, end),
        ]
        if self._nonterminal == self._alphabet.mark:
            groups.append((states[:, 0], 0, nonterminals, self._nonterminal))
        return self._assemble(states, groups)

    def _delayed(self) -> Fst:
        """A phone's label comes out when its right neighbour goes in.

        A state is the last two phones, whether the last starts a word, and whether a word has
        started since. Two more states come before the first phone.
        """
        alphabet, (lefts, phones, _) = self._alphabet, self._shape
        silence = alphabet.silence - 1
        states = np.arange(2 + lefts * phones * 4).reshape(-1, 2)
        held = states[1:].reshape(lefts, phones, 2, 2)

        starts, phone = np.indices((2, phones)).reshape(2, -1)
        first = (starts, held[silence % lefts, phone, starts, 0], alphabet.end, phone + 1)
        left, phone, started, starts, right = np.indices((*held.shape, phones)).reshape(5, -1)
        label = self._labels[left, phone, right] + started
        target = held[phone % lefts, right, starts, 0]
        spoken = (held[left, phone, started, starts], target, label, right + 1)
        last = (right == silence) & (starts == 0)
        ending = (spoken[0][last], states.size, label[last], alphabet.end)
        if self._nonterminal is None:
            return self._assemble(states, [first, spoken, ending])
        # The phone before a nonterminal comes out as if silence followed it.
        after, flushed = states.size * (self._nonterminal == alphabet.end), states.size + 1
        flush = (ending[0], flushed + phone[last], label[last], self._nonterminal)
        nonterminals = (
            flushed + np.arange(phones),
            after,
            FIRST_NONTERMINAL + 1 + np.arange(phones),
            0,
        )
        at_once = (0, after, FIRST_NONTERMINAL + 1 + silence, self._nonterminal)
        # After a call, the sentence may end with no phone held.
        endings = [] if after else [ending, (0, states.size, 0, alphabet.end)]
        return self._assemble(states, [first, spoken, flush, nonterminals, at_once, *endings])

    def _assemble(self, states: np.ndarray, groups: list[tuple]) -> Fst:
        """Add the arcs that pass disambiguation symbols, and the final state after the others."""
        alphabet = self._alphabet
        passed = np.array([alphabet.mark, *range(alphabet.end + 1, self.first_label)])
        passed = passed[passed != self._nonterminal]
        column = states.reshape(-1, 1)
        loops = (column, column, passed, passed)
        word_start = (states[:, 0], states[:, 1], alphabet.word, alphabet.word)
        arcs = [np.reshape(np.broadcast_arrays(*g), (4, -1)) for g in (*groups, loops, word_start)]
        source, target, input, output = np.hstack(arcs)
        final = np.where(np.arange(target.max() + 1) == states.size, 0, np.inf)
        return from_arrays(source, target, input, output, 0, final)
