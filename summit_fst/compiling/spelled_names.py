"""Gives the letters of the `spelling` grammar the probabilities that they have in names.

As rules, thousands of names would be read at every start. So the grammar says only that a name is
any letters, and the compiler puts a network of the same sentences in that rule's place: a tree of
listed names, beside a bigram of letters for all other names.
"""

import gzip
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from itertools import islice, pairwise
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np

from summit_fst.conf.resources import bundled
from summit_fst.fst.cache import digest
from summit_fst.language.grammar import Grammar
from summit_fst.language.grammar.tree import Call, Node, Phrase, references, walk
from summit_fst.language.network import Token, WordNetwork

NAMES = "english-names.txt.gz"
PARTS = bundled("grammars") / "parts"
_GRAMMAR, _RULE = bundled("grammars") / "spelling.jsgf", "spelled_name"
_STAND_IN = Token("spelled name", "call")
_WORDS = {letter: [f"{letter.upper()}."] for letter in ascii_lowercase} | {"z": ["Z.", "zed"]}
_LISTED_SHARE = 0.6  # of the names that are spelled
_UNIFORM_SHARE = 0.1  # of the bigram, so that letters which make no name stay cheap enough
_MOST_NAMES = 40_000  # in all of a grammar's copies of the tree together
# Arcs of one letter that leave the same state are told apart by copies of its token.
_LISTED, _UNLISTED, _LAST = range(3)
_START, _END = "^", "$"


class _Arc(NamedTuple):
    source: str
    target: str
    letter: str
    copy: int
    probability: float


def names_digest(grammar: Grammar) -> str | None:
    """For the cache, since a grammar's text does not say how its names are weighted."""
    return digest((bundled("lexicons") / NAMES).read_bytes()) if _name_rules(grammar) else None


def with_stand_ins(grammar: Grammar) -> Grammar:
    """With one token for each spelled name, which `with_names` replaces."""
    calls = dict.fromkeys(_name_rules(grammar), Call(_STAND_IN.text))
    return replace(grammar, rules={**grammar.rules, **calls}) if calls else grammar


def with_names(network: WordNetwork) -> WordNetwork:
    """A deterministic network stays so. Stand-ins that lead to one state share their names."""
    stand_ins = [index for index, token in enumerate(network.tokens) if token == _STAND_IN]
    if not stand_ins:
        return network
    columns = (network.source, network.target, network.token, network.cost)
    old_arcs = list(zip(*(column.tolist() for column in columns), strict=True))
    uses = [arc for arc in old_arcs if arc[2] in stand_ins]
    ends = dict.fromkeys((target, token) for _, target, token, _ in uses)
    names = dict(islice(_names().items(), max(_MOST_NAMES // len(ends), 1)))
    tokens: dict[tuple[Token, int, int], int] = {}
    states: dict[tuple[str, int, int], int] = {}

    def number(token: Token, original: int, copy: int = 0) -> int:
        return tokens.setdefault((token, original, copy), len(tokens))

    def state(name: str, end: int, original: int) -> int:
        new = len(network.final_cost) + len(states)
        return end if name == _END else states.setdefault((name, end, original), new)

    arcs = [
        (source, target, number(network.tokens[token], token), cost)
        for source, target, token, cost in old_arcs
        if token not in stand_ins
    ]
    spelled = [*_tree(names), *_bigram(_names())]
    for end, original in ends:
        entries = [(source, cost) for source, *rest, cost in uses if rest == [end, original]]
        for arc in spelled:
            target = state(arc.target, end, original)
            is_first = arc.source == _START
            for source, cost in entries if is_first else [(state(arc.source, end, original), 0)]:
                for word in _WORDS[arc.letter]:
                    token = number(Token(word), original, arc.copy)
                    share = arc.probability / len(_WORDS[arc.letter])
                    arcs.append((source, target, token, cost - math.log(share)))
    *labels, costs = np.array(arcs).T
    sources, targets, numbers = (column.astype(np.int32) for column in labels)
    finals = np.r_[network.final_cost, np.full(len(states), np.inf, np.float32)]
    spoken = tuple(token for token, _, _ in tokens)
    return WordNetwork(spoken, sources, targets, numbers, costs.astype(np.float32), finals)


def _name_rules(grammar: Grammar) -> list[str]:
    """A class may have given the rule other words, and then it stays as it is."""
    letters = {(word,) for words in _WORDS.values() for word in words}
    return [
        name
        for name, body in grammar.rules.items()
        if name.rpartition(".")[2] == _RULE
        and (path := grammar.place_of_rule(name).path)
        and path.absolute() == _GRAMMAR
        and _phrases(grammar.rules[rule] for rule in references(body)) == letters
    ]


def _phrases(bodies: Iterable[Node]) -> set[tuple[str, ...]]:
    return {node.words for body in bodies for node in walk(body) if isinstance(node, Phrase)}


@cache
def _names() -> dict[str, int]:
    """With their counts, the commonest first."""
    lines = gzip.decompress((bundled("lexicons") / NAMES).read_bytes()).decode().splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {name: int(count) for name, count in rows}


def _tree(names: Mapping[str, int]) -> Iterator[_Arc]:
    """A state is the beginning of a longer name, and each name has two letters or more."""
    counts: Counter[str] = Counter()
    for name, count in names.items():
        for length in range(len(name)):
            counts[_START + name[:length]] += count
    shares = {start: 1 / count for start, count in counts.items()}
    shares[_START] *= _LISTED_SHARE
    for start, count in counts.items():
        if start != _START:
            yield _Arc(start[:-1], start, start[-1], _LISTED, count * shares[start[:-1]])
    for name, count in names.items():
        yield _Arc(_START + name[:-1], _END, name[-1], _LAST, count * shares[_START + name[:-1]])


def _bigram(names: Mapping[str, int]) -> Iterator[_Arc]:
    """A state is the last letter. An unlisted name is a rare one, so each name counts once."""
    pairs = Counter(pair for name in names for pair in pairwise(_START + name + _END))

    def following(before: str) -> dict[str, float]:
        total = sum(pairs[before, letter] for letter in _WORDS)
        uniform = _UNIFORM_SHARE / len(_WORDS)
        return {own: (1 - _UNIFORM_SHARE) * pairs[before, own] / total + uniform for own in _WORDS}

    def ending(letter: str) -> float:
        return (pairs[letter, _END] + 1) / (sum(pairs[letter, own] for own in [*_WORDS, _END]) + 2)

    for before in _START, *_WORDS:
        share = 1 - _LISTED_SHARE if before == _START else 1
        for letter, probability in following(before).items():
            yield _Arc(
                before, letter, letter, _UNLISTED, share * probability * (1 - ending(letter))
            )
            yield _Arc(before, _END, letter, _LAST, share * probability * ending(letter))
