"""One cue for each line of a transcript."""

from collections.abc import Sequence
from itertools import groupby

from summit_fst.formats.transcripts.subtitles.records import Caption
from summit_fst.formats.transcripts.subtitles.speech import Span, Speech, speech_of
from summit_fst.formats.transcripts.subtitles.timing import BRIEFEST, LINGER, LONGEST, shown_until
from summit_fst.formats.transcripts.words import located
from summit_fst.result import AlignedWord, Alignment


def spoken_lines(lines: Sequence[str], alignment: Alignment) -> list[tuple[Caption, Speech | None]]:
    """Each line that has words to be said, with no times yet, and its speech."""
    groups = [[word for _, word in own] for own in located(lines, alignment.words)]
    speech = speech_of(groups, alignment.untranscribed)
    return [
        (_untimed(line, number, words), own)
        for number, (line, words, own) in enumerate(zip(lines, groups, speech, strict=True), 1)
        if own or not all(word.optional for word in words)
    ]


def _untimed(line: str, number: int, words: Sequence[AlignedWord]) -> Caption:
    text = "\n".join(" ".join(part.split()) for part in line.split("\n") if part.strip())
    speaker = words[0].speaker
    return Caption(text, 0.0, 0.0, None if f"{speaker}:" in text else speaker, number)


def line_cues(lines: Sequence[str], alignment: Alignment) -> list[Caption]:
    """Lines that were not found share the gap in which they belong. If none was, there are none."""
    spoken = spoken_lines(lines, alignment)
    speech = [own for _, own in spoken]
    if not any(speech):
        return []
    spans: list[Span] = []
    for is_heard, group in groupby(speech, bool):
        run = list(group)
        if is_heard:
            spans += [(own.start, own.end) for own in run if own]
            continue
        following = next(filter(None, speech[len(spans) + len(run) :][:1]), None)
        gap = spans[-1][1] if spans else 0.0, following.start if following else alignment.duration
        spans += _shared(gap, len(run), alignment.untranscribed)
    limits = [*(start for start, _ in spans[1:]), alignment.duration]
    captions = [
        caption._replace(start=start, end=shown_until(start, end, limit))
        for (caption, _), (start, end), limit in zip(spoken, spans, limits, strict=True)
    ]
    return sorted(captions, key=lambda caption: caption.start)


def _shared(gap: Span, count: int, untranscribed: Sequence[Span]) -> list[Span]:
    """Other speech in the gap is probably what was said for them."""
    inside = [span for span in untranscribed if gap[0] <= span[0] and span[1] <= gap[1]]
    if inside:
        start, step = inside[0][0], (inside[-1][1] - inside[0][0]) / count
    else:
        start = min(gap[0] + LINGER, gap[1], (gap[0] + gap[1]) / 2)
        step = min((gap[1] - start) / count, LONGEST)
    return [(start + n * step, start + n * step + max(step, BRIEFEST)) for n in range(count)]
