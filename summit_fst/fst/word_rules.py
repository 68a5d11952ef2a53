"""P for one word at a time: what the phonological rules make of it, with no neighbours."""

from summit_fst.fst.openfst import chain, pynini
from summit_fst.fst.phonetics import Phonetics, Variant
from summit_fst.fst.phonology import phonology_fst

_MOST_VARIANTS = 16


class WordRules:
    def __init__(self, phonetics: Phonetics) -> None:
        self._alphabet, self._phonology = phonetics.alphabet, phonology_fst(phonetics)

    def apply(self, variant: Variant) -> list[Variant]:
        """The likeliest ways in which a lexicon's pronunciation is said."""
        alphabet = self._alphabet
        labels = [alphabet.word, *(alphabet.label[phone] for phone in variant.phones), alphabet.end]
        changed = pynini.compose(self._phonology, chain(labels, labels, variant.cost))
        paths = pynini.shortestpath(changed, nshortest=_MOST_VARIANTS).paths()
        costs: dict[tuple[str, ...], float] = {}
        while not paths.done():
            spoken = (label for label in paths.ilabels() if 0 < label < alphabet.word)
            if phones := tuple(alphabet.phones[label - 1] for label in spoken):
                costs[phones] = min(float(paths.weight()), costs.get(phones, float("inf")))
            paths.next()
        return [Variant(*item) for item in costs.items()]
