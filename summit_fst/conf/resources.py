"""Where the package's files are: grammars, lexicons, models, its own code, and its cache."""

import hashlib
import os
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def bundled(folder: str) -> Path:
    """A shipped folder: inside the package in a wheel, beside it in a checkout."""
    inside = _PACKAGE / folder
    return inside if inside.is_dir() else _PACKAGE.parent / folder


def cache_folder() -> Path:
    if chosen := os.environ.get("SUMMIT_CACHE"):
        return Path(chosen)
    import platformdirs

    return Path(platformdirs.user_cache_dir("summit-fst"))


@cache
def _sources() -> list[tuple[str, bytes]]:
    """Each with its room."""
    paths = sorted(_PACKAGE.rglob("*.py"), key=str)
    return [(path.relative_to(_PACKAGE).parts[0], path.read_bytes()) for path in paths]


@cache
def code_digest(containing: bytes = b"", without: tuple[str, ...] = ()) -> str:
    """Of the package's source files, for caches: code may change while the version does not."""
    texts = (text for room, text in _sources() if containing in text and room not in without)
    return hashlib.sha256(b"".join(texts)).hexdigest()
