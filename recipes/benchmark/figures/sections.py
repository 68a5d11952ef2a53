"""The sections of `make figures`, and where their tables go."""

import os
from importlib import import_module

from recipes.benchmark import page

# Each names a module and its function, which takes a Run and gives tables by their names.
# The longest come first, so that the jobs end at about the same time.
OURS = {
    "english-large": "models.large",
    "english": "models.default",
    "wake-words": "wake_words.ours",
    "alignment": "alignment.tables",
    "long-alignment": "long_alignment.tables",
    "beams": "pictures.beams",
    "selection": "selection.tables",
    "listening": "listening.tables",
    "living-room": "living_room.tables",
    "calls": "calls.tables",
    "home": "home.tables",
    "picture": "pictures.utterance",
}
PEERS = {"pocketsphinx": "pocketsphinx.tables", "wake-peers": "wake_words.peers"}
SECTIONS = OURS | PEERS
SHARED_TABLES = ("models", "boundaries", "alexa")  # Several sections fill each of these.
HEADLINES = (
    "Drink orders with every slot right, %",
    "The same in noise at 6 to 24 dB, %",
    "The same by telephone, %",
    "The same with a television 10 to 20 dB under them, %",
    "Single digits right, %",
    "Orders off the menu that are taken for another, %",
    "Other speech and noise taken for an order, %",
    "Dictation of audiobooks, % word error",
    "Dictation of modern sentences, % word error",
)


def measured(section, run):
    """Its tables, and the CPU time of this process and its children."""
    module, function = SECTIONS[section].split(".")
    tables = getattr(import_module(f"recipes.benchmark.figures.{module}"), function)(run)
    return tables, sum(os.times()[:4])


def write_tables(root, tables):
    figures, readme = root / "docs/figures.md", root / "README.md"
    for name, table in tables.items():
        print(page.markdown(table), flush=True)
        marker = f"make figures: {name}"
        if name in SHARED_TABLES:
            table = page.merged(page.read_table(figures, marker), table)
        page.write(figures, marker, page.markdown(table))
        if name == "models":
            rows = [row for row in table if row[0] in HEADLINES]
            page.write(readme, marker, page.markdown([table[0], *rows]))
        if name == "wake words":
            page.write(readme, marker, page.markdown(table[:2]))
