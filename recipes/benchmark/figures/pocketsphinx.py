"""PocketSphinx's cells, on the same recordings and by the same rules as ours."""

import tempfile
from pathlib import Path

import numpy as np

from recipes.benchmark import sphinx
from recipes.benchmark.figures.alignment import BOUNDARY_HEADINGS, boundary_row, timit_sentences
from recipes.benchmark.figures.living_room import TELEVISION_ROW, in_rooms
from recipes.benchmark.figures.models import READ_ROW, ROWS, word_error
from recipes.benchmark.figures.run import percent
from recipes.benchmark.figures.trials import trial_sets
from recipes.benchmark.rooms import Rooms
from recipes.benchmark.scenes import sixteen_bits
from summit_fst.formats.audio.files import read_audio
from summit_fst.language.grammar import load_grammar

SETS = (
    *("orders", "orders in noise", "orders by telephone", "digits"),
    *("unrelated to orders", "unrelated to digits"),
)
FRAMES_A_SECOND = 100


def counted(trials):
    """It gives no slots, so our grammar parses its words. What does not parse is no match."""
    decoder = sphinx.decoder("wide", "grammar", trials[0].grammar)
    grammar = load_grammar(trials[0].grammar)
    for trial in trials:
        text = sphinx.heard(decoder, sixteen_bits(trial.samples()))
        match = grammar.match(text.split())
        yield bool(match) and (trial.answer is None or trial.is_right(text, match.slots))


def under_television(run, orders):
    return percent([*counted(in_rooms(orders[:: run.every], Rooms(run.data, "television")))])


def dictation(run):
    decoder = sphinx.decoder("default", "lm", run.data / "read/trigram.arpa.gz")
    files = run.files("read/*.flac")
    return word_error(files, lambda file: sphinx.heard(decoder, sixteen_bits(read_audio(file))))


def boundaries(run):
    """A sentence gives no times if it has a word that PocketSphinx lacks, or is not aligned."""
    decoder, errors = sphinx.decoder("wide", "lm", None), []
    for file, words, truth in timit_sentences(run):
        spans = []
        if all(map(decoder.lookup_word, words)):
            decoder.set_align_text(" ".join(words))
            if sphinx.heard(decoder, sixteen_bits(read_audio(file))):
                spoken = (own for own in decoder.seg() if own.word[0].isalpha())
                spans = [(own.start_frame, own.end_frame + 1) for own in spoken]
        times = np.divide(spans, FRAMES_A_SECOND) if len(spans) == len(words) else np.nan
        errors.extend(np.abs(times - truth).ravel())
    return [BOUNDARY_HEADINGS, boundary_row("PocketSphinx, words", errors, len(errors) // 2)]


def tables(run):
    with tempfile.TemporaryDirectory() as scratch:
        sets = trial_sets(run.data, Path(scratch))
    rows = [(ROWS[name], percent([*counted(sets[name][:: run.every])])) for name in SETS]
    rows.append((TELEVISION_ROW, under_television(run, sets["orders"])))
    return {
        "models": [("Task", "PocketSphinx"), *rows, (READ_ROW, f"{dictation(run):.1f}")],
        "boundaries": boundaries(run),
    }
