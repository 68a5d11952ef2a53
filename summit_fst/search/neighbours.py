"""The words of a trie that fit about as well as one word of a path, in its place.

The phones on either side stay, and their inner edges may move. The search goes depth first, and
leaves a branch that the best of free phones could no longer bring within the beam.
"""

from typing import NamedTuple

import numpy as np

from summit_fst.acoustic.table import Observations
from summit_fst.fst.phone_trie import MOST_PHONES, PhoneTrie
from summit_fst.jit import int64, tight_kernel
from summit_fst.search.free_phones import FreePhones
from summit_fst.search.trellis import Options, boundary_cost, segment_cost

_BEAM = 4.0
_HOPELESS = 16.0  # behind the free phones
_PHONE_COST = 0.8  # Without one, free phones would promise far more than any word can keep.
_MOST_FOUND = 512
FOUND = np.dtype([("node", "i8"), ("cost", "f8")])


class _Tables(NamedTuple):
    """Landmarks count from the first of the place."""

    segments: np.ndarray  # [phone, begin, end - begin - 1], with the landmarks inside
    transitions: np.ndarray  # [landmark, phone, left]
    ahead: np.ndarray  # [left, landmark]: the least cost of the rest, if the word may go on
    entered: np.ndarray  # [phone, landmark]: the least cost of the rest, if it begins here
    closing: np.ndarray  # [left, landmark]: the cost of the rest, if the word ends here
    ends: np.ndarray  # [depth, landmark]: the cost of the phones so far, if they end there
    nodes: np.ndarray  # by depth


@tight_kernel
def _fill(
    tables: _Tables, heard: Observations, options: Options, free: FreePhones, at: int
) -> None:
    phones, count, width = tables.segments.shape
    for begin in range(count):
        reach = min(min(width, count - begin), heard.graph.reach[at + begin] - at - begin)
        for phone in range(phones):
            for left in range(phones):
                model = free.transition[phone, left]
                tables.transitions[begin, phone, left] = boundary_cost(
                    heard, options, at + begin, model
                )
            inside = 0.0
            for step in range(reach):
                segment = heard.graph.between[at + begin, step]
                if segment >= 0:
                    cost = segment_cost(heard, options, segment, free.segment[phone])
                    tables.segments[phone, begin, step] = inside + cost
                inside += boundary_cost(heard, options, at + begin + step + 1, free.internal[phone])


@tight_kernel
def _look_ahead(tables: _Tables, after: int, silence: int) -> None:
    """`after` is the phone that closes the place. Silence may last, and may be left out."""
    phones, count, width = tables.segments.shape
    if after == silence:
        for left in range(phones):
            tables.closing[left, count] = tables.ahead[left, count] = 0
    for begin in range(count - 1, -1, -1):
        for phone in range(phones):
            going_on = closing = np.inf
            for step in range(min(width, count - begin)):
                cost, end = tables.segments[phone, begin, step], begin + step + 1
                going_on = min(going_on, cost + _PHONE_COST + tables.ahead[phone, end])
                if phone == after and (end == count or after == silence):
                    closing = min(
                        closing, cost + (0 if end == count else tables.closing[phone, end])
                    )
            tables.entered[phone, begin] = going_on - _PHONE_COST
            for left in range(phones):
                entry = tables.transitions[begin, phone, left]
                if phone == after:
                    tables.closing[left, begin] = entry + closing
                least = entry + min(going_on, closing)
                tables.ahead[left, begin] = min(tables.ahead[left, begin], least)


@tight_kernel
def _extend(tables: _Tables, depth: int, left: int, phone: int, cutoff: float) -> bool:
    """Take a phone from one depth to the next. Returns whether it ends anywhere within `cutoff`."""
    count, width = tables.segments.shape[1:]
    old, new, is_alive = tables.ends[depth], tables.ends[depth + 1], False
    for end in range(count + 1):
        new[end] = np.inf
    for begin in range(count):
        cost = old[begin] + tables.transitions[begin, phone, left]
        if cost + tables.entered[phone, begin] <= cutoff:
            for step in range(min(width, count - begin)):
                total, end = cost + tables.segments[phone, begin, step], begin + step + 1
                if total < new[end] and total + tables.ahead[phone, end] <= cutoff:
                    new[end], is_alive = total, True
    return is_alive


@tight_kernel
def _closed(tables: _Tables, depth: int, phone: int) -> float:
    least = np.inf
    for end in range(tables.ends.shape[1]):
        least = min(least, tables.ends[depth, end] + tables.closing[phone, end])
    return least


@tight_kernel
def _open(tables: _Tables, before: int, silence: int, sound: np.ndarray) -> float:
    """Take the phone that opens the place. Returns the cost of the place with its own word."""
    ends, (count, width) = tables.ends[0], tables.segments.shape[1:]
    for begin in range(count if before == silence else 1):
        cost = ends[begin] + tables.transitions[begin, before, before] if begin else 0.0
        for step in range(min(width, count - begin)):
            end = begin + step + 1
            ends[end] = min(ends[end], cost + tables.segments[before, begin, step])
    if before == silence:
        ends[0] = 0
    for depth in range(len(sound)):
        _extend(tables, int64(depth), sound[depth - 1] if depth else before, sound[depth], 1e30)
    return _closed(tables, len(sound), sound[-1])


@tight_kernel
def _search(tables: _Tables, trie: PhoneTrie, before: int, cutoff: float, found: np.ndarray) -> int:
    """Returns how many words were found. The latest are in the ring `found`."""
    nodes, depth, count = tables.nodes, int64(0), 0
    nodes[0] = trie.child[0]
    while depth >= 0:
        node = nodes[depth]
        if node:
            phone, left = int64(trie.phone[node]), before
            if depth:
                left = int64(trie.phone[nodes[depth - 1]])
            if _extend(tables, depth, left, phone, cutoff):
                cost = _closed(tables, depth + 1, phone) if trie.cost[node] < np.inf else np.inf
                if cost < cutoff:
                    found[count % len(found)].node, found[count % len(found)].cost = node, cost
                    count, cutoff = count + 1, min(cutoff, cost + 2 * _BEAM)
                if depth + 1 < MOST_PHONES:
                    depth += 1
                    nodes[depth] = trie.child[node]
                    continue
        else:
            depth -= 1
        if depth >= 0:
            nodes[depth] = trie.sibling[nodes[depth]]
    return count


class WordPlace:
    """From the landmark at which the phone `before` begins, to that at which `after` ends."""

    def __init__(
        self,
        heard: Observations,
        options: Options,
        free: FreePhones,
        landmarks: tuple[int, int],
        phones: np.ndarray,
    ) -> None:
        """`phones` are the one before, the word's, and the one after."""
        (first, last), size = landmarks, len(free.cost)
        count, width = last - first, min(heard.graph.between.shape[1], last - first)
        self._before, sound = int(phones[0]), phones[1:-1].astype(np.int64)
        self._tables = tables = _Tables(
            np.full((size, count, width), np.inf, np.float32),
            np.empty((count, size, size), np.float32),
            np.full((size, count + 1), np.inf, np.float32),
            np.full((size, count + 1), np.inf, np.float32),
            np.full((size, count + 1), np.inf, np.float32),
            np.full((MOST_PHONES + 1, count + 1), np.inf, np.float32),
            np.zeros(MOST_PHONES, np.int64),
        )
        _fill(tables, heard, options, free, first)
        _look_ahead(tables, int(phones[-1]), free.silence)
        self.own_cost = _open(tables, self._before, free.silence, sound)
        self.free_cost = float((tables.ends[0] + tables.ahead[self._before]).min())

    def words(self, trie: PhoneTrie) -> np.ndarray:
        """Records of FOUND. The path's own word is among them if it is within the beam."""
        cutoff, found = (
            min(self.own_cost + _BEAM, self.free_cost + _HOPELESS),
            np.empty(_MOST_FOUND, FOUND),
        )
        return found[: _search(self._tables, trie, self._before, cutoff, found)]
