"""Aligns held-out speech with its own transcript and with spoiled ones, and fits the classifier."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from summit_fst.alignment import transcript
from summit_fst.alignment.graph import NO_WORD, Ends, Sayable
from summit_fst.alignment.judgement import Passes
from summit_fst.alignment.path import Window, best_steps
from summit_fst.alignment.scoring import VOICE, Scorer
from summit_fst.conf.alignment import USUAL_MISMATCH_COST
from summit_fst.formats.transcripts.kaldi import Utterance, utterance_samples
from summit_fst.frontend.level import may_hold_speech
from summit_fst.frontend.spectrum import RATE
from summit_fst.training.calibration.classifier import (
    Examples,
    Table,
    feature_table,
    fitted_classifier,
)
from summit_fst.training.calibration.vocabulary import Vocabulary
from summit_fst.training.mixing.mixer import Mixer
from summit_fst.verification.classifier import Classifier
from summit_fst.verification.verifier import Verifier

# A confidence is the chance of being right among transcripts of these kinds.
SHARES = {"right": 0.5, "replaced": 0.11, "added": 0.08, "omitted": 0.11, "unrelated": 0.2}
LEAST_ALIGNED = 200  # utterances; with fewer, the default classifier is the better
_LONGEST = 10.0  # seconds of an utterance
_AT_HOME, _PASSAGE, _NEAR_MISS, _LOOSE = 0.4, 0.2, 0.3, 0.1  # chances
_FITS = 0.25  # of a wrong phone's cost
_STRANGER = -2  # as the origin of a word that was not said
# These depend on the length of the recording, or are about a grammar or other voices.
_UNUSED = ("sentence_", "other_", "near_", "distant_", "beside_", "is_first", "is_last")


class AlignmentTrial(NamedTuple):
    """One path of one model."""

    model: int
    kind: str
    speaker: str
    table: Table
    right: np.ndarray  # by place


class _Text(NamedTuple):
    kind: str
    words: list[str]
    origins: list[int]  # by word: its place among those that were said


class AlignmentExaminer:
    def __init__(self, verifiers: Sequence[Verifier], vocabulary: Vocabulary, seed: int) -> None:
        self._scorers = [Scorer(own.model, own.config, own.calibration) for own in verifiers]
        self._vocabulary, self._random = vocabulary, np.random.default_rng(seed)
        model, config = verifiers[0].model, verifiers[0].config
        phonetics, weighted = model.phonetics(config), config.phonology.weights
        self._pronouncer = transcript.Vocabulary(model, phonetics, weighted, {})

    def trials(
        self, utterances: Sequence[Utterance], noises: Sequence[np.ndarray]
    ) -> Iterator[AlignmentTrial]:
        """No television is on, since an aligner must mark even faint speech that is not written."""
        recordings, random = [utterance_samples(own) for own in utterances], self._random
        mixer = Mixer([own for own in recordings if len(own)], noises)
        for at, (utterance, samples) in enumerate(zip(utterances, recordings, strict=True)):
            if len(samples) > _LONGEST * RATE or not may_hold_speech(samples):
                continue
            if random.random() < _AT_HOME:
                samples = np.pad(samples, tuple(random.integers(RATE // 2, size=2)))
                samples = mixer.at_home(samples, None, random).astype(np.float32)
            other = _another(utterances, at, random).words
            texts = [*self._texts(list(utterance.words), list(other))]
            said = self._sayable(utterance.words)
            written = [self._loosened(self._sayable(text.words)) for text in texts]
            for number, scorer in enumerate(self._scorers):
                window = Window(scorer, samples)
                truth = best_steps(window, said, 1e6)
                for text, words in zip(texts, written, strict=True):
                    for table, right in _examined(window, words, text.origins, truth):
                        yield AlignmentTrial(number, text.kind, utterance.speaker, table, right)

    def _texts(self, said: list[str], other: list[str]) -> Iterator[_Text]:
        random, places = self._random, [*range(len(said))]
        yield _Text("right", said, places)
        for kind in "replaced", "added", "omitted":
            count = int(random.integers(2, 9)) if random.random() < _PASSAGE else 1
            first = int(random.integers(len(said) + (kind == "added")))
            stop = first + count * (kind != "added")
            new = self._strangers(
                count * (kind != "omitted"), other, said[max(first - 1, 0) : stop + 1]
            )
            if kind == "replaced" and count == 1 and random.random() < _NEAR_MISS:
                new = self._vocabulary.neighbours(said[first], 1, random) or new
            origins = [*places[:first], *[_STRANGER] * len(new), *places[stop:]]
            yield _Text(kind, [*said[:first], *new, *said[stop:]], origins)
        if 2 * len({*other} & {*said}) < len({*other}):
            yield _Text("unrelated", other, [_STRANGER] * len(other))

    def _strangers(self, count: int, other: list[str], but: list[str]) -> list[str]:
        """Words of another utterance, or else any."""
        words = [word for word in other if word not in but][self._random.integers(3) :]
        return [*words, *self._vocabulary.any_words(2 * count, self._random, but)][:count]

    def _sayable(self, words: Sequence[str]) -> list[Sayable]:
        return self._pronouncer.sayable([*map(transcript.Written, words)])[0]

    def _loosened(self, words: list[Sayable]) -> list[Sayable]:
        """Now and then a word is only partly known, as a guess or a filler is."""
        random = self._random
        for place in random.permutation(len(words))[: int(random.random() < _LOOSE)]:
            for phones, _ in words[place].variants[:1]:
                at = int(random.integers(len(phones)))
                if len(phones) > 3 and random.random() < 0.5:
                    guess = *phones[:at], phones[at - 2], *phones[at + 1 :]
                    allowance = transcript.GUESS_ALLOWANCE * len(phones)
                else:
                    guess, allowance = (*phones[: min(at, 2)], VOICE), transcript.LOOSE_ALLOWANCE
                words[place] = Sayable(((guess, 0.0),), False, allowance)
        return words


def _another(utterances: Sequence[Utterance], at: int, random: np.random.Generator) -> Utterance:
    """The hardest to tell from this one has its length, and the near id of the same corpus."""
    lengths = np.array([len(own.words) for own in utterances])
    ranks = np.argsort(np.argsort([own.id for own in utterances]))
    distances = (
        abs(lengths - lengths[at]) + abs(ranks - ranks[at]) / 5 + random.gumbel(size=len(ranks))
    )
    distances[at] = np.inf
    return utterances[int(np.argmin(distances))]


def _examined(
    window: Window, words: list[Sayable], origins: list[int], truth: np.ndarray
) -> Iterator[tuple[Table, np.ndarray]]:
    """Of each kind of path that the verifier is asked about."""
    passes = Passes(window, words, Ends())
    paths = [passes.strict]
    if (lenient := passes.lenient()) is not None:
        # The verifier will also favour some wrong words: those that fit well.
        favoured = [
            place
            for place in np.setdiff1d(lenient["word"], NO_WORD).tolist()
            if origins[place] != _STRANGER
            or lenient["llr"][lenient["word"] == place].mean() < _FITS * window.wrong_phone_cost
        ]
        paths = [lenient, passes.favouring(favoured, USUAL_MISMATCH_COST)]
    for steps in paths:
        if (steps["word"] != NO_WORD).any():
            places = passes.evidence.places(steps)
            shared = window.scorer.verifier.features({"place"}, places, window.background)
            features = {
                name: values
                for name, values in shared.items()
                if not (name.startswith(_UNUSED) or name.endswith("_elsewhere"))
            }
            word = steps["word"][np.searchsorted(steps["landmark"], places.edges[:, 0])]
            spans = window.garbage.times[places.edges]
            yield (
                feature_table(features | passes.evidence.features(steps, places)),
                _are_right(np.array([*origins, NO_WORD])[word], spans, truth),
            )


def _are_right(origins: np.ndarray, spans: np.ndarray, truth: np.ndarray) -> np.ndarray:
    """By place. A word must lie where it was said, and no place may hold most of another word."""
    said, spoken = np.arange(truth["word"].max(initial=0) + 1), truth[truth["word"] != NO_WORD]
    by_phone = np.minimum(spans[:, 1:], spoken["end"]) - np.maximum(spans[:, :1], spoken["start"])
    overlaps = by_phone.clip(0) @ (spoken["word"][:, None] == said)
    is_own = origins[:, None] == said
    right = (origins == NO_WORD) | (overlaps * is_own).any(axis=1)
    is_placed, holder = (overlaps * is_own).any(axis=0), overlaps.argmax(axis=0)
    right[holder[~is_placed]] = False
    return right


def fitted_alignment(trials: Sequence[AlignmentTrial]) -> Classifier:
    """Each place has a label, so each is an example of its own."""
    tables = [Table(t.table.names, row[None]) for t in trials for row in t.table.values]
    right = np.concatenate([trial.right for trial in trials])
    weights = np.concatenate([np.full(len(trial.right), SHARES[trial.kind]) for trial in trials])
    return fitted_classifier(Examples(tables, right, weights, np.ones(len(right))))
