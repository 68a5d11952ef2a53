"""The JSON of Whisper and its kin: WhisperX, faster-whisper, whisper.cpp and Transformers."""

import json
import re
from pathlib import Path
from typing import Any

from summit_fst.errors import SummitError
from summit_fst.formats.text.files import plain_text
from summit_fst.formats.transcripts.turns.records import Transcript, Turn, of_turns, seconds

_JSON = re.compile(r'\s*(?://.*\n\s*)*(?:\[\s*)?\{\s*"[^"\n]*"\s*:|\s*\[\s*\]\s*\Z')
_LISTS = ("segments", "transcription", "chunks")
_OTHERS = {
    "jobName": "Amazon Transcribe's JSON",
    "monologues": "Rev's JSON",
    "recognizedPhrases": "Azure's JSON",
    "audio_url": "AssemblyAI's JSON",
    "results": "the JSON of a cloud recognizer",
    "untranscribed": "a result of `summit align`",
}
_REMEDY = "Give Whisper's JSON, or export it as SRT or plain text."


def read_whisper(text: str, path: Path) -> Transcript | None:
    if not _JSON.match(text):
        return None
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise SummitError("this is not valid JSON", _REMEDY, path, line) from None
    segments = document
    if isinstance(document, dict):
        if other := next((kind for key, kind in _OTHERS.items() if key in document), None):
            raise SummitError(f"this is {other}, and cannot be read as a transcript", _REMEDY, path)
        lists = [document[key] for key in _LISTS if key in document]
        is_empty = lists and not document.get("text")  # There was no speech.
        segments = next(filter(None, lists), [] if is_empty else [document])
    try:
        return of_turns(map(_turn, segments), is_rough=True)
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise SummitError("this is JSON, but not Whisper's", _REMEDY, path) from None


def _turn(segment: dict[str, Any]) -> Turn:
    if "offsets" in segment:
        times = [segment["offsets"][end] / 1000 for end in ("from", "to")]
    else:
        times = segment.get("timestamp") or [segment.get("start"), segment.get("end")]
    start, end = (seconds(str(time)) for time in times)
    speaker = segment.get("speaker")
    name = None if speaker is None else _writable(str(speaker))
    return Turn(_writable(segment["text"]), name, start, end)


def _writable(text: str) -> str:
    """JSON can hold half a surrogate pair, which no output can."""
    return plain_text(text.encode(errors="replace").decode())
