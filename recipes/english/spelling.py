"""Makes the two lists behind the `spelling` grammar: likely names, and words to spell with.

Usage: spelling.py

It needs the extra `names`. The names are those of Faker's locales that have Latin letters, and
those of the United States' census of 1990. The other words are the English model's commonest.
"""

import importlib
import pkgutil
import re
import textwrap
import unicodedata
from collections import Counter
from importlib.metadata import distribution
from importlib.resources import files
from string import ascii_lowercase

from faker.providers import person

from summit_fst.compiling.spelled_names import NAMES, PARTS
from summit_fst.conf.resources import bundled
from summit_fst.formats.text.files import write_compressed_by_name
from summit_fst.models.folder import open_model

MOST_NAMES = 20_000
EXAMPLE_WORDS, EXAMPLE_NAMES, LEAST_FOR_A_LETTER = 7500, 1200, 60
CENSUS = {"first": ("dist.female.first", "dist.male.first"), "last": ("dist.all.last",)}
CENSUS_SHARE, ENGLISH_WEIGHT, SHORTEST_LIST = 1 / 3, 3, 40
# Beyond the everyday words, people spell with short names of things.
EVERYDAY_WORDS = 2000
UNWIELDY = re.compile(
    r".{12}|...(tion|sion|ity|ment|ness|ous|ive|ical|ial|ism|ize|ence|[ai]ble|ly|ed)$"
)
INFLECTIONS = (
    *(("'s", ""), ("s", ""), ("es", ""), ("ies", "y"), ("ied", "y"), ("ly", "")),
    *(("ed", ""), ("ed", "e"), ("ing", ""), ("ing", "e")),
)


def spelled(name):
    letters = re.sub(r"[\u0300-\u036f' -]", "", unicodedata.normalize("NFD", name)).lower()
    return letters if re.fullmatch("[a-z]{2,}", letters) else ""


def shares(weights, total=1.0):
    scale = total / sum(weights.values())
    return Counter({name: weight * scale for name, weight in weights.items()})


def faker_names(kind):
    """A locale counts by the root of its list's length, so that no long list drowns the rest."""
    weights = Counter()
    for locale in pkgutil.iter_modules(person.__path__):
        provider = importlib.import_module(f"{person.__name__}.{locale.name}").Provider
        lists = (getattr(provider, key) for key in dir(provider) if kind in key and "name" in key)
        names = {
            spelled(name)
            for own in lists
            if isinstance(own, list | tuple | dict)
            for name in own
            if isinstance(name, str)
        } - {""}
        if len(names) > SHORTEST_LIST:
            weight = len(names) ** -0.5 * (ENGLISH_WEIGHT if locale.name.startswith("en") else 1)
            weights.update(dict.fromkeys(sorted(names), weight))
    return weights


def census_names(file):
    """By rank, on a curve flatter than the census's: it is the rare names that get spelled."""
    rows = (files("names") / file).read_text("ascii").splitlines()
    return {row.split()[0].lower(): (rank + 100) ** -0.8 for rank, row in enumerate(rows)}


def name_weights(kind):
    weights = shares(faker_names(kind), 1 - CENSUS_SHARE)
    for file in CENSUS[kind]:
        weights.update(shares(census_names(file), CENSUS_SHARE / len(CENSUS[kind])))
    return weights


def write_names(weights):
    licence = distribution("faker").read_text("licenses/LICENSE.txt")
    heading = (
        "A name, and how often in ten million. recipes/english/spelling.py makes this file from\n"
        "the United States' census of 1990, in the public domain, and from Faker's lists:\n\n"
    )
    lines = [f"# {line}".strip() for line in (heading + licence).splitlines()]
    for name, share in shares(weights).most_common(MOST_NAMES):
        lines.append(f"{name}\t{round(share * 1e7)}")
    write_compressed_by_name(bundled("lexicons") / NAMES, "\n".join(lines) + "\n")


def common_words(model):
    """Commonest first, and with no form of a commoner word: nobody says "B as in boys"."""
    ngrams, found = model.ngrams(), {}
    unigrams = ngrams.orders[0]
    for row in (-unigrams.log10_probability).argsort(kind="stable"):
        word = ngrams.words[unigrams.ids[row, 0]].lower()
        stems = (word.removesuffix(end) + own for end, own in INFLECTIONS if word.endswith(end))
        is_unwieldy = len(found) > EVERYDAY_WORDS and UNWIELDY.search(word)
        if re.fullmatch("[a-z]{3,}", word) and not (is_unwieldy or found.keys() & stems):
            found[word] = None
    return list(found)


def write_examples(first_names):
    model = open_model()
    words = [word for word in common_words(model) if word in model.lexicon]
    names = [name for name, _ in first_names.most_common() if name[2:] and name in model.lexicon]
    common = {*words[:EXAMPLE_WORDS], *names[:EXAMPLE_NAMES]}
    lines = [
        "#JSGF V1.0 UTF-8 en;",
        "grammar common_examples;",
        "",
        "// Common words and first names. recipes/english/spelling.py makes this file.",
    ]
    for letter in ascii_lowercase:
        likeliest = [word for word in words if word[0] == letter][:LEAST_FOR_A_LETTER]
        own = sorted({*likeliest, *(word for word in common if word[0] == letter)})
        lines += textwrap.wrap(
            f"public <{letter}> = {' | '.join(own)};", 100, subsequent_indent="  "
        )
    (PARTS / "common_examples.jsgf").write_text("\n".join(lines) + "\n", "utf-8")


def main():
    first, last = name_weights("first"), name_weights("last")
    write_names(first + last)
    write_examples(first)


if __name__ == "__main__":
    main()
