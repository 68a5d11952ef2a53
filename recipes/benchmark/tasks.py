"""The benchmark's recordings, and how a recognizer's sentences for them are scored."""

import json
from pathlib import Path
from typing import NamedTuple

import soundfile

from summit_fst.evaluation.error_rate import ErrorCounts, count_errors
from summit_fst.language.grammar import load_grammar


class Task(NamedTuple):
    key: str  # grammar or lm
    language: Path
    answers: dict  # by recording: its slots under a grammar, and else its words

    @property
    def argument(self):
        return f"{self.key}={self.language}"

    @property
    def seconds(self):
        return sum(soundfile.info(file).duration for file in self.answers)

    def error(self, texts):
        """The percentage of orders with a wrong slot, or of word errors."""
        pairs = [(a, text.split()) for a, text in zip(self.answers.values(), texts, strict=True)]
        if self.key == "lm":
            return sum((count_errors(*pair) for pair in pairs), ErrorCounts()).percent
        grammar = load_grammar(self.language)
        matches = [(slots, grammar.match(words)) for slots, words in pairs]
        return 100 * sum(not match or match.slots != slots for slots, match in matches) / len(pairs)


def commands(data):
    labels = json.loads((data / "coffee/labels.json").read_text())
    answers = {data / f"coffee/{name}.flac": labels[name] for name in sorted(labels)}
    return Task("grammar", data / "coffee/coffee.jsgf", answers)


def dictation(data):
    files = sorted((data / "read").glob("*.flac"))
    answers = {file: file.with_suffix(".txt").read_text().split() for file in files}
    return Task("lm", data / "read/trigram.arpa.gz", answers)
