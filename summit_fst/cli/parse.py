"""Usage: summit parse GRAMMAR [KEY=VALUE]...

Prints one result for each line of standard input. GRAMMAR may be a compiled graph. It needs no
model.

  rule=NAME       the grammar's active rule, or several: rule=[call,help]
  classes=PATH    a class file; classes.NAME=PATH fills one class from a list
  format=FORMAT   text (status, sentence, rule, slots, tags and semantics, between tabs), or
                  json, which has the entities too

Example: echo "turn on the kitchen light" | summit parse lights format=json
"""

import json
import sys
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from summit_fst.cli.arguments import Arguments
from summit_fst.cli.grammar_options import given_grammar
from summit_fst.formats.text.files import decode_text
from summit_fst.language.grammar import Match
from summit_fst.result import Entity

KEYS = ("rule", "classes", "format")


def run(arguments: Arguments) -> int:
    form = arguments.choice("format", "text", "json")
    grammar, _ = given_grammar(arguments)
    has_failed = False
    for line in _lines():
        match = grammar.match_typed(line)
        print(_as_json(match) if form == "json" else _as_text(match, line), flush=True)
        has_failed |= bool(match and match.script_error)
    return int(has_failed)


def _lines() -> Iterator[str]:
    """Each line as soon as it comes, unless the input is UTF-16, whose line ends are two bytes."""
    for block in sys.stdin.buffer if sys.stdin else ():
        if b"\0" in block or block.startswith((b"\xff\xfe", b"\xfe\xff")):
            block += sys.stdin.buffer.read()
        yield from decode_text(block, Path("standard input")).removesuffix("\n").split("\n")


def _as_json(match: Match | None) -> str:
    result = {
        "status": "match" if match else "no_match",
        "text": " ".join(match.words) if match else "",
        "slots": match.slots if match else {},
        "rule": match.rule if match else None,
        "tags": match.tags if match else (),
        "entities": [asdict(entity) for entity in _entities(match)] if match else (),
        "semantics": match.semantics if match else None,
    }
    return json.dumps(result, ensure_ascii=False)


def _entities(match: Match) -> Iterator[Entity]:
    for name, value, start, end in match.entities:
        yield Entity(name, value, " ".join(match.words[start:end]), None, None)


def _as_text(match: Match | None, line: str) -> str:
    fields = ["no_match", line]
    if match:
        fields = ["match", " ".join(match.words), f"<{match.rule}>"]
        fields += [f"{slot}={value}" for slot, value in match.slots.items()]
        fields += [f"{{{tag}}}" for tag in match.tags]
        if match.semantics is not None:
            fields.append(json.dumps(match.semantics, ensure_ascii=False))
    return "\t".join(" ".join(field.split()) for field in fields)
