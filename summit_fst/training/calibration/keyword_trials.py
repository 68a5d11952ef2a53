"""Trials of keywords, with phrases of the held-out speech itself as the keywords.

Each phrase is looked for everywhere. Where it was said it is a true hit, and so many phrases make
thousands of hours' worth of false ones out of an hour of speech.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import soxr

from summit_fst.formats.transcripts.kaldi import Utterance, utterance_samples
from summit_fst.frontend.spectrum import RATE
from summit_fst.spotting.keywords import numbered_variants
from summit_fst.spotting.phrases import Phrases
from summit_fst.spotting.scorer import KeywordScorer
from summit_fst.training.calibration.classifier import Table, feature_table
from summit_fst.training.calibration.recordings import Homes
from summit_fst.training.calibration.vocabulary import Vocabulary
from summit_fst.verification.places import Places
from summit_fst.verification.scorer import Observed
from summit_fst.verification.verifier import Verifier

_PHONES = range(3, 19)  # in a keyword
_LENGTHS = (4, 5, 7, 9, 12)  # in phones: where one class of keywords ends and the next begins
_USUAL_PHONES, _MOST_WORDS = 9, 4
_CLIP_SECONDS, _AT_HOME = 3.5, 0.6
_WITHOUT_SPEECH = 0.2  # A search finds any phrase in babble, if it looks for long enough.
_FALSE_A_CLIP = 14  # that are measured; the others are made up for by weight
_KEYWORDS_AN_UTTERANCE = 8
# The sound around a keyword has features of its own, and no other sentence competes with it.
_UNUSED = ("beside_", "near_voice", "other_voice", "distant_", "rival_listed", "rival_sentence")

Phrase = tuple[str, ...]
_Sought = tuple[str, Phrase, float, tuple[float, ...]]  # a kind, a phrase, a weight and any times


class KeywordTrial(NamedTuple):
    kind: str  # as keyword_fitting.py names them; or "false"
    weight: float  # for so many like it
    speaker: str
    tables: list[Table]  # by model; none in a record of `hours`
    hours: np.ndarray | None = None  # searched for false hits: by length, summed over the keywords


class _Clip(NamedTuple):
    samples: np.ndarray
    words: Phrase
    spans: np.ndarray  # [word, (start, end)]


def length_class(phones: Any) -> Any:
    return np.searchsorted(_LENGTHS, np.rint(phones), side="right")


class KeywordExaminer:
    def __init__(self, verifiers: Sequence[Verifier], vocabulary: Vocabulary, seed: int) -> None:
        self._scorers = [KeywordScorer(verifier) for verifier in verifiers]
        self._vocabulary, self._random = vocabulary, np.random.default_rng(seed)
        model = verifiers[0].model
        self._variants = {
            word: numbered_variants(said, model, model.config.phonology.weights)
            for word, said in vocabulary.lexicon.items()
        }

    def trials(
        self, utterances: Sequence[Utterance], noises: Sequence[np.ndarray]
    ) -> Iterator[KeywordTrial]:
        """Each utterance gives some seconds of talk, and some of its phrases by themselves."""
        recordings, random = [utterance_samples(u) for u in utterances], self._random
        homes, most = Homes(recordings, noises, random), _KEYWORDS_AN_UTTERANCE
        drawn = (u.words[place] for u in utterances for place in self._places(u.words, most))
        keywords = list(dict.fromkeys(map(tuple, drawn)))
        graphs = [self._graph(scorer, *keywords) for scorer in self._scorers if keywords]
        lengths = [sum(map(self._vocabulary.length, words)) for words in keywords]
        counts = np.bincount(length_class(lengths), minlength=len(_LENGTHS) + 1)

        def heard(samples: np.ndarray) -> list[Observed]:
            samples = (homes.around if random.random() < _AT_HOME else homes.in_quiet)(samples)
            observed = (own.verifier.scorer.observe(samples) for own in self._scorers)
            return [own for own in observed if own]

        for number, (utterance, samples) in enumerate(zip(utterances, recordings, strict=True)):
            if not (clip := self._aligned(samples, tuple(utterance.words))):
                continue
            talk, speaker, turn = (
                self._opening(clip),
                utterance.speaker,
                number % len(self._scorers),
            )
            clips = [(talk.samples, talk.words)] * (len(talk.words) > 1)
            clips += [(homes.noise(), ())] * (random.random() < _WITHOUT_SPEECH)
            for sound, words in clips:
                if not graphs or len(observed := heard(sound)) < len(graphs):
                    continue
                sought = self._sought("within", [words[at] for at in self._places(words, 2)], words)
                # The models take turns to propose false hits.
                sought += self._false(
                    self._scorers[turn], observed[turn], graphs[turn], keywords, words
                )
                yield from self._of_clip(observed, sought, speaker)
                yield KeywordTrial(
                    "", 0, speaker, [], counts * len(observed[0].samples) / RATE / 3600
                )
            for place in self._places(clip.words, 1 + len(clip.words) // 4, clip.spans)[:4]:
                sought = self._sought("apart", [clip.words[place]], clip.words)
                yield from self._of_clip(heard(self._apart(clip, place)), sought, speaker)

    def _graph(self, scorer: KeywordScorer, *phrases: Phrase) -> Phrases:
        return scorer.phrases([[self._variants[word] for word in words] for words in phrases])

    def _places(
        self, words: Sequence[str], count: int, spans: np.ndarray | None = None
    ) -> list[slice]:
        """Of phrases that could be keywords. With `spans`, slow ones between pauses come first."""
        places, merits, length = [], [], self._vocabulary.length
        for first, size in product(range(len(words)), range(1, _MOST_WORDS + 1)):
            own = words[first : first + size]
            phones, is_edged = (
                sum(map(length, own)),
                self._vocabulary.slight.isdisjoint(own[:: max(size - 1, 1)]),
            )
            if len(own) == size and phones in _PHONES and is_edged:
                merit = (
                    -2 * abs(np.log(phones / _USUAL_PHONES)) - 0.6 * size + self._random.gumbel()
                )
                if spans is not None:
                    pauses = np.r_[1, spans[1:, 0] - spans[:-1, 1], 1][[first, first + size]] > 0.05
                    pace = (spans[first + size - 1, 1] - spans[first, 0]) / phones
                    merit += pauses.sum() + 2 * np.log(min(pace, 0.12))
                places.append(slice(first, first + size))
                merits.append(merit)
        return [places[place] for place in np.argsort(merits)[::-1][:count]]

    def _aligned(self, samples: np.ndarray, words: Phrase) -> _Clip | None:
        """A transcript is found as any keyword is."""
        scorer = self._scorers[0]
        if not (observed := scorer.verifier.scorer.observe(samples)):
            return None
        if not (found := scorer.candidate(observed, self._graph(scorer, words))):
            return None
        places = [(word.phones.start, word.phones.stop) for word in found.path.words]
        return _Clip(samples, words, observed.times[found.path.landmarks[np.array(places)]])

    def _opening(self, clip: _Clip) -> _Clip:
        count = max(int(np.sum(clip.spans[:, 1] < clip.spans[0, 0] + _CLIP_SECONDS)), 1)
        stop = None if count == len(clip.words) else round(clip.spans[count - 1, 1] * RATE)
        return _Clip(clip.samples[:stop], clip.words[:count], clip.spans[:count])

    def _apart(self, clip: _Clip, place: slice) -> np.ndarray:
        """Half of them run on into the next words, as a wake word does into its command."""
        spans, random = clip.spans, self._random
        earliest = spans[place.start - 1, 1] if place.start else 0
        latest = spans[place.stop, 0] if place.stop < len(spans) else np.inf
        start, end = max(spans[place.start, 0] - 0.2, earliest), spans[place.stop - 1, 1]
        end = end + 0.6 if random.random() < 0.3 else min(end + 0.2, latest)
        part = clip.samples[round(start * RATE) : round(end * RATE)]
        return soxr.resample(part, RATE, RATE * random.uniform(1, 1.15))

    def _of_clip(
        self, observed: list[Observed], sought: list[_Sought], speaker: str
    ) -> Iterator[KeywordTrial]:
        heard = [
            (s, own, s.verifier.background(own))
            for s, own in zip(self._scorers, observed, strict=False)
        ]
        for kind, phrase, weight, span in sought:
            tables = []
            for scorer, own, background in heard:
                if found := scorer.candidate(own, self._graph(scorer, phrase), *span):
                    places = Places(found.amid(background), background.seconds)
                    features = scorer.verifier.features(
                        {"place", "phrase", "rival"}, places, background
                    )
                    used = {
                        name: own for name, own in features.items() if not name.startswith(_UNUSED)
                    }
                    tables.append(feature_table(found.features | used))
            if len(tables) == len(self._scorers):
                yield KeywordTrial(kind, weight, speaker, tables)

    def _sought(self, kind: str, phrases: list[Phrase], said: Phrase) -> list[_Sought]:
        """The phrases, and near misses of the first."""
        vocabulary, random, sought = (
            self._vocabulary,
            self._random,
            [(kind, own) for own in phrases],
        )
        for phrase in phrases[:1]:
            for at in random.permutation(len(phrase))[:2]:
                others = [("other phone", w) for w in vocabulary.neighbours(phrase[at], 1, random)]
                if len(phrase) > 1:
                    others += [
                        ("other word", w) for w in vocabulary.any_words(1, random, said, phrase[at])
                    ]
                near = ((how, (*phrase[:at], word, *phrase[at + 1 :])) for how, word in others)
                is_slight = phrase[at] in vocabulary.slight
                sought += [own for own in near if not (is_slight or self._sounds_in(own[1], said))]
        return [(how, phrase, 1.0, ()) for how, phrase in sought]

    def _false(
        self,
        scorer: KeywordScorer,
        heard: Observed,
        graph: Phrases,
        keywords: list[Phrase],
        said: Phrase,
    ) -> list[_Sought]:
        """A sample of each keyword's best arrival, in which the better ones are likelier."""
        scan = scorer.scan(graph, heard.heard.graph.between.shape[1])
        arrivals = scan.advance(heard.heard, heard.times)
        arrivals = arrivals[np.argsort(-arrivals["score"])]
        arrivals = arrivals[np.unique(arrivals["keyword"], return_index=True)[1]]
        merits = np.exp(0.5 * np.minimum(arrivals["score"], 14))
        chances = np.minimum(_FALSE_A_CLIP * merits / (merits.sum() + 1e-9), 1)
        is_taken = self._random.random(len(chances)) < chances
        return [
            ("false", phrase, 1 / chance, (arrival["start"], arrival["end"]))
            for arrival, chance in zip(arrivals[is_taken], chances[is_taken], strict=True)
            if not self._sounds_in(phrase := keywords[arrival["keyword"]], said)
        ]

    def _sounds_in(self, phrase: Phrase, said: Phrase) -> bool:
        """As "light" does in "delighted", where it is neither right nor wrong to find it."""
        if f" {' '.join(phrase)} " in f" {' '.join(said)} ":
            return True
        part, whole = (
            "".join(chr(phone) for word in words for phone in self._variants[word][0][0])
            for words in (phrase, said)
        )
        return part in whole
