"""One model's view of keywords: where they may be, and how likely each really is."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from summit_fst.language.network import Token
from summit_fst.search.decoder import Hypothesis, SpokenWord, search_options
from summit_fst.spotting.phrases import NONE, Phrases, Pronunciations, phrase_graph
from summit_fst.spotting.scan import Scan
from summit_fst.verification.background import Background
from summit_fst.verification.classifier import joint_log_odds
from summit_fst.verification.phrase_features import scan_features
from summit_fst.verification.places import amid_other_speech
from summit_fst.verification.scorer import Observed
from summit_fst.verification.verifier import Verifier

_BEAM, _CLOSE_BEAM, _FREE_BEAM = 9.0, 25.0, 12.0
_LEEWAY = 0.25  # seconds by which a closer look may move a keyword's ends
_HOPELESS = -3.0  # log odds of the phrase, under which its words are not worth the time
_WORD = Token("keyword")


class Candidate(NamedTuple):
    """The best path of one keyword, which covers only the keyword itself."""

    path: Hypothesis
    features: dict[str, Any]  # those that the scan gives
    start: float
    end: float

    def amid(self, background: Background) -> Hypothesis:
        return amid_other_speech(self.path, background)


class Opinion(NamedTuple):
    log_odds: float
    start: float
    end: float


class KeywordScorer:
    """Holds nothing between recordings, so threads can share it."""

    def __init__(self, verifier: Verifier) -> None:
        self.verifier, self._free = verifier, verifier.free_phones
        self._options = search_options(verifier.config.search)._replace(word_graph_beam=_FREE_BEAM)

    def phrases(self, keywords: Sequence[Pronunciations]) -> Phrases:
        return phrase_graph(keywords, self.verifier.model.acoustics.tying, self.verifier.silence)

    def scan(self, phrases: Phrases, width: int) -> Scan:
        return Scan(phrases, self._free, self._options._replace(beam=_BEAM), width)

    def scan_log_odds(self, arrivals: np.ndarray) -> np.ndarray:
        seconds = arrivals["end"] - arrivals["start"]
        features = scan_features(arrivals["score"], arrivals["phones"], seconds)
        return self.verifier.log_odds("keyword_scan", features)

    def opinion(self, observed: Observed, keyword: Phrases, *span: float) -> Opinion | None:
        """None if the keyword cannot be at about these times."""
        if not (found := self.candidate(observed, keyword, *span)):
            return None
        background = self.verifier.background(observed)
        path = found.amid(background)
        phrase = self.verifier.score("keyword", path, background, given=found.features)
        log_odds = phrase.log_odds
        if log_odds.min() > _HOPELESS:
            words = self.verifier.score("keyword_words", path, background, given=phrase.features)
            log_odds = np.r_[log_odds, words.log_odds]
        return Opinion(joint_log_odds(log_odds), found.start, found.end)

    def candidate(self, observed: Observed, keyword: Phrases, *span: float) -> Candidate | None:
        """Anywhere, or from about one time to about another."""
        heard, times = observed.heard, observed.times
        options, kept = self._options._replace(beam=_CLOSE_BEAM), len(keyword.nodes) + 1
        scan = Scan(keyword, self._free, options, heard.graph.between.shape[1], kept * len(times))
        arrivals = scan.advance(heard, times)
        for name, time in zip(("start", "end"), span, strict=False):
            arrivals = arrivals[abs(arrivals[name] - time) <= _LEEWAY]
        if not len(arrivals):
            return None
        best = arrivals[arrivals["score"].argmax()]
        tokens = scan.path(best)
        nodes, marks, costs = keyword.nodes[tokens["node"][1:]], tokens["landmark"], tokens["cost"]
        places = (np.flatnonzero(nodes["word"] == word) for word in range(nodes["word"].max() + 1))
        words = tuple(SpokenWord(_WORD, "", range(own[0], own[-1] + 1)) for own in places)
        path = Hypothesis(0.0, marks[:0], nodes["phone"], marks, np.diff(costs), words)
        seconds, phones = np.diff(times[marks]).clip(0.01).sum(), np.sum(nodes["word"] != NONE)
        features = scan_features(best["score"], phones, seconds)
        return Candidate(path, features, *times[marks[[0, -1]]].tolist())
