"""A set of keywords, with the model that looks for them and the one that gives a second opinion."""

from collections.abc import Sequence
from functools import cached_property

from summit_fst.conf.schema import Config
from summit_fst.models.folder import Model
from summit_fst.spotting.keywords import Keyword
from summit_fst.spotting.phrases import Phrases, longest_seconds
from summit_fst.spotting.scorer import KeywordScorer
from summit_fst.verification.classifier import SUREST, logit
from summit_fst.verification.verifier import Verifier, second_model


class Finder:
    """Holds nothing between recordings, so threads can share it."""

    def __init__(self, model: Model, config: Config, keywords: Sequence[Keyword]) -> None:
        self.model, self.config, self.keywords = model, config, keywords
        self.first = KeywordScorer(Verifier(model, config))
        self.phrases = self.first.phrases([keyword.pronunciations for keyword in keywords])
        self.longest = max(longest_seconds(keyword.pronunciations) for keyword in keywords)
        self.least_odds = float(logit(max(config.spotting.threshold, 1 - SUREST), 1 - 1e-12))
        self._alone: dict[tuple[KeywordScorer, int], Phrases] = {}

    @cached_property
    def second(self) -> KeywordScorer | None:
        large = second_model(self.model) if self.config.spotting.verify else None
        return KeywordScorer(Verifier(large, large.config)) if large else None

    def alone(self, scorer: KeywordScorer, keyword: int) -> Phrases:
        if (scorer, keyword) not in self._alone:
            self._alone[scorer, keyword] = scorer.phrases([self.keywords[keyword].pronunciations])
        return self._alone[scorer, keyword]


class FinderHolder:
    """A public object over a finder. The finder is no part of what users are offered."""

    def __init__(self, finder: Finder) -> None:
        self._finder = finder


def finder_of(holder: FinderHolder) -> Finder:
    return holder._finder
