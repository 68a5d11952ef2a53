"""A folder of recordings, each with its transcript beside it under the same name."""

import logging
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from summit_fst.errors import SummitError
from summit_fst.formats.text import read_text

TRANSCRIPT_SUFFIXES = (".txt", ".lab")  # Of two, the first is used.
_AUDIO = re.compile(
    r"(?i)\.(wave?|w64|flac|og[ga]|opus|mp[234]|sph|nist|aif[fc]?|au|caf|m4[abv]|aac|wma|amr|webm"
    r"|mk[av]|mov|avi)"
)
_TIMED_TEXT = re.compile(r'(?m)\AFile type = "ooTextFile|^[\d:]+[.,]\d+ --> [\d:]+[.,]\d+')
_log = logging.getLogger(__name__)


class Pair(NamedTuple):
    audio: Path
    transcript: Path | None


def read_transcript(path: Path) -> str:
    text = read_text(path)
    if found := _TIMED_TEXT.search(text):
        line = text.count("\n", 0, found.start()) + 1
        problem = "this is a TextGrid or a subtitle file, whose times would be taken for words"
        raise SummitError(problem, "Give the words alone, as plain text.", path, line)
    return text


def transcript_beside(audio: Path) -> Path | None:
    beside = (audio.with_suffix(own) for end in TRANSCRIPT_SUFFIXES for own in (end, end.upper()))
    return next(filter(os.path.isfile, beside), None)


def find_pairs(folder: Path) -> tuple[list[Pair], list[SummitError]]:
    """The recordings at any depth in order of path, and the folders that could not be read."""
    faults: list[SummitError] = []
    by_stem: defaultdict[str, list[Path]] = defaultdict(list)
    for path in _files(folder, set(), faults):
        by_stem[unicodedata.normalize("NFC", str(path.with_suffix("")))].append(path)
    pairs = []
    for paths in by_stem.values():
        recordings = [path for path in paths if _AUDIO.fullmatch(path.suffix)]
        texts = [
            path for end in TRANSCRIPT_SUFFIXES for path in paths if path.suffix.lower() == end
        ]
        if texts and not recordings:
            _log.warning("%s: no recording has this name", texts[0])
        elif len(texts) > 1:
            _log.warning("%s: not read, since %s is", texts[1], texts[0].name)
        pairs += [Pair(audio, texts[0] if texts else None) for audio in recordings]
    return sorted(pairs), faults


def _files(folder: Path, seen: set[str], faults: list[SummitError]) -> Iterator[Path]:
    """Without hidden ones, such as those that macOS leaves. A link to a folder is followed once."""
    seen.add(os.path.realpath(folder))
    try:
        entries = [(path, path.is_dir()) for path in sorted(folder.iterdir())]
    except OSError as error:
        faults.append(SummitError(f"cannot be read ({error.strerror})", "Check the path.", folder))
        return
    for path, is_folder in entries:
        if path.name.startswith("."):
            continue
        if not is_folder:
            yield path
        elif os.path.realpath(path) not in seen:
            yield from _files(path, seen, faults)
