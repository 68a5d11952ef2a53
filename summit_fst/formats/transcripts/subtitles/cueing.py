"""Divides the words of an alignment into new cues."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise

from summit_fst.formats.transcripts.ctm import Timed
from summit_fst.formats.transcripts.subtitles.records import Caption
from summit_fst.formats.transcripts.subtitles.timing import LONGEST, shown_until
from summit_fst.formats.transcripts.words import tokens
from summit_fst.result import AlignedWord, Alignment

_LINE_LETTERS = 42
_PARTING_PAUSE = 1.0
_MOST_UNHEARD = 3  # So few words were probably said unclearly; more were not said.
_CLOSERS = r"[\"'\u2019\u201d\u00bb)\]]*"
_SENTENCE_END = re.compile(rf"[.!?\u2026]{_CLOSERS} ?$")
_CLAUSE_END = re.compile(rf"[,;:\u2013\u2014-]{_CLOSERS} ?$")
_SHORTENED = re.compile(
    r"\W*(?:Mrs?|Ms|Dr|Prof|St|Mt|No|vs|[A-HJ-Z]|(?:\w\.)+\w)\. ?", re.IGNORECASE
)
_LEANS_FORWARD = re.compile(
    r"(?i)(an?|the|of|to|in|on|at|for|with|and|or|but|my|his|their|our|your) "
)


def cues(alignment: Alignment) -> list[Caption]:
    """At most two lines each, and never more than one sentence or one speaker."""
    labelled = zip(_with_punctuation(alignment), alignment.words, strict=True)
    parts = [
        (speaker, part)
        for speaker, turn in groupby(labelled, lambda item: item[1].speaker)
        for words in _shown(turn)
        for passage in _passages(words)
        for part in _divided(passage)
    ]
    parts.sort(key=lambda item: item[1][0].start)
    limits = [*(part[0].start for _, part in parts), alignment.duration][1:]
    return [
        Caption(
            "\n".join(_lines(own)),
            own[0].start,
            shown_until(own[0].start, own[-1].end, limit),
            speaker,
        )
        for (speaker, own), limit in zip(parts, limits, strict=True)
    ]


def _with_punctuation(alignment: Alignment) -> list[str]:
    """Each word, with the marks after it, or before it if they open something.

    A label ends in a space wherever the text has one.
    """
    labels: list[str] = []
    opening, words, text = "", alignment.words, f"{alignment.text} "
    for token, first, stop in tokens(text):
        spaced = token + " " * text[stop].isspace()
        if len(labels) < len(words) and token == words[len(labels)].word:
            labels.append(opening + spaced)
            opening = ""
        elif not labels or (
            _ends_sentence(labels[-1]) and len(labels) < len(words) and text[first - 1].isspace()
        ):
            opening += spaced
        else:
            labels[-1] += spaced
    return labels


def _shown(labelled: Iterable[tuple[str, AlignedWord]]) -> list[list[Timed]]:
    """Notes, and a few words that were not found, stay in their sentence and take no time.

    Where more were not found, they are left out, and a new list begins.
    """
    lists: list[list[Timed]] = [[]]
    waiting: list[str] = []
    for is_missing, group in groupby(labelled, lambda item: item[1].start is None):
        run, shown = list(group), lists[-1]
        if is_missing and sum(not word.optional for _, word in run) > _MOST_UNHEARD:
            lists.append([])
            continue
        for label, word in run:
            is_open = shown and not waiting and not _ends_sentence(shown[-1].label)
            if word.start is not None and word.end is not None:
                shown += [Timed(early, word.start, word.start) for early in waiting]
                shown.append(Timed(label, word.start, word.end))
                waiting = []
            elif is_open and not label.endswith(": "):
                shown.append(Timed(label, shown[-1].end, shown[-1].end))
            else:
                waiting = [] if _ends_sentence(label) and not word.optional else [*waiting, label]
    if last := lists[-1]:
        last += [Timed(late, last[-1].end, last[-1].end) for late in waiting]
    return lists


def _ends_sentence(label: str) -> bool:
    return bool(_SENTENCE_END.search(label)) and not _SHORTENED.fullmatch(label)


def _passages(words: Sequence[Timed]) -> Iterator[Sequence[Timed]]:
    ends = [
        place
        for place, (word, following) in enumerate(pairwise(words), 1)
        if (_ends_sentence(word.label) or following.start - word.end >= _PARTING_PAUSE)
        and words[-1].end > word.end  # What takes no time makes no cue of its own.
    ]
    return (words[first:last] for first, last in pairwise([0, *ends, len(words)]) if first < last)


def _joined(words: Sequence[Timed]) -> str:
    return "".join(word.label for word in words).rstrip()


def _aptness(words: Sequence[Timed], place: int) -> float:
    """Of a break before this place: best at a comma or a pause, and near the middle."""
    word, pause = words[place - 1], words[place].start - words[place - 1].end
    leans = _LEANS_FORWARD.fullmatch(word.label) or _SHORTENED.fullmatch(word.label)
    wording = bool(_CLAUSE_END.search(word.label)) - bool(leans)
    return wording + 3 * min(pause, 0.5) - 4 * abs(place / len(words) - 0.5)


def _lines(words: Sequence[Timed]) -> list[str]:
    """One line if it fits or cannot be broken to fit, and else two."""
    text = _joined(words)
    if not _LINE_LETTERS < len(text) <= 2 * _LINE_LETTERS + 1:
        return [text]
    breaks = {
        place: [_joined(words[:place]), _joined(words[place:])] for place in range(len(words))
    }
    fitting = [place for place, lines in breaks.items() if max(map(len, lines)) <= _LINE_LETTERS]
    return breaks[max(fitting, key=lambda place: _aptness(words, place))] if fitting else [text]


def _divided(words: Sequence[Timed]) -> list[Sequence[Timed]]:
    fits = max(map(len, _lines(words))) <= _LINE_LETTERS
    places = [p for p in range(1, len(words)) if words[0].start < words[p].start < words[-1].end]
    if not places or (fits and words[-1].end - words[0].start <= LONGEST):
        return [words]
    place = max(places, key=lambda place: _aptness(words, place))
    return _divided(words[:place]) + _divided(words[place:])
