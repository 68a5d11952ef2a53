"""Results and alignments as JSON lines, CTM, TextGrid and a table."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any

from summit_fst.formats.transcripts.ctm import Timed, ctm_lines
from summit_fst.formats.transcripts.mismatches import mismatches
from summit_fst.formats.transcripts.subtitles.lines import spoken_lines
from summit_fst.formats.transcripts.textgrid import textgrid_text
from summit_fst.result import AlignedWord, Alignment, Hit, Result, Word

# Only a recording that was split has utterances, and only one aligned by turns has speakers.
_ABSENT = (("utterances", ()), ("speaker", None), ("speakers", ()))
_BREAKS_ROW = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_OPENS_FORMULA = re.compile(r'[-=+@"\s\uff0b\uff0d\uff1d\uff20]')  # A quote would join cells.


def file_cell(file: str | None) -> str:
    """A row's first cell and its tab, which no name can turn into more cells or a formula."""
    if not file:
        return ""
    path = f"./{file}" if _OPENS_FORMULA.match(file) else file
    return _BREAKS_ROW.sub(lambda found: repr(found[0])[1:-1], path) + "\t"


def _timed_words(words: Iterable[Word | AlignedWord]) -> list[Timed]:
    return [
        Timed(word.word, word.start, word.end)
        for word in words
        if word.start is not None and word.end is not None
    ]


def _by_speaker(result: Result | Alignment) -> dict[str | None, list[Word | AlignedWord]]:
    """In the transcript's order. Words that have no speaker come last."""
    if not (isinstance(result, Alignment) and result.speakers):
        return {None: list(result.words)}
    groups: dict[str | None, list[Word | AlignedWord]] = {name: [] for name in result.speakers}
    for word in result.words:
        groups.setdefault(word.speaker, []).append(word)
    return groups


def result_fields(result: Result | Alignment | Hit) -> dict[str, Any]:
    return asdict(result, dict_factory=lambda pairs: dict(p for p in pairs if p not in _ABSENT))


def as_json(file: str, result: Result | Alignment | Hit) -> str:
    return json.dumps({"file": file, **result_fields(result)}, ensure_ascii=False) + "\n"


def as_ctm(id: str, result: Result | Alignment) -> str:
    """A speaker follows the confidence and the token's type, as in NIST's longer lines."""
    rows = []
    for speaker, words in _by_speaker(result).items():
        timed = _timed_words(words)
        confidences = [word.confidence for word in words if word.start is not None]
        ending = f" lex {'_'.join(speaker.split())}\n" if speaker else "\n"
        lines = zip(timed, ctm_lines(id, timed, confidences), strict=True)
        rows += [(word.start, line + ending) for word, line in lines]
    return "".join(line for _, line in sorted(rows, key=lambda row: row[0]))


def as_textgrid(result: Result | Alignment, duration: float) -> str:
    tiers: dict[str, list[Timed]] = {}
    for speaker, words in _by_speaker(result).items():
        owner = f"{speaker} - " if speaker else ""
        phones = [Timed(p.phone, p.start, p.end) for word in words for p in word.phones]
        tiers |= {f"{owner}words": _timed_words(words), f"{owner}phones": phones}
    # It comes last and alone, since new-fave takes the tiers in pairs and ignores an odd one.
    if isinstance(result, Alignment) and (places := mismatches(result)):
        tiers["mismatches"] = [Timed(place.label, place.start, place.end) for place in places]
    return textgrid_text(tiers, duration)


def as_table(file: str | None, alignment: Alignment) -> str:
    """A line for each word, parted by tabs: any file, start, end, the word, and any speaker."""
    lines = []
    for word in alignment.words:
        times = ("-" if time is None else f"{time:.3f}" for time in (word.start, word.end))
        speaker = [" ".join((word.speaker or "-").split())] if alignment.speakers else []
        lines.append(file_cell(file) + "\t".join([*times, word.word, *speaker]) + "\n")
    return "".join(lines)


def lines_as_table(file: str | None, lines: Sequence[str], alignment: Alignment) -> str:
    """As `as_table`, but with a row for each of the transcript's `lines` that has words."""
    rows = (
        AlignedWord(" ".join(own.text.split()), start, end, 0.0, (), speaker=own.speaker)
        for own, speech in spoken_lines(lines, alignment)
        for start, end in [(speech.start, speech.end) if speech else (None, None)]
    )
    return as_table(file, replace(alignment, words=tuple(rows)))


def hits_as_json(file: str, hits: Sequence[Hit]) -> str:
    return json.dumps({"file": file, "hits": [*map(asdict, hits)]}, ensure_ascii=False) + "\n"


def hits_as_table(file: str | None, hits: Sequence[Hit]) -> str:
    """A line for each hit: the file if it is given, start, end, confidence and text."""
    lead = file_cell(file)
    return "".join(
        f"{lead}{h.start:.2f}\t{h.end:.2f}\t{h.confidence:.3f}\t{h.text}\n" for h in hits
    )
