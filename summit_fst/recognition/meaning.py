"""What a hypothesis means: its rule, slots, tags, entities and semantics."""

import json
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from summit_fst.language.grammar import Grammar
from summit_fst.language.grammar.meaning.slots import Filled
from summit_fst.language.grammar.meaning.values import as_text, plain_value
from summit_fst.language.grammar.tree import UNKNOWN_SPEECH
from summit_fst.result import Alternative, Entity, Result
from summit_fst.search.decoder import Hypothesis


def understood(hypothesis: Hypothesis, grammar: Grammar | None, times: np.ndarray) -> Alternative:
    """With a confidence of 0. `times` is by landmark."""
    written = [word.token.text for word in hypothesis.words]
    text = " ".join(filter(None, written))
    if grammar and (match := grammar.match(written)):
        entities = _timed(match.entities, hypothesis, times)
        return Alternative(
            text, 0.0, match.slots, match.rule, match.tags, entities, match.semantics
        )
    places: dict[str, list[int]] = {}
    for place, word in enumerate(hypothesis.words):
        if word.slot:
            places.setdefault(word.slot, []).append(place)
    slots: dict[str, str] = {}
    filled: list[Filled] = []
    for slot, own in places.items():
        said, stored = " ".join(written[place] for place in own), hypothesis.values.get(slot)
        value = json.loads(stored) if stored else plain_value(said)
        slots[slot] = as_text(value) if stored else said
        name, _, number = slot.rpartition("_")
        is_repeat = number.isdigit() and name in slots
        filled.append(Filled(name if is_repeat else slot, value, own[0], own[-1] + 1))
    return Alternative(text, 0.0, slots, None, (), _timed(filled, hypothesis, times))


def _timed(
    filled: Iterable[Filled], hypothesis: Hypothesis, times: np.ndarray
) -> tuple[Entity, ...]:
    """A slot that no word fills takes no time, at the end of the word before it."""
    words, edges = hypothesis.words, times[hypothesis.landmarks].round(3).tolist()
    ends = [words[0].phones.start if words else 0, *(word.phones.stop for word in words)]
    return tuple(
        Entity(
            name,
            value,
            " ".join(filter(None, (word.token.text for word in words[start:end]))),
            edges[words[start].phones.start if end > start else ends[end]],
            edges[ends[end]],
        )
        for name, value, start, end in filled
    )


def is_other_speech(hypothesis: Hypothesis) -> bool:
    """Whether it has no words, or only Vosk's `[unk]`."""
    return all(word.token.text == UNKNOWN_SPEECH.label for word in hypothesis.words)


def is_refused(hypothesis: Hypothesis, grammar: Grammar | None) -> bool:
    return grammar is not None and grammar.refuses([word.token.text for word in hypothesis.words])


def best_sentence(result: Result) -> Alternative | None:
    """Whether it was accepted or not."""
    if result.status != "match":
        return next(iter(result.alternatives), None)
    return Alternative(**{name: vars(result)[name] for name in Alternative.__dataclass_fields__})


class Gist(NamedTuple):
    """Equal for two sentences on which a program would act alike, whatever their free text."""

    meaning: object
    words: list[str] | None  # where they are all that a program has to go by


def gist(sentence: Alternative, grammar: Grammar | None) -> Gist:
    if grammar is None:
        return Gist(None, sentence.text.split())
    words, slots, semantics = sentence.text.split(), sentence.slots, sentence.semantics
    entities = [(entity.name, entity.value) for entity in sentence.entities]
    if grammar.has_free_text and (match := grammar.match(words)) and match.free:
        free = set(match.free)
        words = [word for place, word in enumerate(words) if place not in free]
        is_fixed = [free.isdisjoint(range(own.start, own.end)) for own in match.entities]
        entities = [
            (own.name, fixed and own.value)
            for own, fixed in zip(match.entities, is_fixed, strict=True)
        ]
        slots = {own.name: "" for own, fixed in zip(match.entities, is_fixed, strict=True) if fixed}
        semantics = None
    has_meaning = slots or grammar.manner.has_intents or (semantics is not None and sentence.tags)
    meaning = sentence.rule, entities, sentence.tags, semantics
    return Gist(meaning, None if has_meaning else words)


def gist_of_words(words: Sequence[str], grammar: Grammar) -> Gist | None:
    """None if they are no sentence."""
    if not (match := grammar.match(list(words))):
        return None
    entities = tuple(Entity(own.name, own.value, "", None, None) for own in match.entities)
    meant = match.slots, match.rule, match.tags, entities, match.semantics
    return gist(Alternative(" ".join(filter(None, words)), 0.0, *meant), grammar)
