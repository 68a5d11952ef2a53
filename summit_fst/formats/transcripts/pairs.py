"""A folder of recordings, each with its transcript beside it under the same name."""

import logging
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from summit_fst.errors import SummitError

_PLAIN = (".txt", ".lab")
_SUBTITLES = (".srt", ".vtt", ".ass", ".ssa", ".lrc")
_REFUSED = (".trs", ".exb", ".flk", ".ttml", ".dfxp", ".docx", ".doc", ".rtf")
# Of two, the first is used. One that is refused by name says more than "no transcript" would.
TRANSCRIPT_SUFFIXES = (
    *(*_PLAIN, ".textgrid", *_SUBTITLES, ".eaf", ".cha", ".stm", ".json", ".tsv", ".csv"),
    *_REFUSED,
)
_AUDIO = re.compile(
    r"(?i)\.(wave?|w64|flac|og[gav]|opus|mp[234g]|mpeg|sph|nist|aif[fc]?|au|caf|m4[abv]|aac|wm[av]"
    r"|amr|webm|mk[av]|mov|avi|m2?ts|flv|3gp|gsm|dss)"
)
_log = logging.getLogger(__name__)


class Pair(NamedTuple):
    audio: Path
    transcript: Path | None


def _stem(path: Path) -> str:
    return unicodedata.normalize("NFC", str(path.parent / path.stem))


def _transcripts(paths: list[Path], subtitles_first: bool) -> list[Path]:
    order = dict.fromkeys((*(_SUBTITLES if subtitles_first else ()), *TRANSCRIPT_SUFFIXES))
    return [path for end in order for path in paths if path.suffix.lower() == end]


def transcript_beside(audio: Path, subtitles_first: bool = False) -> Path | None:
    beside = [path for path in sorted(audio.parent.glob("*.*")) if _stem(path) == _stem(audio)]
    return next(iter(_transcripts(beside, subtitles_first)), None)


def find_pairs(folder: Path, subtitles_first: bool = False) -> tuple[list[Pair], list[SummitError]]:
    """The recordings at any depth in order of path, and the folders that could not be read."""
    faults: list[SummitError] = []
    by_stem: defaultdict[str, list[Path]] = defaultdict(list)
    for path in _files(folder, set(), faults):
        by_stem[_stem(path)].append(path)
    pairs, shared = [], _shared_stm_files(by_stem.values())
    for paths in by_stem.values():
        recordings = [path for path in paths if _AUDIO.fullmatch(path.suffix)]
        texts = _transcripts(paths, subtitles_first)
        plain = sum(path.suffix.lower() in _PLAIN for path in texts)  # The others may be results.
        if plain and not recordings:
            _log.warning("%s: no recording has this name", texts[0])
        elif plain > 1 and texts[0].suffix.lower() in _PLAIN:
            _log.warning("%s: not read, since %s is", texts[1], texts[0].name)
        pairs += [Pair(own, texts[0] if texts else shared.get(own.parent)) for own in recordings]
    return sorted(pairs), faults


def _shared_stm_files(namesakes: Iterable[list[Path]]) -> dict[Path, Path]:
    """By folder: an STM file that is named after no recording, and so may cover them all."""
    return {
        path.parent: path
        for paths in namesakes
        for path in paths
        if path.suffix.lower() == ".stm" and not any(_AUDIO.fullmatch(own.suffix) for own in paths)
    }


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
