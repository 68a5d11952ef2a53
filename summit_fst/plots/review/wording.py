"""What the page says of a recording and of a stretch, as HTML."""

from collections.abc import Sequence
from html import escape
from itertools import groupby

from summit_fst.plots.review.stretches import Stretch
from summit_fst.result import DOUBTFUL, AlignedWord, Alignment

_MOST_LETTERS, _CONTEXT_WORDS = 300, 4
_NAMES = {"missing": "Not found", "unwritten": "Not in the transcript", "doubtful": "Doubtful"}
_MEANINGS = {
    "missing": "words that are written, but were not heard",
    "unwritten": "speech that was heard, but is not written",
    "doubtful": "words that fit badly: misread, mispronounced or wrongly timed",
}
LEGEND = (
    '<ul class="legend">'
    + "".join(f'<li><mark class="{k}">{_NAMES[k]}</mark> {_MEANINGS[k]}</li>' for k in _NAMES)
    + "</ul><p>Click a mark to go to its stretch. There, click a word to hear it,"
    " or the picture to play from that moment.</p>"
)


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def overall(alignment: Alignment) -> str:
    meant = [word for word in alignment.words if word.start is not None or not word.optional]
    missing = sum(word.start is None for word in meant)
    doubtful = sum(word.start is not None and word.confidence < DOUBTFUL for word in meant)
    unwritten = sum(end - start for start, end in alignment.untranscribed)
    if alignment.status == "no_speech":
        return "No speech was heard."
    if not meant:
        return "The transcript is empty."
    if missing == len(meant):
        return "No word was found. This may be another recording's transcript."
    parts = [
        f"{missing} of {counted(len(meant), 'word')} not found" * bool(missing),
        f"{unwritten:.1f} s not in the transcript" * bool(unwritten),
        counted(doubtful, "doubtful word") * bool(doubtful),
    ]
    return f"{', '.join(filter(None, parts))}."


def findings(stretch: Stretch, words: dict[int, AlignedWord]) -> str:
    items = []
    for kind, name in _NAMES.items():
        if marks := [mark for mark in stretch.marks if mark.kind == kind]:
            places = [place for mark in marks for place in mark.places]
            seconds = sum(mark.end - mark.start for mark in marks)
            what = _runs(places, words) if places else f"{seconds:.1f} s of speech"
            items.append(f'<li><mark class="{kind}">{name}</mark> {what}</li>')
    return f'<ul class="findings">{"".join(items)}</ul>'


def _runs(places: Sequence[int], words: dict[int, AlignedWord]) -> str:
    runs = groupby(enumerate(sorted(places)), lambda both: both[1] - both[0])
    texts = (" ".join(words[place].word for _, place in run) for _, run in runs)
    return escape(_cut(", ".join(f"\u201c{text}\u201d" for text in texts)))


def passage(stretch: Stretch, words: Sequence[AlignedWord]) -> str:
    """The marked words among their neighbours, and a gap where speech is not written."""
    kinds = {place: mark.kind for mark in stretch.marks for place in mark.places}
    gaps = {_following(mark.start, words) for mark in stretch.marks if mark.kind == "unwritten"}
    if not (words and (marked := [*kinds, *gaps])) or len(kinds) == len(words):
        return ""
    first, stop = max(min(marked) - _CONTEXT_WORDS, 0), max(marked) + _CONTEXT_WORDS + 1
    pieces: list[tuple[str | None, str]] = []
    for place in range(first, min(stop, len(words) + 1)):
        pieces += [("unwritten", "[\u2026]")] * (place in gaps)
        pieces += [(kinds.get(place), word.word) for word in words[place : place + 1]]
    parts = []
    for kind, run in groupby(pieces, lambda piece: piece[0]):
        text = escape(_cut(" ".join(own for _, own in run)))
        parts.append(f'<mark class="{kind}">{text}</mark>' if kind else text)
    line = words[min(*marked, len(words) - 1)].line
    where = "here" if words[-1].line in (None, 1) else f"at line {line}"
    return f'<p class="passage">The transcript {where}: {" ".join(parts)}</p>'


def _following(time: float, words: Sequence[AlignedWord]) -> int:
    """The place of the first word that is said after that."""
    later = (at for at, word in enumerate(words) if word.start is not None and word.start > time)
    return next(later, len(words))


def _cut(text: str) -> str:
    return text if len(text) <= _MOST_LETTERS else f"{text[:_MOST_LETTERS]}\u2026"
