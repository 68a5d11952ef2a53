"""Results as vosk-server words them, in a form that all its clients read rightly."""

import json
import re
from collections.abc import Sequence
from typing import Any

from summit_fst.errors import SummitError
from summit_fst.formats.transcripts.results import result_fields
from summit_fst.listening.joining import joined_result
from summit_fst.result import Event, Utterance

_MEANING = ("slots", "rule", "entities", "semantics")
_TIMES = ("start", "end")
_ESCAPE = re.compile(r"\\.")


def _without_empty_text(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_empty_text(inner) for key, inner in value.items() if key != ""}
    if isinstance(value, list | tuple):
        return [_without_empty_text(inner) for inner in value]
    return None if value == "" else value


def _for_freeswitch(reply: dict[str, Any]) -> str:
    """It does not parse first: two quotes in a row mean no result, and "partial" a partial one."""
    text = json.dumps(_without_empty_text(reply), ensure_ascii=False)
    text = _ESCAPE.sub(lambda found: r"\u0022" if found[0] == r"\"" else found[0], text)
    return text.replace('"partial"', r'"\u0070artial"')


def _meaning(sentence: dict[str, Any], offset: float) -> dict[str, Any]:
    fields = {key: sentence[key] for key in ("text", "confidence", *_MEANING)}
    fields["entities"] = [_later(entity, offset) for entity in sentence["entities"]]
    return fields


def _later(timed: dict[str, Any], offset: float) -> dict[str, Any]:
    return timed | {key: round(timed[key] + offset, 3) for key in _TIMES if timed[key] is not None}


def partial_reply(text: str) -> str:
    return json.dumps({"partial": text}, ensure_ascii=False)


def refusal_reply(error: SummitError) -> str:
    """Jigasi needs a text in each reply, and an empty one makes FreeSWITCH drop it."""
    return json.dumps({"text": "", "error": str(error)})


def event_reply(event: Event, offset: float) -> str:
    fields = {"text": event.text, "status": event.status, "start": event.start, "end": event.end}
    return json.dumps(_later(fields, offset))


def final_reply(
    utterances: Sequence[Utterance], offset: float, words: bool, alternatives: int
) -> str:
    """`offset` is the audio that came before their stream, in seconds."""
    result = utterances[0] if len(utterances) == 1 else joined_result(utterances, alternatives or 1)
    if result.status != "match":  # A rejected sentence is never given: a client would act on it.
        empty: dict[str, Any] = {"text": ""}
        if alternatives:
            empty["alternatives"] = [{"text": "", "confidence": 0.0}]
        return json.dumps(empty | ({"status": "no_match"} if utterances else {}))
    fields = result_fields(result)
    best = _meaning(fields, offset)
    if words:
        best["result"] = [
            _later({"conf": w.confidence, "start": w.start, "end": w.end, "word": w.word}, offset)
            for w in result.words
        ]
    if not alternatives:
        return _for_freeswitch(best)
    others = [_meaning(other, offset) for other in fields["alternatives"] if other["text"]]
    return _for_freeswitch({"text": result.text, "alternatives": [best, *others][:alternatives]})
