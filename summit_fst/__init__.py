"""SUMMIT, a segment-based speech recognizer. `__all__` is the whole public interface."""

from typing import TYPE_CHECKING, Any

from summit_fst import forking  # noqa: F401 - its hooks must precede the late imports below
from summit_fst.errors import SummitError
from summit_fst.result import (
    AlignedWord,
    Alignment,
    Alternative,
    Doubt,
    Entity,
    Event,
    Hit,
    Phone,
    Result,
    Utterance,
    Word,
)

if TYPE_CHECKING:
    from summit_fst.aligner import Aligner
    from summit_fst.recognizer import Recognizer
    from summit_fst.spotter import Spotter
    from summit_fst.stream import Stream

__all__ = [
    "AlignedWord",
    "Aligner",
    "Alignment",
    "Alternative",
    "Doubt",
    "Entity",
    "Event",
    "Hit",
    "Phone",
    "Recognizer",
    "Result",
    "Spotter",
    "Stream",
    "SummitError",
    "Utterance",
    "Word",
]


def __getattr__(name: str) -> Any:
    # Importing the recognizer imports numba, which commands such as `summit parse` do not need.
    if name == "Recognizer":
        from summit_fst.recognizer import Recognizer

        return Recognizer
    if name == "Spotter":
        from summit_fst.spotter import Spotter

        return Spotter
    if name == "Stream":
        from summit_fst.stream import Stream

        return Stream
    if name == "Aligner":
        from summit_fst.aligner import Aligner

        return Aligner
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
