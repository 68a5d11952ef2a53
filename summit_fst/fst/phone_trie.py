"""Pronunciations as a trie of phones, from a lexicon or from the words of a compiled graph."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from summit_fst.fst.compiled import (
    ACTION_STEP,
    CALL,
    FIRST_NONTERMINAL,
    PHONE,
    STARTS_WORD,
    Arcs,
    CompiledGraph,
)
from summit_fst.jit import inline_kernel, int64, tight_kernel
from summit_fst.language.network import NO_SYMBOL

MOST_PHONES = 40  # in a word; a longer one has no neighbours
_PAUSE, _EPSILON, _BARRED, _BEGINS, _GOES_ON = range(5)  # what an arc is to a word


class PhoneTrie(NamedTuple):
    """By node. Node 0 is the root, and stands for none."""

    phone: np.ndarray  # uint16
    child: np.ndarray  # int32: the first
    sibling: np.ndarray  # int32: the next; the root's holds how many nodes there are
    cost: np.ndarray  # float32: of the word that ends here, or infinite


def _empty(nodes: int) -> PhoneTrie:
    links = np.zeros((2, nodes), np.int32)
    links[1, 0] = 1
    return PhoneTrie(np.zeros(nodes, np.uint16), links[0], links[1], np.zeros(0, np.float32))


def _ended(trie: PhoneTrie, ends: np.ndarray, costs: np.ndarray) -> PhoneTrie:
    cost = np.full(trie.sibling[0], np.inf, np.float32)
    np.minimum.at(cost, ends, costs)
    cost[0] = np.inf
    phone, child, sibling = (own[: len(cost)].copy() for own in trie[:3])
    return PhoneTrie(phone, child, sibling, cost)


@inline_kernel
def _child(trie: PhoneTrie, node: int, phone: int) -> int:
    """It is added if it is new."""
    child = int64(trie.child[node])
    while child and trie.phone[child] != phone:
        child = int64(trie.sibling[child])
    if not child:
        child = int64(trie.sibling[0])
        trie.sibling[0] += 1
        trie.phone[child], trie.sibling[child], trie.child[node] = phone, trie.child[node], child
    return child


@tight_kernel
def _insert(trie: PhoneTrie, phones: np.ndarray, lengths: np.ndarray, ends: np.ndarray) -> None:
    at = 0
    for word in range(len(lengths)):
        for place in range(at, at + lengths[word]):
            ends[word] = _child(trie, ends[word], phones[place])
        at += lengths[word]


def lexicon_trie(sounds: Sequence[Sequence[int]], costs: Sequence[float]) -> PhoneTrie:
    phones, lengths = np.fromiter(chain(*sounds), np.int64), np.array([*map(len, sounds)], np.int64)
    trie, ends = _empty(len(phones) + 1), np.zeros(len(sounds), np.int64)
    _insert(trie, phones, lengths, ends)
    return _ended(trie, ends, np.array(costs, np.float32))


def node_of(trie: PhoneTrie, sound: Sequence[int]) -> int:
    node = 0
    for phone in sound:
        node = trie.child[node]
        while node and trie.phone[node] != phone:
            node = trie.sibling[node]
        if not node:
            break
    return int(node)


@tight_kernel
def _walk(
    arcs: Arcs,
    by_arc: tuple[np.ndarray, np.ndarray],
    sources: np.ndarray,
    trie: PhoneTrie,
    stack: np.ndarray,
    links: np.ndarray,
) -> int:
    """Fills `links` with each word's source, node, and state after a pause. Returns how many."""
    (role, phone), count = by_arc, 0
    for source in sources:
        depth = 0
        stack[0, 0], stack[0, 1], stack[0, 2] = arcs.first[source], arcs.first[source + 1], 0
        while depth >= 0 and count < len(links) and trie.sibling[0] < len(trie.phone):
            arc, node = stack[depth, 0], stack[depth, 2]
            if arc == stack[depth, 1]:
                depth -= 1
                continue
            stack[depth, 0] += 1
            target, is_next = arcs.target[arc], role[arc] == (_GOES_ON if node else _BEGINS)
            if role[arc] == _PAUSE and node:
                links[count, 0], links[count, 1], links[count, 2] = source, node, target
                count += 1
            elif (is_next or role[arc] == _EPSILON) and depth + 1 < len(stack):
                depth += 1
                stack[depth, 0], stack[depth, 1] = arcs.first[target], arcs.first[target + 1]
                stack[depth, 2] = _child(trie, node, int64(phone[arc])) if is_next else node
    return count


def graph_words(graph: CompiledGraph, silence: int) -> tuple[PhoneTrie, np.ndarray]:
    """A grammar's fixed words, with a row of (source, node, target) for each place of each.

    Sources and targets are the states after a pause, in which no phone's context is left.
    """
    arcs, is_spoken = graph.arcs, graph.arcs.unit >= 0
    phone, starts_word = (graph.units[arcs.unit.clip(0), column] for column in (PHONE, STARTS_WORD))
    role = np.where(is_spoken, np.where(starts_word, _BEGINS, _GOES_ON), _EPSILON).astype(np.int8)
    role[is_spoken & (phone == silence)] = _PAUSE
    sources = arcs.target[role == _PAUSE]
    entries = arcs.target[arcs.unit <= ~(FIRST_NONTERMINAL + ACTION_STEP * CALL)]
    if len(entries):  # A called part is left by its last state, and free text is the last part.
        has_free_text = any(token.symbol != NO_SYMBOL for token in graph.tokens)
        free_text = entries.max() if has_free_text else len(arcs.final_cost)
        is_exit = np.zeros(len(arcs.final_cost), bool)
        is_exit[np.r_[entries - 1, -1]] = True
        role[is_exit[arcs.target] & ~is_spoken] = _PAUSE
        role[arcs.unit <= ~FIRST_NONTERMINAL] = _BARRED
        sources = np.r_[sources, entries]
        sources = sources[sources < free_text]
    is_garbage = np.array([token.kind == "garbage" for token in graph.tokens] + [False])
    role[is_garbage[arcs.token]] = _BARRED
    room = 8 * len(arcs.target) + 1000  # Words share their ends in a graph, but not in a trie.
    trie, links, stack = (
        _empty(room),
        np.empty((room, 3), np.int32),
        np.empty((MOST_PHONES, 3), int),
    )
    links = links[: _walk(arcs, (role, phone), np.unique(sources), trie, stack, links)]
    return _ended(trie, links[:, 1], np.zeros(len(links), np.float32)), links
