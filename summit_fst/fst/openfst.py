"""pynini, and the way between its transducers and arrays.

Arrays go through OpenFst's binary format for constant FSTs, which is two flat tables: a call for
each arc would take longer than determinization does.
"""

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from summit_fst.errors import SummitError

try:
    import pynini
    import pywrapfst
except ImportError as error:
    raise SummitError(
        "compiling a graph needs pynini, which is not installed",
        "Run `pip install pynini` (x86-64 Linux) or `conda install -c conda-forge pynini`, or run "
        "`summit compile` on another machine and give its output as grammar=.",
    ) from error

Fst = Any
ARC = np.dtype([("input", "<i4"), ("output", "<i4"), ("cost", "<f4"), ("target", "<i4")])
_STATE = np.dtype(
    [("final", "<f4"), ("first", "<u4"), ("arcs", "<u4"), ("no_input", "<u4"), ("no_output", "<u4")]
)
_HEADER = struct.Struct("<ii5si8siiQqqq")
_MAGIC, _UNALIGNED_VERSION, _EXPANDED = 2125659606, 2, 1
_COST_STEP = 1e-4


def from_arrays(source: Any, target: Any, input: Any, output: Any, cost: Any, final: Any) -> Fst:
    """A transducer from state 0, with a value by arc in each array but `final`."""
    source = np.asarray(source, np.int64)
    arcs, states = np.empty(len(source), ARC), np.empty(len(final), _STATE)
    arcs["input"], arcs["output"], arcs["cost"], arcs["target"] = input, output, cost, target
    states["final"] = final
    # OpenFst does not check its weights, and would determinize a NaN for ever.
    if not ((arcs["cost"] > -np.inf).all() and (states["final"] > -np.inf).all()):
        remedy = "Give weights and probabilities of ordinary size."
        raise SummitError("a weight is too large or too small to compute with", remedy)
    states["arcs"] = np.bincount(source, minlength=len(states))
    states["first"] = np.cumsum(states["arcs"]) - states["arcs"]
    states["no_input"] = np.bincount(source[arcs["input"] == 0], minlength=len(states))
    states["no_output"] = np.bincount(source[arcs["output"] == 0], minlength=len(states))
    kind = (_MAGIC, 5, b"const", 8, b"standard", _UNALIGNED_VERSION, 0, _EXPANDED)
    header = _HEADER.pack(*kind, 0, len(states), len(arcs))
    data = header + states.tobytes() + arcs[np.argsort(source, kind="stable")].tobytes()
    return pynini.Fst.from_pywrapfst(pywrapfst.Fst.read_from_string(data))


def to_arrays(fst: Fst) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    """The start state, each arc's source, the arcs, and each state's final cost."""
    data = pywrapfst.convert(fst, "const").write_to_string()
    *_, start, state_count, arc_count = _HEADER.unpack_from(data)
    states = np.frombuffer(data, _STATE, state_count, _HEADER.size)
    arcs = np.frombuffer(data, ARC, arc_count, _HEADER.size + states.nbytes)
    return start, np.repeat(np.arange(state_count), states["arcs"]), arcs, states["final"]


def chain(input: Sequence[int], output: Sequence[int], cost: float = 0.0) -> Fst:
    """The transducer of one pair of strings."""
    length = max(len(input), len(output))
    input, output = ([*side, *[0] * (length - len(side))] for side in (input, output))
    final = [*[np.inf] * length, cost]
    return from_arrays(range(length), range(1, length + 1), input, output, 0, final)


def any_of(labels: Sequence[int]) -> Fst:
    return from_arrays([0] * len(labels), 1, labels, labels, 0, [np.inf, 0])


def minimized(fst: Fst) -> Fst:
    """Minimize a deterministic transducer, in place, with each label and cost left where it is."""
    mapper = pywrapfst.EncodeMapper(encode_labels=True, encode_weights=True)
    return fst.encode(mapper).minimize(allow_nondet=True).decode(mapper)


def optimized(fst: Fst) -> Fst:
    """min(det(fst)), for a transducer whose input determines its output."""
    determinized = pynini.determinize(fst, delta=_COST_STEP / 10)
    return minimized(pynini.arcmap(determinized, map_type="quantize", delta=_COST_STEP))
