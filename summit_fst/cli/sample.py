"""Usage: summit sample GRAMMAR [KEY=VALUE]...

Prints sentences drawn by the grammar's own probabilities. GRAMMAR may be a compiled graph. It
needs no model.

  n=N            how many; default: 10
  seed=N         the same seed gives the same sentences; default: 0
  rule=NAME      the grammar's active rule, or several: rule=[call,help]
  classes=PATH   a class file; classes.NAME=PATH fills one class from a list

Example: summit sample weather n=5
"""

from summit_fst.cli.arguments import Arguments
from summit_fst.cli.grammar_options import given_grammar
from summit_fst.language.grammar import sample_sentences

KEYS = ("n", "seed", "rule", "classes")


def run(arguments: Arguments) -> int:
    count, seed = arguments.count("n", 10), arguments.count("seed", 0, least=0)
    grammar, limits = given_grammar(arguments)
    for sentence in sample_sentences(grammar, count, seed, limits):
        print(sentence)
    return 0
