"""The spotter: finds given phrases in any speech."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from summit_fst.conf.compose import compose_for_model
from summit_fst.formats.language.lexicon import lexicon_source, own_lexicon
from summit_fst.listening.recordings import recording_blocks
from summit_fst.models.folder import open_model
from summit_fst.result import Hit
from summit_fst.spotting.detector import hits_in
from summit_fst.spotting.finder import Finder, FinderHolder
from summit_fst.spotting.keywords import KeywordsArgument, pronounced_keywords


class Spotter(FinderHolder):
    """Needs only the text of its keywords. One spotter can serve several threads and streams.

    Args:
        keywords: a phrase, a list of phrases, or the path of a file with one on each line.
        model: a model's name or folder. The default is the one in the package.
        lexicon: a file or a dict of pronunciations, which come before the model's.
        settings: config keys and their values, such as `{"spotting.threshold": 0.8}`.

    Raises:
        SummitError: for any fault in these inputs.
    """

    def __init__(
        self,
        keywords: KeywordsArgument,
        *,
        model: str | PathLike[str] | None = None,
        lexicon: str | PathLike[str] | Mapping[str, Any] | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        opened = open_model(None if model is None else Path(model))
        config = compose_for_model(opened.config, settings or {})
        own_words = own_lexicon(lexicon_source(lexicon), opened.phones)
        pronounced = pronounced_keywords(keywords, opened, config.phonology.weights, own_words)
        super().__init__(Finder(opened, config, pronounced))

    @property
    def keywords(self) -> tuple[str, ...]:
        return tuple(keyword.text for keyword in self._finder.keywords)

    def spot(self, audio: str | PathLike[str] | tuple[Any, int]) -> tuple[Hit, ...]:
        """The hits in a file of any length, or in `(samples, rate)`, in spoken order."""
        blocks = recording_blocks(audio, self._finder.config.limits.audio_seconds)
        return tuple(sorted(hits_in(self._finder, blocks), key=lambda hit: (hit.start, hit.end)))
