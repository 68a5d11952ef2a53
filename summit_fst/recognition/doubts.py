"""Why a sentence was turned down: the stretches that were doubted, and what was heard there."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from summit_fst.activity.network import COMPETING
from summit_fst.recognition.nbest import NBest
from summit_fst.result import Doubt, Entity, Reason
from summit_fst.search.decoder import Hypothesis
from summit_fst.verification.background import Background
from summit_fst.verification.places import PAUSE, is_courtesy
from summit_fst.verification.verifier import Verdict

_DOUBTED = 0.5
_MOSTLY_SILENT = 0.7
_COMPETING = 0.3
_FITS = 1.0  # a value of the feature free_lead


def _words_between(path: Hypothesis, times: np.ndarray, start: float, end: float) -> str:
    """Those of which half, or enough to fill half of the stretch, lies within it."""
    edges, words = times[path.landmarks], []
    for word in path.words:
        first, last = edges[word.phones.start], edges[word.phones.stop]
        if min(last, end) - max(first, start) > min(last - first, end - start) / 2:
            words.append(word.token.text)
    return " ".join(filter(None, words))


def _phones_between(background: Background, start: float, end: float) -> np.ndarray:
    """A row of (phone, start, end) for each free phone there that is no silence."""
    edges, phones = background.times[background.free.landmarks], background.free.phones
    middles = (edges[:-1] + edges[1:]) / 2
    is_within = (start <= middles) & (middles <= end) & (phones != background.silence)
    return np.column_stack([phones, edges[:-1].clip(start), edges[1:].clip(0, end)])[is_within]


def _slot(entities: Sequence[Entity], start: float, end: float) -> str | None:
    """The slot that the stretch overlaps most."""
    overlaps = {
        entity.name: min(entity.end, end) - max(entity.start, start)
        for entity in entities
        if entity.start is not None and entity.end is not None
    }
    return max((n for n in overlaps if overlaps[n] > 0.005), key=overlaps.__getitem__, default=None)


def _doubt(
    reason: Reason, text: str, heard: str, span: Sequence[float], chance: float, slot: str | None
) -> Doubt:
    start, end = (round(float(time), 3) for time in span)
    return Doubt(reason, text, heard, start, end, round(float(chance), 4), slot)


def doubted_places(
    verdict: Verdict, names: Sequence[str], entities: Sequence[Entity]
) -> list[Doubt]:
    """The worst place, and any other that is likelier wrong than right. Neighbours are joined."""
    background, places, chances = verdict.background, verdict.places, verdict.chances
    is_doubted, words = (
        (chances < _DOUBTED) | (chances == chances.min(initial=1)),
        places.path.words,
    )
    # Sound that spoils the whole sentence also lowers the chance of a word that fits.
    if len(chances):
        is_doubted &= (verdict.features["free_lead"] > _FITS) | (chances == chances.min())
    written = [
        "" if at == PAUSE or is_courtesy(words[at]) else words[at].token.text
        for at in places.word.tolist()
    ]
    doubts, times = [], background.times
    for (doubted, is_word), run in groupby(
        range(len(chances)), lambda at: (is_doubted[at], bool(written[at]))
    ):
        if not doubted:
            continue
        own = list(run)
        span = times[[places.edges[own[0], 0], places.edges[own[-1], 1]]].tolist()
        text, phones = (
            " ".join(written[at] for at in own).strip(),
            _phones_between(background, *span),
        )
        heard = _words_between(background.words, times, *span) if background.words else ""
        if heard.lower() in ("", text.lower()) and len(phones):
            heard = f"/{' '.join(names[int(phone)] for phone in phones[:, 0])}/"
        reason: Reason = "replaced"
        if not is_word:
            reason, span = "extra", [phones[0, 1], phones[-1, 2]] if len(phones) else span
        elif not len(phones) or verdict.features["free_silence"][own].mean() > _MOSTLY_SILENT:
            reason, heard = "missing", ""
        slot = _slot(entities, *span) if is_word else None
        doubts.append(_doubt(reason, text, heard, span, chances[own].prod(), slot))
    return doubts


def _span(found: NBest, words: Sequence[int]) -> list[float]:
    first, last = (found.best.words[words[end]].phones for end in (0, -1))
    return found.times[found.best.landmarks[[first.start, last.stop]]].tolist()


def ambiguous_words(found: NBest, entities: Sequence[Entity]) -> list[Doubt]:
    """The words in which the likeliest sentence of another meaning differs from the best."""
    others = [found.hypotheses[place] for place in found.homophones] or found.others()
    if not (others and found.best.words):
        return []
    texts, posteriors = [word.token.text for word in found.best.words], found.word_posteriors()
    heard = [
        _words_between(others[0], found.times, *_span(found, [at])) for at in range(len(texts))
    ]
    differing = [at for at, text in enumerate(texts) if heard[at] != text]
    own = differing or [int(posteriors.argmin())]
    span, text = _span(found, own), " ".join(texts[own[0] : own[-1] + 1])
    chance = 1 / (len(found.homophones) + 1) if found.homophones else posteriors[own].min()
    rival = _words_between(others[0], found.times, *span)
    return [_doubt("ambiguous", text, rival, span, chance, _slot(entities, *span))]


def empty_slots(
    found: NBest, filled: Sequence[tuple[range, float]], entities: Sequence[Entity]
) -> list[Doubt]:
    spans = ((_span(found, words), chance) for words, chance in filled if chance < _DOUBTED)
    return [_doubt("missing", "", "", span, own, _slot(entities, *span)) for span, own in spans]


def competing_speech(background: Background) -> list[Doubt]:
    if not background.activity:
        return []
    chance = background.activity.at(background.times)[:, COMPETING].mean()
    span = background.times[[0, -1]].tolist()
    return [_doubt("other_speech", "", "", span, 1 - chance, None)] if chance > _COMPETING else []
