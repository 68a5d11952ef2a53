"""Subtitles in each format, and alignments of them that need no audio."""

from pathlib import Path

from summit_fst import AlignedWord, Alignment
from summit_fst.alignment.transcript import written_words
from summit_fst.formats.transcripts.subtitles.files import read_subtitles
from summit_fst.formats.transcripts.subtitles.retiming import retimed

ASS_HEAD = """[Script Info]
; a remark
ScriptType: v4.00+

[V4+ Styles]
Format: Name, Fontname, Fontsize
Style: Default,Arial,20

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
"""


def read(source, name="x"):
    return read_subtitles(source, Path(name))


def written(form, cues):
    """Of each `(start, end, text)`, all within the first hour."""

    def clock(time):
        return f"{int(time // 60):02}:{time % 60:05.2f}"

    head, row = {
        "srt": ("", "{n}\n00:{0}0 --> 00:{1}0\n{2}\n\n"),
        "vtt": ("WEBVTT\n\n", "{0}0 --> {1}0\n{2}\n\n"),
        "ass": (ASS_HEAD, "Dialogue: 0,0:{0},0:{1},Default,,0,0,0,,{2}\n"),
        "lrc": ("[ti:A title]\n", "[{0}]{2}\n[{1}]\n"),
    }[form]
    rows = (row.format(clock(a), clock(b), text, n=n) for n, (a, b, text) in enumerate(cues, 1))
    return head + "".join(rows)


def aligned(text, starts, untranscribed=(), duration=3000):
    """Each word that has a start lasts half a second."""
    words = [
        AlignedWord(word, start, None if start is None else start + 0.5, 1, (), optional)
        for word, optional in written_words(text)
        for start in [starts.get(word)]
    ]
    return Alignment("no_match", text, 1, duration, tuple(words), tuple(untranscribed))


def mended(source, starts, untranscribed=(), form=None):
    transcript = read(source)
    alignment = aligned(transcript.text, starts, untranscribed)
    return retimed(transcript.subtitles, alignment, form or transcript.subtitles.form)


def spans(source):
    cues = read(source).subtitles.cues
    return [(round(c.start.seconds, 3), c.end and round(c.end.seconds, 3)) for c in cues]
