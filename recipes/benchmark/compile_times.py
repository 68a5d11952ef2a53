"""Times `summit compile`, and measures letter-to-sound.

Usage: compile_times.py [GRAMMAR]...   More grammars, to time beside the bundled ones.

Each time is the CPU time of a new process, start-up included, with no cached graph: the least of
three runs.
"""

import random
import sys
import tempfile
from pathlib import Path

from processes import compiled

from summit_fst.corpora.cmudict import cmudict_lexicon
from summit_fst.evaluation.pronunciation import held_out_errors

CALLS = "public <call> = call <contact> | hang up;"
NESTED_REPEATS = "#ABNF 1.0;\nlanguage en;\nroot $a;\n$a = $b<900>;\n$b = $c<900>;\n$c = go<900>;"
OPTIONAL_WORDS = f"public <a> = {' '.join(f'[w{number}]' for number in range(20_000))} stop;"
LONG_LIST = "#ABNF 1.0;\nlanguage en;\nroot $a;\n$a = $w<1-200>;\n$w = {};".format(
    "|".join(f"word{number}" for number in range(2000))
)


def measure(name, *words):
    best = min((compiled(*words, check=False) for _ in range(3)), key=lambda run: run.cpu)
    outcome = {0: "compiled", 2: "refused"}.get(best.status, "FAILED")
    print(f"| {name} | {outcome} | {best.cpu:.2f} s | {best.megabytes:.0f} MB |", flush=True)


def names(words, count):
    """Half of the surnames are spliced from two words, so that they must be guessed."""
    chosen = random.Random(0)
    for number in range(count):
        first, last, other = chosen.sample(words, 3)
        yield f"{first} {last[:4] + other[-4:] if number % 2 else last}".title()


def main():
    lexicon = cmudict_lexicon()
    print("| Grammar | Outcome | CPU time | Memory |\n|---|---|---|---|")
    for grammar in ("lights", "weather", *sys.argv[1:]):
        measure(Path(grammar).name, grammar)
    with tempfile.TemporaryDirectory() as folder:
        grammar, contacts = Path(folder) / "grammar", Path(folder) / "contacts.txt"
        grammar.write_text(CALLS)
        contacts.write_text("\n".join(names([word for word in lexicon if word.isalpha()], 10_000)))
        measure("a class of 10,000 names", grammar, f"classes.contact={contacts}")
        for name, text in (
            ("nested repeats", NESTED_REPEATS),
            ("20,000 optional words", OPTIONAL_WORDS),
            ("2,000 words up to 200 times", LONG_LIST),
        ):
            grammar.write_text(text)
            measure(name, grammar)
    print(held_out_errors(lexicon))


if __name__ == "__main__":
    main()
