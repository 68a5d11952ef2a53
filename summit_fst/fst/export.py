"""A compiled graph for other tools: as an OpenFst file, and as a Graphviz drawing."""

import shutil
import subprocess
from pathlib import Path

import numpy as np

from summit_fst.errors import SummitError
from summit_fst.formats.atomic import atomic_file, write_text
from summit_fst.fst.compiled import CompiledGraph
from summit_fst.fst.nonterminals import has_nonterminals

_MOST_DRAWN_ARCS = 2000
_EPSILON = "<eps>"


def _labelled(graph: CompiledGraph) -> tuple[np.ndarray, list[str], np.ndarray, list[str]]:
    """Each arc's input label, the labels' names, and the same for the output. 0 is epsilon."""
    if has_nonterminals(graph):
        problem = (
            "a graph with free text or skip words is no plain transducer, and cannot be exported"
        )
        raise SummitError(
            problem, "Pick a rule without them with rule=, or write the graph with out=."
        )
    has_left, has_right = graph.units[:, 0].any(), graph.units[:, 2].any()
    inputs = [_EPSILON] + [
        "#" * starts_word
        + (f"{graph.phones[left]}-" if has_left else "")
        + graph.phones[phone]
        + (f"+{graph.phones[right]}" if has_right else "")
        for left, phone, right, starts_word in graph.units.tolist()
    ]
    numbers = {_EPSILON: 0}
    by_token = [
        numbers.setdefault("_".join(token.text.split()), len(numbers)) * (token.kind == "word")
        if token.text
        else 0
        for token in graph.tokens
    ]
    output = np.array([0, *by_token])[graph.arcs.token + 1]
    return np.maximum(graph.arcs.unit + 1, 0), inputs, output, list(numbers)


def _sources(graph: CompiledGraph) -> np.ndarray:
    return np.repeat(np.arange(len(graph.arcs.final_cost)), np.diff(graph.arcs.first))


def write_openfst(path: Path, graph: CompiledGraph) -> None:
    """The first pass's transducer, from phones in context to words, with both symbol tables."""
    from summit_fst.fst.openfst import from_arrays, labelled_file

    arcs, (input, input_names, output, output_names) = graph.arcs, _labelled(graph)
    fst = from_arrays(_sources(graph), arcs.target, input, output, arcs.cost, arcs.final_cost)
    with atomic_file(path) as scratch:
        scratch.write_bytes(labelled_file(fst, input_names, output_names))


def _dot(graph: CompiledGraph) -> str:
    arcs, (input, input_names, output, output_names) = graph.arcs, _labelled(graph)
    lines = ["digraph {", "rankdir=LR; node [shape=circle];"]
    finals = np.flatnonzero(arcs.final_cost < np.inf)
    lines += [f"{state} [shape=doublecircle];" for state in finals]
    for arc, source in enumerate(_sources(graph)):
        label = input_names[input[arc]] if input[arc] else "ε"
        label += f" : {output_names[output[arc]]}" if output[arc] else ""
        label += f" / {arcs.cost[arc]:.2f}" if abs(arcs.cost[arc]) >= 0.005 else ""
        text = label.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
        lines.append(f'{source} -> {arcs.target[arc]} [label="{text}"];')
    return "\n".join([*lines, "}\n"])


def write_drawing(path: Path, graph: CompiledGraph) -> None:
    """Graphviz source, or for .svg, .png and .pdf, the picture that Graphviz makes of it."""
    form, count = path.suffix.lower()[1:], len(graph.arcs.target)
    if form in ("dot", "gv"):
        write_text(path, _dot(graph))
        return
    if form not in ("svg", "png", "pdf"):
        raise SummitError("this is no kind of drawing", "Use .dot, .svg, .png or .pdf.", path)
    if count > _MOST_DRAWN_ARCS:
        problem = f"the graph has {count:,} arcs, and a picture holds {_MOST_DRAWN_ARCS:,}"
        raise SummitError(problem, "Pick a smaller rule with rule=, or write a .dot file.", path)
    if shutil.which("dot") is None:
        raise SummitError("a picture needs Graphviz", "Install it, or write a .dot file.", path)
    drawn = subprocess.run(["dot", f"-T{form}"], input=_dot(graph).encode(), capture_output=True)
    if drawn.returncode:
        problem = f"Graphviz failed: {drawn.stderr.decode(errors='replace').strip()}"
        raise SummitError(problem, "Write a .dot file instead.", path)
    with atomic_file(path) as scratch:
        scratch.write_bytes(drawn.stdout)
