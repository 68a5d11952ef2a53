"""Grammars in JSGF, SRGS or as a list of phrases: read, matched, sampled and expanded to G."""

from summit_fst.language.grammar.expansion import grammar_network, rule_networks
from summit_fst.language.grammar.files import find_grammar, grammar_format
from summit_fst.language.grammar.grammar import Grammar
from summit_fst.language.grammar.limits import GrammarLimits
from summit_fst.language.grammar.linker import load_grammar
from summit_fst.language.grammar.matcher import Match
from summit_fst.language.grammar.sampling import sample_sentences

__all__ = [
    "Grammar",
    "GrammarLimits",
    "Match",
    "find_grammar",
    "grammar_format",
    "grammar_network",
    "load_grammar",
    "rule_networks",
    "sample_sentences",
]
