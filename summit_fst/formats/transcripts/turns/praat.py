"""A Praat TextGrid as a transcript."""

import re
from pathlib import Path

from summit_fst.errors import SummitError
from summit_fst.formats.transcripts.turns.records import Transcript, Turn, of_tiers

SILENCES = ("sil", "sp", "pau", "h#")
_TEXTGRID = re.compile(r'\s*File type = "ooTextFile')
_WORD_TIER = re.compile(r"(?i)(?:(.*) - )?words?")
_OTHER_TIER = re.compile(r"(?i)(.*[-_ @])?(phones?|phonemes?|mismatches|comments?|notes?)(@.*)?")
_TEXT_OR_NUMBER = re.compile(r'"[^"]*"|(?<![^\s=])([-+]?[\d.]+(?:[eE][-+]?\d+)?)(?!\S)')


def speech_tiers(names: list[str]) -> dict[str, str | None]:
    """The word tiers, or else all that may hold turns, each with its speaker."""
    words: dict[str, str | None] = {
        name: found[1] for name in names if (found := _WORD_TIER.fullmatch(name))
    }
    return words or {name: name for name in names if not _OTHER_TIER.fullmatch(name)}


def _plain(found: re.Match[str]) -> str:
    """Praat writes `6.25e-05` and times before 0, but praatio reads neither exponents nor signs."""
    if not found[1] or found[1].isdecimal():
        return found[0]
    return f"{max(0.0, float(found[1])):.9f}"


def read_textgrid(text: str, path: Path) -> Transcript | None:
    if not _TEXTGRID.match(text):
        return None
    from praatio.utilities.errors import PraatioException
    from praatio.utilities.textgrid_io import parseTextgridStr

    try:
        tiers = parseTextgridStr(
            _TEXT_OR_NUMBER.sub(_plain, text) + "\n", includeEmptyIntervals=False
        )["tiers"]
        tiers = [tier for tier in tiers if tier["class"] == "IntervalTier"]
        speakers = speech_tiers([tier["name"] for tier in tiers])
        turns = [
            Turn(label, speakers[tier["name"]], float(start), float(end))
            for tier in tiers
            if tier["name"] in speakers
            for start, end, label in tier["entries"]
            if label.strip() not in ("", *SILENCES)
        ]
    except (PraatioException, ValueError, LookupError) as error:
        raise SummitError("this TextGrid is damaged", "Save it again from Praat.", path) from error
    if not speakers:
        raise SummitError("this TextGrid has no tier of words", "Name one `words`.", path)
    return of_tiers(turns, filter(None, speakers.values()))
