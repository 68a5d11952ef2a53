"""L: from phones to tokens, with optional silence."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from summit_fst.formats.text.files import word_key
from summit_fst.fst.alphabet import Alphabet
from summit_fst.fst.nonterminals import call_digits
from summit_fst.fst.openfst import Fst, arc_sorted, from_arrays
from summit_fst.fst.phonetics import Phonetics, Variant, arc_key, choice_costs, variant_key
from summit_fst.language.network import Token

# Silence may only follow a word, and a mark may follow silence, so each string has one path.
_AFTER_WORD, _AFTER_SILENCE, _AFTER_MARK, _WORD_START, _FINAL = range(5)
_GARBAGE_PHONE_COST = 2.0  # Beyond the uniform choice, so that words win where they fit.


class _Arcs:
    def __init__(self) -> None:
        self.rows: list[tuple[int, int, int, int, float]] = []
        self.states = _FINAL + 1

    def new_state(self) -> int:
        self.states += 1
        return self.states - 1

    def add(self, source: int, target: int, labels: list[int], token: int, cost: float) -> None:
        """A chain of arcs. The first carries the token and the cost."""
        for position, label in enumerate(labels, 1):
            following = target if position == len(labels) else self.new_state()
            self.rows.append((source, following, label, token, cost))
            source, token, cost = following, 0, 0.0

    def add_with_pause(
        self, labels: list[int], token: int, cost: float, silence: int, probability: float
    ) -> None:
        """A word with its own probability that a pause follows."""
        fork, last = _WORD_START, labels[-1]
        if len(labels) > 1:
            fork = self.new_state()
            self.add(_WORD_START, fork, labels[:-1], token, cost)
            token, cost = 0, 0.0
        pause, no_pause = choice_costs(probability)
        self.add(fork, _AFTER_SILENCE, [last, silence], token, cost + pause)
        self.add(fork, _AFTER_MARK, [last], token, cost + no_pause)


def lexicon_fst(
    tokens: Sequence[Token],
    variants: Sequence[Sequence[Variant]],
    phonetics: Phonetics,
    is_part: bool = False,
) -> Fst:
    """Token k has output label k + 1, and if it is a word, the pronunciations `variants[k]`.

    A part begins and ends with a word: the pauses around it are its caller's.
    """
    alphabet, arcs = phonetics.alphabet, _Arcs()
    pause, no_pause = choice_costs(phonetics.silence_probability)
    if phonetics.optional_silence:
        arcs.add(_AFTER_WORD, _AFTER_SILENCE, [alphabet.silence], 0, pause)
    else:
        no_pause = 0.0
    # A pause may be longer than any one segment.
    arcs.add(_AFTER_SILENCE, _AFTER_SILENCE, [alphabet.silence], 0, 0.0)
    between_words = ((_AFTER_WORD, no_pause), (_AFTER_SILENCE, 0.0), (_AFTER_MARK, 0.0))
    for state, cost in between_words:
        arcs.add(state, _WORD_START, [alphabet.word], 0, cost)
        if state == _AFTER_WORD or not is_part:
            arcs.add(state, _FINAL, [alphabet.end], 0, 0.0 if is_part else cost)

    for index, digits in call_digits(tokens, alphabet).items():
        for state, cost in between_words:
            arcs.add(state, _AFTER_WORD, [alphabet.mark, *digits], index + 1, cost)

    seen: Counter[object] = Counter()
    for label, (token, pronunciations) in enumerate(zip(tokens, variants, strict=True), 1):
        seen[token.kind] += 1
        if token.kind == "mark":
            symbols = [alphabet.mark, *alphabet.number(seen["mark"] - 1)]
            for state, cost in between_words:
                arcs.add(state, _AFTER_MARK, symbols, label, cost)
        elif token.kind == "garbage":
            _add_garbage(arcs, alphabet, label, seen["garbage"])
        for phones, cost in pronunciations:
            own_pause = None
            if phonetics.corrections or phonetics.arc_probabilities:
                key = variant_key(word_key(token.text), phones)
                cost -= phonetics.corrections.get(key, 0)
                own_pause = phonetics.arc_probabilities.get(arc_key(key))
            labels = [alphabet.label[phone] for phone in phones]
            after = (
                _AFTER_SILENCE if labels[-1] == alphabet.silence and not is_part else _AFTER_WORD
            )
            # A word with silence in it could be taken for a shorter word and a pause.
            homophone = seen[phones] + (alphabet.silence in labels)
            labels += alphabet.number(homophone)
            seen[phones] += 1
            if own_pause and after == _AFTER_WORD and phonetics.optional_silence and not is_part:
                arcs.add_with_pause(labels, label, cost, alphabet.silence, own_pause)
            else:
                arcs.add(_WORD_START, after, labels, label, cost)

    final = np.full(arcs.states, np.inf)
    final[_FINAL] = 0
    source, target, input, output, costs = np.array(arcs.rows).T
    start = _AFTER_MARK if is_part else _AFTER_WORD
    return arc_sorted(from_arrays(source, target, input, output, costs, final, start), "olabel")


def _add_garbage(arcs: _Arcs, alphabet: Alphabet, label: int, number: int) -> None:
    """One or more of any phone. No word starts with a digit, so one sets it apart."""
    first, more = arcs.new_state(), arcs.new_state()
    arcs.add(_WORD_START, first, alphabet.number(number), label, 0.0)
    cost = math.log(len(alphabet.phones)) + _GARBAGE_PHONE_COST
    for phone in alphabet.label.values():
        arcs.add(more, more, [phone], 0, cost if phone != alphabet.silence else 0.0)
        if phone != alphabet.silence:
            arcs.add(first, more, [phone], 0, cost)
    arcs.add(more, _AFTER_WORD, alphabet.number(1), 0, 0.0)
