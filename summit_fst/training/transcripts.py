"""Checks transcripts against the lexicon, before the slow part of training."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from summit_fst.formats.language.lexicon import Lexicon, read_lexicon
from summit_fst.formats.language.phone_names import PhoneNames
from summit_fst.formats.problems import Problems
from summit_fst.formats.text.files import word_key
from summit_fst.formats.text.sentences import split_sentence
from summit_fst.formats.transcripts.kaldi import Utterance
from summit_fst.models.folder import open_model

_log = logging.getLogger(__name__)
_BORROWED = "The pronunciations come from the English model of summit-fst, whose notice follows."


class Transcribed(NamedTuple):
    utterances: list[Utterance]
    lexicon: Lexicon
    notice: str  # which must go with a model that holds the lexicon


def _problems(utterances: Sequence[Utterance]) -> Problems:
    return Problems(Path(utterances[0].place.rpartition(":")[0]))


def spoken_lexicon(utterances: Sequence[Utterance], lexicon: Lexicon) -> Lexicon:
    """The entries that the transcripts use. Each missing word is reported where it first stands."""
    problems, spoken = _problems(utterances), {}
    for utterance in utterances:
        for word in utterance.words:
            if (key := word_key(word)) not in spoken:
                spoken[key] = tuple(p for p in lexicon.get(key, ()) if p.probability > 0)
                if not spoken[key]:
                    remedy = "Add it to the lexicon, or correct the transcript."
                    problems.add(f"the word {word} is not in the lexicon", remedy, utterance.place)
    problems.raise_any()
    return dict(sorted(spoken.items()))


def phone_set(utterances: Sequence[Utterance], lexicon: Lexicon, silence: str) -> tuple[str, ...]:
    """The lexicon's phones and silence, which must cover any phone times."""
    phones = {silence, *(phone for said in lexicon.values() for p in said for phone in p.phones)}
    problems, reported = _problems(utterances), set(phones)
    names = PhoneNames(phones)
    for utterance in utterances:
        unknown = {timed.label for timed in utterance.phone_times if not names.listed(timed.label)}
        for label in sorted(unknown - reported):
            reported.add(label)
            problem = f"the phone {label} in the times of {utterance.id} is in no pronunciation"
            problems.add(problem, "Use the lexicon's phones in phones.ctm.", utterance.place)
    problems.raise_any()
    return tuple(sorted(phones))


def with_lexicon(folder: Path, given: Path | None, utterances: Sequence[Utterance]) -> Transcribed:
    """The given lexicon, or one where Kaldi users keep it, or the package's for the words said."""
    places = (folder, folder / "..", folder / "../local/dict")
    nearby = (place / name for place in places for name in ("lexiconp.txt", "lexicon.txt"))
    if path := given or next(filter(Path.is_file, nearby), None):
        _log.info("Using the lexicon %s", path)
        lexicon = read_lexicon(path)
        phones = {phone for said in lexicon.values() for p in said for phone in p.phones}
        _log.info("Its %d phones: %s", len(phones), " ".join(sorted(phones)))
        return Transcribed([_unpunctuated(u, lexicon) for u in utterances], lexicon, "")
    _log.info("Using the package's lexicon; lexicon=PATH gives another")
    model = open_model()
    plain = [_unpunctuated(utterance, model.lexicon) for utterance in utterances]
    said = {word_key(word) for utterance in plain for word in utterance.words}
    lexicon = {word: model.lexicon[word] for word in sorted(said) if word in model.lexicon}
    return Transcribed(plain, lexicon, f"{_BORROWED}\n\n{model.notice}")


def _unpunctuated(utterance: Utterance, lexicon: Lexicon) -> Utterance:
    """A word that the lexicon lacks sheds its punctuation, if the lexicon has what is left."""
    words: list[str] = []
    for word in utterance.words:
        parts = (word,) if word_key(word) in lexicon else split_sentence(word)
        # Brackets and stars may mark a noise, which is not to be taken for the word inside.
        is_known = all(word_key(part) in lexicon for part in parts) and word[0] not in "({*"
        words += parts if is_known else [word]
    return replace(utterance, words=tuple(words))
