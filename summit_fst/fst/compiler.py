"""min(C ∘ P ∘ L ∘ G)."""

from collections.abc import Callable, Sequence

import numpy as np

from summit_fst.errors import SummitError
from summit_fst.fst.compiled import FIRST_NONTERMINAL, CompiledGraph, sorted_arcs
from summit_fst.fst.context import ContextDependency
from summit_fst.fst.lexicon import lexicon_fst
from summit_fst.fst.nonterminals import ROW, call_digits, with_calls, with_exit
from summit_fst.fst.openfst import (
    Fst,
    composed,
    from_arrays,
    is_empty,
    optimized,
    to_arrays,
    without_epsilons,
)
from summit_fst.fst.phonetics import Phonetics, Variant
from summit_fst.fst.phonology import phonology_fst
from summit_fst.fst.pronunciation_networks import pronunciation_networks
from summit_fst.fst.store import context_digest
from summit_fst.language.network import Token, WordNetwork


class Compiler:
    """Holds C, P and L for one vocabulary, and composes them with its word networks."""

    def __init__(
        self,
        tokens: Sequence[Token],
        variants: Sequence[Sequence[Variant]],
        phonetics: Phonetics,
        context_classes: np.ndarray,
        show_kept_rules: bool = False,
        is_part: bool = False,
    ) -> None:
        """A part is for another graph to call. A network that makes calls can have no marks."""
        alphabet = phonetics.alphabet
        self._is_part, self._calls = is_part, call_digits(tokens, alphabet)
        nonterminal = alphabet.end if is_part else alphabet.mark if self._calls else None
        self._tokens, self._phones = tuple(tokens), phonetics.phones
        self._context = ContextDependency(phonetics, context_classes, nonterminal)
        self._digest = context_digest(context_classes)
        self._phonology, self._lexicon = None, None
        if not show_kept_rules:
            self._lexicon = pronunciation_networks(tokens, variants, phonetics, is_part)
        if self._lexicon is None:
            self._phonology = phonology_fst(phonetics, show_kept_rules) if phonetics.rules else None
            self._lexicon = lexicon_fst(tokens, variants, phonetics, is_part)

    def compile(
        self,
        network: WordNetwork,
        minimize: bool = True,
        report: Callable[[str], None] = lambda step: None,
    ) -> CompiledGraph:
        """To be minimized, the network must be deterministic and have no epsilon arcs."""
        labels = network.token + 1
        grammar = from_arrays(
            network.source, network.target, labels, labels, network.cost, network.final_cost
        )
        # Without P, a C that holds back no phone only splits states by the phone before them.
        # The graph then stays deterministic, and next to none of its states could be merged.
        again = minimize and (self._phonology is not None or self._context.looks_ahead)
        steps = 4 if again else 3
        report(f"spelling the words in phones (1 of {steps})")
        fst = composed(self._lexicon, grammar)
        if is_empty(fst) and self._is_part:  # Its calls lead nowhere.
            return self._as_arrays(from_arrays([], [], [], [], [], [np.inf]))
        if is_empty(fst):
            raise SummitError(
                "no sentence can be pronounced with this model",
                "Give the words' pronunciations with lexicon=PATH.",
            )
        if minimize:
            report(f"minimizing (2 of {steps})")
            fst = optimized(fst)
        report(f"adding the phones' contexts (3 of {steps})")
        if self._phonology is not None:
            fst = without_epsilons(composed(self._phonology, fst))
        fst = without_epsilons(composed(self._context.fst, fst))
        if again:
            report("minimizing again (4 of 4)")
            fst = optimized(fst)
        return self._as_arrays(fst)

    def _as_arrays(self, fst: Fst) -> CompiledGraph:
        start, source, arcs, final_cost = to_arrays(fst)
        renumbered = np.arange(len(final_cost))
        renumbered[[0, start]] = start, 0
        spoken = (arcs["input"] >= self._context.first_label) & (arcs["input"] < FIRST_NONTERMINAL)
        rows, final_cost = np.empty(len(arcs), ROW), final_cost[renumbered]
        rows["source"], rows["target"] = renumbered[source], renumbered[arcs["target"]]
        rows["unit"], rows["token"], rows["cost"] = ~arcs["input"], arcs["output"] - 1, arcs["cost"]
        labels, rows["unit"][spoken] = np.unique(arcs["input"][spoken], return_inverse=True)
        if self._is_part:
            rows, final_cost = with_exit(rows, final_cost)
        elif self._calls:
            by_source = np.argsort(rows["source"], kind="stable")
            rows, final_cost = with_calls(rows[by_source], final_cost, self._calls)
        laid_out = sorted_arcs(
            rows["source"], rows["target"], rows["unit"], rows["token"], rows["cost"], final_cost
        )
        units = self._context.units(labels).astype(np.int32)
        return CompiledGraph(laid_out, units, self._phones, self._digest, self._tokens)
