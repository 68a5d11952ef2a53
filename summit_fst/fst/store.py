"""A compiled graph as one file: safetensors, with its text in a JSON array of bytes."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from summit_fst.errors import SummitError
from summit_fst.formats.arrays import arrays_digest, read_arrays, write_arrays
from summit_fst.fst.compiled import Arcs, CompiledGraph, Rescoring
from summit_fst.language.backoff import BackoffMachine
from summit_fst.language.network import Token

FORMAT_VERSION = 2  # Version 2 may have nonterminals, and values and scripts in its grammar.
_HEADER = "summit-fst graph"
_DIGEST = "sha256"


def _as_bytes(text: str) -> np.ndarray:
    return np.frombuffer(text.encode(), np.uint8)


def write_graph(path: Path, graph: CompiledGraph) -> None:
    header = {
        "format_version": FORMAT_VERSION,
        "phones": graph.phones,
        "contexts": graph.contexts,
        "tokens": list(zip(*graph.tokens, strict=True)),
        "grammar": graph.grammar,
        "notices": graph.notices,
    }
    records = {"arcs": graph.arcs, **(graph.rescoring._asdict() if graph.rescoring else {})}
    arrays = {_HEADER: _as_bytes(json.dumps(header)), "units": graph.units}
    for prefix, record in records.items():
        arrays |= {f"{prefix}.{name}": array for name, array in record._asdict().items()}
    write_arrays(path, arrays | {_DIGEST: _as_bytes(arrays_digest(arrays))})


def read_graph(path: Path) -> CompiledGraph:
    arrays = read_arrays(path)

    def record(prefix: str, kind: Any) -> Any:
        return kind(*(arrays[f"{prefix}.{name}"] for name in kind._fields))

    try:
        header = json.loads(arrays[_HEADER].tobytes())
        if header["format_version"] > FORMAT_VERSION:
            problem = f"the graph has format {header['format_version']}, from a later version"
            raise SummitError(problem, "Upgrade summit-fst, or compile it again.", path)
        # The kernels trust every index, so a damaged array must not reach them.
        if arrays.pop(_DIGEST).tobytes().decode() != arrays_digest(arrays):
            raise ValueError(_DIGEST)
        rescoring = None
        if "first.cost" in arrays:
            rescoring = Rescoring(*(record(name, BackoffMachine) for name in Rescoring._fields))
        return CompiledGraph(
            record("arcs", Arcs),
            arrays["units"],
            tuple(header["phones"]),
            header["contexts"],
            tuple(map(Token._make, zip(*header["tokens"], strict=True))),
            rescoring,
            header["grammar"],
            tuple(header["notices"]),
        )
    except (KeyError, ValueError, TypeError) as error:
        problem = "this is damaged, or is no compiled graph"
        raise SummitError(problem, "Make it again with `summit compile`.", path) from error


def first_contexts(classes: np.ndarray) -> np.ndarray:
    """For each context, the flat index of the first that scores alike, which stands for it."""
    _, first, inverse = np.unique(classes, return_index=True, return_inverse=True)
    return first[inverse].reshape(classes.shape)


def context_digest(classes: np.ndarray) -> str:
    """The same for two models exactly if they tell the same contexts apart."""
    return arrays_digest({"first": first_contexts(classes).astype("<i4")})
