"""Results as JSON lines, CTM and TextGrid."""

import json
from dataclasses import asdict

from summit_fst.formats.ctm import Timed, ctm_lines
from summit_fst.formats.textgrid import textgrid_text
from summit_fst.result import Result

_NOT_SPLIT = ("utterances", ())


def _timed_words(result: Result) -> list[Timed]:
    return [Timed(word.word, word.start, word.end) for word in result.words]


def as_json(file: str, result: Result) -> str:
    fields = asdict(result, dict_factory=lambda pairs: dict(p for p in pairs if p != _NOT_SPLIT))
    return json.dumps({"file": file, **fields}, ensure_ascii=False) + "\n"


def as_ctm(id: str, result: Result) -> str:
    lines = ctm_lines(id, _timed_words(result), [word.confidence for word in result.words])
    return "".join(f"{line}\n" for line in lines)


def as_textgrid(result: Result, duration: float) -> str:
    phones = [Timed(p.phone, p.start, p.end) for word in result.words for p in word.phones]
    return textgrid_text({"words": _timed_words(result), "phones": phones}, duration)
