"""Usage: summit compile GRAMMAR [KEY=VALUE]...
       summit compile lm=PATH [KEY=VALUE]...

Prints the graph's sizes, and names the words whose pronunciations were guessed.
Warns of sentences that sound nearly alike and give different results.

  lm=PATH        in place of a grammar, an ARPA file or example sentences
  rule=NAME      the grammar's active rule, or several: rule=[call,help]
  classes=PATH   a class file; classes.NAME=PATH fills one class from a list
  lexicon=PATH   pronunciations, which come before the model's
  model=DIR      default: the model in the package
  out=PATH       write the graph, which grammar= then takes
  fst=PATH       write it as an OpenFst file with symbol tables
  draw=PATH      draw it: .dot, or with Graphviz .svg, .png or .pdf
  arpa=PATH      write the n-gram of lm= as ARPA

Example: summit compile lights out=lights.graph
"""

import logging
from pathlib import Path

from summit_fst.cli.arguments import Arguments
from summit_fst.cli.class_options import given_classes
from summit_fst.compiling.confusions import confusions_notice
from summit_fst.compiling.source import GraphSource
from summit_fst.conf.compose import compose_for_model
from summit_fst.errors import SummitError
from summit_fst.formats.language.arpa import write_arpa
from summit_fst.formats.text.signatures import is_graph_file
from summit_fst.fst.export import write_drawing, write_openfst
from summit_fst.fst.store import write_graph
from summit_fst.language.grammar import Grammar, find_grammar
from summit_fst.models.folder import open_model

KEYS = ("lm", "rule", "classes", "lexicon", "model", "out", "fst", "draw", "arpa")
_log = logging.getLogger(__name__)


def run(arguments: Arguments) -> int:
    lm, lexicon = arguments.path("lm"), arguments.path("lexicon")
    grammar = None if lm and not arguments.positional else Path(*arguments.exactly("GRAMMAR"))
    source = GraphSource(
        grammar, lm, arguments.options.get("rule"), given_classes(arguments), lexicon
    )
    if "arpa" in arguments.options and lm is None:
        raise SummitError("arpa= writes an n-gram", "Give lm= in place of the grammar.")
    _check_outputs(arguments, [grammar and find_grammar(grammar), lm, lexicon])

    model = open_model(arguments.path("model"))
    graph = source.graph(model, compose_for_model(model.config, arguments.overrides))
    for key, write in (("out", write_graph), ("fst", write_openfst), ("draw", write_drawing)):
        if path := arguments.path(key):
            write(path, graph)
    if path := arguments.path("arpa"):
        write_arpa(path, source.ngrams(model)[0])
    if graph.grammar and (
        alike := confusions_notice(Grammar.from_json(graph.grammar), model, lexicon)
    ):
        _log.warning("%s: %s", grammar, alike)
    words = len({token.text for token in graph.tokens if token.kind == "word"})
    states, arcs = len(graph.arcs.final_cost), len(graph.arcs.target)
    print(f"{grammar or lm}: {words:,} words, {states:,} states, {arcs:,} arcs")
    return 0


def _check_outputs(arguments: Arguments, inputs: list[Path | None]) -> None:
    inputs = [*inputs, arguments.path("classes"), *arguments.class_files.values()]
    for key in ("out", "fst", "draw", "arpa"):
        output = arguments.path(key)
        if output is None or not output.is_file():
            continue
        if any(path and path.exists() and output.samefile(path) for path in inputs):
            raise SummitError("this is one of the inputs", "Write to another path.", output)
        if key == "out" and output.stat().st_size and not is_graph_file(output):
            raise SummitError("this is not a compiled graph", "Write to another path.", output)
