"""Which of a video's sound tracks holds the speech."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

from summit_fst.errors import SummitError

# Containers use any of ISO 639's codes for a language.
_CODES = {
    code: codes[:2]
    for codes in ("en eng", "de deu ger", "es spa", "fr fra fre", "it ita", "nl nld dut")
    for code in codes.split()
}
_ASIDES = ("comment", "visual_impaired", "descriptions", "karaoke")
_ASIDE_TITLES = ("comment", "descri")
_log = logging.getLogger(__name__)


class Selection(NamedTuple):
    """What is to be heard of a file. With no `track` or `channel`, the likeliest is chosen."""

    track: int | str | None = None  # its number from 1, or its language
    channel: int | str | None = None  # its number from 1, or "all"
    language: str = "en"


class Track(NamedTuple):
    number: int = 1
    language: str = ""
    title: str = ""
    is_default: bool = False
    is_aside: bool = False  # a commentary, or a description for the blind
    layout: str = ""

    def __str__(self) -> str:
        label = ", ".join(filter(None, (self.language, self.title)))
        return f"{self.number} ({label})" if label else str(self.number)


def tracks_of(streams: Sequence[dict[str, Any]]) -> list[Track]:
    """From ffprobe's description of the audio streams."""
    tracks = []
    for number, stream in enumerate(streams, 1):
        tags = {key.lower(): str(value) for key, value in stream.get("tags", {}).items()}
        flags = stream.get("disposition", {})
        language = "" if tags.get("language") == "und" else tags.get("language", "")
        title = "".join(filter(str.isprintable, tags.get("title") or tags.get("name", "")))[:60]
        is_aside = any(map(flags.get, _ASIDES)) or any(
            own in title.lower() for own in _ASIDE_TITLES
        )
        layout = stream.get("channel_layout", "")
        tracks.append(Track(number, language, title, bool(flags.get("default")), is_aside, layout))
    return tracks


def chosen_track(tracks: Sequence[Track], selection: Selection, name: str) -> Track:
    """The one that is asked for; or else one in the language, or the default, or the first."""
    wanted = "" if selection.track is None else str(selection.track)
    if wanted:
        fitting = [
            own
            for own in tracks
            if wanted == str(own.number) or _code(wanted) == _code(own.language)
        ]
        if not fitting:
            remedy = f"Choose from {', '.join(map(str, tracks))}."
            raise SummitError(f"has no sound track '{wanted}'", remedy, name)
    language = _code(selection.language)
    return min(
        fitting if wanted else tracks,
        key=lambda own: (own.is_aside, _code(own.language) != language, not own.is_default),
    )


def note_choice(chosen: Track, tracks: Sequence[Track], name: str) -> None:
    if others := [str(own) for own in tracks if own != chosen]:
        message = "%s: sound track %s is used, and not %s. To align another, give track=N."
        _log.info(message, name, chosen, " or ".join(others))


def _code(language: str) -> str:
    primary = language.lower().replace("_", "-").partition("-")[0]
    return _CODES.get(primary, primary)
