"""Random sentences of a grammar."""

import random
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, islice
from math import exp

from summit_fst.errors import SummitError
from summit_fst.language.grammar.grammar import Grammar
from summit_fst.language.grammar.limits import DEFAULT_LIMITS, GrammarLimits
from summit_fst.language.grammar.prune import least_steps
from summit_fst.language.grammar.tree import Call, Choice, Node, Phrase, Reference, Repeat, children

# Recursion may be likelier to grow than to end. After this many steps it takes the shortest way.
_FREE_STEPS = 1000
_ANY_TEXT = "something"
_MOST_DRAWS = 100  # for each sentence, since a grammar may refuse the values of all


def sample_sentences(
    grammar: Grammar, n: int, seed: int, limits: GrammarLimits = DEFAULT_LIMITS
) -> Iterator[str]:
    """`n` independent draws by the grammar's own probabilities. GARBAGE gives no words."""
    generator = random.Random(seed)
    least = least_steps(grammar.rules)

    @cache
    def cumulative_shares(node: Choice) -> list[float]:
        return list(accumulate(exp(-cost) for cost in node.costs()))

    def parts(node: Node, free: bool) -> list[Node]:
        if isinstance(node, Reference):
            return [grammar.rules[node.name]]
        if isinstance(node, Choice):
            if free:
                return generator.choices(node.items, cum_weights=cumulative_shares(node))
            return [min(node.items, key=least.__getitem__)]
        if isinstance(node, Repeat):
            times = node.least
            while free and times != node.most and generator.random() < node.probability:
                times += 1
            return [node.item] * times
        return list(children(node))

    def sentence(rule: str) -> str:
        words: list[str] = []
        stack, steps = [grammar.rules[rule]], 0
        while stack:
            node = stack.pop()
            steps += 1
            if steps + least[node] > limits.grammar_arcs:
                raise SummitError(
                    f"a sentence of the rule <{rule}> takes over {limits.grammar_arcs:,} steps",
                    "Use fewer or smaller repeats and references, or raise limits.grammar_arcs.",
                    *grammar.place_of_rule(rule),
                )
            if isinstance(node, Phrase):
                words += node.words
            elif isinstance(node, Call):
                words.append(_ANY_TEXT)
            stack += reversed(parts(node, steps < _FREE_STEPS))
        return " ".join(words)

    drawn = (sentence(generator.choice(grammar.rule_names)) for _ in range(_MOST_DRAWS * n))
    return islice((text for text in drawn if not grammar.refuses(text.split())), n)
