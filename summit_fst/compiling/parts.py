"""A grammar's graph from pieces that are cached apart: free text, skip words and long lists."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from summit_fst.compiling.spelled_names import names_digest
from summit_fst.fst.cache import cached_graph
from summit_fst.fst.compiled import CompiledGraph
from summit_fst.fst.nonterminals import joined
from summit_fst.language.grammar import Grammar, GrammarLimits
from summit_fst.language.grammar.prune import prune
from summit_fst.language.grammar.skipping import SKIP_WORDS
from summit_fst.language.grammar.tree import FREE_TEXT, any_of, phrase

if TYPE_CHECKING:
    from summit_fst.compiling.builder import GraphBuilder


def grammar_graph(
    grammar: Grammar,
    limits: GrammarLimits,
    builder: Callable[[], "GraphBuilder"],
    inputs: tuple[object, object],
) -> CompiledGraph:
    """`inputs` are for the cache: those of the model, and those of the user's lexicon."""
    outline, text = grammar.outline, grammar.to_json()

    def make_main() -> CompiledGraph:
        if outline is None:
            return builder().from_grammar(grammar, limits)
        rules = prune(outline.rules, outline.rule_names)
        active = tuple(name for name in outline.rule_names if name in rules)
        pruned = replace(outline, rules=rules, rule_names=active)
        return builder().from_grammar(pruned, limits, is_outline=True)

    def part(name: str) -> CompiledGraph | None:
        if name == FREE_TEXT.name:
            return cached_graph((inputs[0], "free text"), lambda: builder().free_text())
        skip_words = any_of(map(phrase, grammar.manner.skippable))
        if not (body := skip_words if name == SKIP_WORDS else grammar.rules.get(name)):
            return None
        own = Grammar({"list": body}, ("list",), rule_places={"list": grammar.place_of_rule(name)})
        return cached_graph(
            (inputs, limits, "part", own.to_json()), lambda: builder().part(own, limits)
        )

    rules = outline.to_json() if outline else text
    main = cached_graph((inputs, limits, rules, names_digest(grammar)), make_main)
    names = dict.fromkeys(token.text for token in main.tokens if token.kind == "call")
    parts = {name: own for name in names if (own := part(name))}
    notices = (*main.notices, *(notice for own in parts.values() for notice in own.notices))
    return replace(joined(main, parts) if names else main, grammar=text, notices=notices)
