"""What the server was asked to do. No client can change any of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from summit_fst.conf.schema import LimitsConfig

HOME_GRAMMAR = "home_assistant"


@dataclass(frozen=True)
class Setup:
    """What all the server's recognizers have in common."""

    model: Path | None = None
    lexicon: Path | None = None
    settings: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Language:
    """What to compile. Classes stay paths, since their files are read again when they change."""

    grammar: Path | None = None
    lm: Path | None = None
    text: str | None = None  # a client's grammar
    rule: str | None = None
    class_file: Path | None = None
    class_lists: Mapping[str, Path] = field(default_factory=dict)
    names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the home's, by class

    @property
    def files(self) -> list[Path]:
        named = (self.grammar, self.lm, self.class_file, *self.class_lists.values())
        return [path for path in named if path]


@dataclass(frozen=True)
class Home:
    url: str  # of Home Assistant's WebSocket
    token: str = field(repr=False)


@dataclass(frozen=True)
class Options:
    languages: Mapping[str, Language]  # by name; the first serves a client that names none
    setup: Setup
    limits: LimitsConfig
    host: str
    port: int
    jobs: int
    partial: bool
    history: int
    keep_audio: bool
    other_hosts: tuple[str, ...]  # names by which clients may also know the server
    other_origins: tuple[str, ...]  # whose pages may upload and stream, as browsers write them
    token: str | None = field(repr=False)
    wyoming: int | None
    language_code: str
    keywords: str | None
    fallback: str | None
    home: Home | None
