"""Tells a transcript's format from its text, and never from its name."""

import re
from pathlib import Path

from summit_fst.errors import SummitError
from summit_fst.formats.text.files import read_text
from summit_fst.formats.transcripts.subtitles.files import read_subtitles
from summit_fst.formats.transcripts.turns.chat import read_chat
from summit_fst.formats.transcripts.turns.elan import read_elan
from summit_fst.formats.transcripts.turns.praat import read_textgrid
from summit_fst.formats.transcripts.turns.prose import read_prose, read_stamped
from summit_fst.formats.transcripts.turns.records import Transcript
from summit_fst.formats.transcripts.turns.stm import read_stm
from summit_fst.formats.transcripts.turns.tables import read_labels, read_table
from summit_fst.formats.transcripts.turns.whisper import read_whisper

_EXPORT = "Export it as ELAN, TextGrid, SRT or plain text."
_TO_SRT = "Convert it: ffmpeg -i FILE converted.srt"
_PROLOGUE = r"\s*(?:<[?!][^>]*>\s*)*"
_REFUSED = (
    (rf"{_PROLOGUE}<Trans\b", "a Transcriber file", "Export it as STM."),
    (rf"{_PROLOGUE}<basic-transcription\b", "an EXMARaLDA file", _EXPORT),
    (rf"{_PROLOGUE}<folker-transcription\b", "a FOLKER file", _EXPORT),
    (rf"{_PROLOGUE}<TEI\b", "a TEI document", _EXPORT),
    (rf"{_PROLOGUE}<CHAT\b", "TalkBank's XML", "Give the .cha file."),
    (rf"{_PROLOGUE}<nite:root\b", "an NXT file", _EXPORT),
    (rf"{_PROLOGUE}<(?:tt:)?tt[\s>]", "TTML subtitles", "Save them as SRT or WebVTT."),
    (r"\s*<(?i:SAMI)>", "SAMI subtitles", _TO_SRT),
    (r"\s*<\?xml\b", "XML of a kind that is not known", _EXPORT),
    (r"\s*Scenarist_SCC", "Scenarist captions", _TO_SRT),
    (r"\s*\{\d+\}\{\d+\}", "MicroDVD subtitles", _TO_SRT),
    (r'\s*"Praat chronological', "a chronological TextGrid", "Save it from Praat as a text file."),
    (r"\s*(?:SPEAKER|SPKR-INFO) \S+ \d+ .*<NA>", "RTTM, which says only who speaks", _EXPORT),
    (
        r"(?:;;.*\n)*(\S+)[ \t]+([A-B12])(?:[ \t]+\d+[.,]\d+){2}[ \t]+\S.*"
        r"(?:\n\1[ \t]+\2[ \t]|\s*\Z)",
        "a CTM file",
        "Give its words as plain text.",
    ),
)


def read_transcript(path: Path, recording: str | None = None) -> Transcript:
    """`recording` is the audio's name, for a file that covers several."""
    text = read_text(path)
    if transcript := read_elan(text, path):
        return transcript
    for signature, kind, remedy in _REFUSED:
        if re.match(signature, text):
            raise SummitError(f"this is {kind}, and cannot be read as a transcript", remedy, path)
    return (
        read_textgrid(text, path)
        or read_chat(text, path)
        or read_whisper(text, path)
        or read_subtitles(text, path)
        or read_stm(text, path, recording)
        or read_table(text, path)
        or read_labels(text)
        or read_stamped(text)
        or read_prose(text)
    )
