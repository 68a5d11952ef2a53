"""Usage: summit align AUDIO [TRANSCRIPT] [KEY=VALUE]...
       summit align FOLDER [KEY=VALUE]...

In a folder, at any depth, x.wav goes with x.txt or x.lab, or else with x.TextGrid, x.srt,
x.vtt, x.ass, x.ssa, x.lrc, x.eaf, x.cha, x.stm, x.json, x.tsv or x.csv.

  out=DIR          write a file for each recording, in folders like the input's
  format=FORMAT    text, json, ctm, textgrid, srt, vtt, ass, lrc or smil;
                   default: textgrid with out=, else text
  lines=true       a cue, or a row of text, for each line of the transcript
  speakers=true    align each turn within its own times, and keep the speakers apart
  phones=NAMES     arpabet, with stress digits, or ipa; default: the model's own
  retime=true      mend the times of subtitles or lyrics, and keep their cues, text and markup
  report=PATH      write a web page on which to see and hear what is doubtful
  overwrite=true   replace files that hold something else
  track=N|LANG     a video's sound track; default: the English one, or else the file's default
  channel=N|all    default: the centre of surround sound, or else all
  lexicon=PATH     pronunciations, which come before the model's
  model=NAME|DIR   english (the default), english-large, or a folder
  jobs=N           recordings at once; 0 is one for each core
  cluster=ADDRESS  instead, a dask scheduler

Example: summit align interviews out=aligned speakers=true report=review.html
"""

import logging
import sys
from pathlib import Path
from typing import NamedTuple

from summit_fst.cli.arguments import Arguments
from summit_fst.cli.destinations import Destinations, result_names
from summit_fst.errors import SummitError
from summit_fst.formats.audio.tracks import Selection
from summit_fst.formats.transcripts.pairs import Pair, find_pairs, transcript_beside
from summit_fst.formats.transcripts.results import (
    as_ctm,
    as_json,
    as_table,
    as_textgrid,
    lines_as_table,
)
from summit_fst.formats.transcripts.subtitles.cueing import cues
from summit_fst.formats.transcripts.subtitles.lines import line_cues
from summit_fst.formats.transcripts.subtitles.lrc import lrc_text
from summit_fst.formats.transcripts.subtitles.retiming import retimed
from summit_fst.formats.transcripts.subtitles.smil import smil_text
from summit_fst.formats.transcripts.subtitles.subrip import srt_text, vtt_text
from summit_fst.formats.transcripts.subtitles.substation import from_subrip
from summit_fst.formats.transcripts.turns.files import read_transcript
from summit_fst.formats.transcripts.turns.records import Transcript
from summit_fst.parallel import in_parallel
from summit_fst.plots.review.summary import Review
from summit_fst.result import Alignment

KEYS = (
    *("out", "format", "lines", "speakers", "phones", "retime", "report", "overwrite"),
    *("track", "channel", "lexicon", "model", "jobs", "cluster"),
)
_SUBTITLES = {
    "srt": srt_text,
    "vtt": vtt_text,
    "ass": lambda captions: from_subrip(srt_text(captions)),
    "lrc": lrc_text,
}
_SUFFIXES = {"text": ".tsv", "textgrid": ".TextGrid"}  # Any other is its format's name.
_FOR_ONE_RECORDING = ("textgrid", *_SUBTITLES, "smil")
_log = logging.getLogger(__name__)


class _Aligned(NamedTuple):
    transcript: Transcript
    alignment: Alignment


def run(arguments: Arguments) -> int:
    out, jobs = arguments.path("out"), arguments.jobs(1)
    speakers, retime, overwrite = (
        arguments.choice(key, "false", "true") == "true"
        for key in ("speakers", "retime", "overwrite")
    )
    form = _format(arguments, retime)
    by_line = _by_line(arguments, form)
    folder, pairs, faults = _inputs(arguments, retime)
    if out is None and (retime or form in _FOR_ONE_RECORDING) and len(pairs) > 1:
        key = "retime=true" if retime else f"format={form}"
        raise SummitError(f"{key} holds one recording", "Give out=DIR for a file each.")
    names = result_names([pair.audio for pair in pairs], folder)
    inputs = [arguments.path("lexicon"), *(path for pair in pairs for path in pair)]
    destinations = out and Destinations(out, filter(None, inputs), overwrite)
    track, channel = arguments.options.get("track"), arguments.options.get("channel")
    review = Review(arguments.path("report"), filter(None, inputs), overwrite, faults)
    from summit_fst.aligner import Aligner  # A mistake above need not wait for numba.

    aligner = Aligner(
        model=arguments.path("model"),
        lexicon=arguments.path("lexicon"),
        settings=arguments.overrides,
        phones=arguments.choice("phones", "model", "arpabet", "ipa"),
    )
    # While a progress bar runs, sys.stdout leads to the terminal, even if it was redirected.
    redirected = None if sys.stdout.isatty() else sys.stdout

    def attempt(pair: Pair) -> _Aligned | SummitError:
        try:
            transcript = _transcript(pair, retime)
            found = aligner.align(
                pair.audio, transcript, speakers=speakers, track=track, channel=channel
            )
            return _Aligned(transcript, found)
        except SummitError as error:
            return error

    hints: dict[str, str] = {}
    outcomes = in_parallel(attempt, pairs, jobs, "Aligning" if folder else "")
    for pair, name, outcome in zip(pairs, names, outcomes, strict=True):
        if isinstance(outcome, SummitError):
            review.faults.append(outcome)
            continue
        if retime and (subtitles := outcome.transcript.subtitles):
            own_form = form or subtitles.form
            text = retimed(subtitles, outcome.alignment, own_form)
        else:
            own_form, named = form or "text", bool(folder) and not out
            text = _formatted(outcome, own_form, by_line, pair, name, named)
        try:
            if destinations:
                destinations.write(name + _suffix(own_form, pair if retime else None), text)
            else:
                print(text, end="", file=redirected or sys.stdout, flush=True)
        except SummitError as error:
            review.faults.append(error)
            continue
        review.add(pair.audio, name, outcome.alignment, Selection(track, channel))
        hints = _hints(pair, outcome.transcript, own_form) | hints
    for key, hint in hints.items():
        if key not in arguments.options:
            _log.info("%s", hint)
    review.finish(is_folder=bool(folder))
    return min(len(review.faults), 1) if review.done else 2


def _format(arguments: Arguments, retime: bool) -> str | None:
    """None for that of each recording's own subtitles."""
    if "format" not in arguments.options:
        return None if retime else "textgrid" if "out" in arguments.options else "text"
    form = arguments.choice("format", "text", "json", "ctm", *_FOR_ONE_RECORDING)
    if retime and form not in _SUBTITLES:
        remedy = f"Leave format= out, or choose from {', '.join(_SUBTITLES)}."
        raise SummitError(f"retime=true cannot give {form}", remedy)
    return form


def _by_line(arguments: Arguments, form: str | None) -> bool:
    choices = ("true", "false") if form in ("lrc", "smil") else ("false", "true")
    by_line = arguments.choice("lines", *choices) == "true"
    if form in (("ctm", "textgrid") if by_line else ("smil",)):
        problem = f"lines={choices[1]} cannot give {form}"
        raise SummitError(problem, "Leave it out, or give format=srt or format=text.")
    return by_line


def _suffix(form: str, retimed_pair: Pair | None) -> str:
    """SSA is read as ASS is, but keeps its own name."""
    own = retimed_pair.transcript if retimed_pair else None
    is_ssa = form == "ass" and own and own.suffix.lower() == ".ssa"
    return ".ssa" if is_ssa else _SUFFIXES.get(form, f".{form}")


def _inputs(
    arguments: Arguments, retime: bool
) -> tuple[Path | None, list[Pair], list[SummitError]]:
    first = Path((arguments.positional or arguments.exactly("AUDIO or FOLDER"))[0])
    if first.is_dir():
        arguments.exactly("FOLDER")
        pairs, faults = find_pairs(first, retime)
        if not pairs:
            remedy = "It needs files such as x.wav, each with x.txt or x.lab."
            raise faults[0] if faults else SummitError("no recording is here", remedy, first)
        return first, pairs, faults
    if len(arguments.positional) > 1:
        return None, [Pair(first, Path(arguments.exactly("AUDIO", "TRANSCRIPT")[1]))], []
    if not first.exists():
        raise SummitError("there is no such file or folder", "Check the path.", first)
    return None, [Pair(first, transcript_beside(first, retime))], []


def _transcript(pair: Pair, retime: bool) -> Transcript:
    if pair.transcript is None:
        remedy = f"Put its words in {pair.audio.stem}.txt or .lab beside it."
        raise SummitError("this recording has no transcript", remedy, pair.audio)
    transcript = read_transcript(pair.transcript, pair.audio.stem)
    if retime and not transcript.subtitles:
        remedy = "Give SRT, WebVTT, ASS or LRC, or make cues with format=srt and no retime=."
        raise SummitError("this has no cues to retime", remedy, pair.transcript)
    return transcript


def _formatted(
    aligned: _Aligned, form: str, by_line: bool, pair: Pair, name: str, named: bool
) -> str:
    lines, alignment = aligned.transcript.lines, aligned.alignment
    if form == "json":
        return as_json(str(pair.audio), alignment)
    if form == "ctm":
        return as_ctm(name, alignment)
    if form == "textgrid":
        return as_textgrid(alignment, alignment.duration)
    if form == "text":
        file = str(pair.audio) if named else None
        return lines_as_table(file, lines, alignment) if by_line else as_table(file, alignment)
    captions = line_cues(lines, alignment) if by_line else cues(alignment)
    if form == "smil":
        return smil_text(captions, pair.audio, pair.transcript or pair.audio)
    return _SUBTITLES[form](captions)


def _hints(pair: Pair, transcript: Transcript, form: str) -> dict[str, str]:
    """By the key that would do more with this transcript."""
    hints = {}
    if (count := len({turn.speaker for turn in transcript.turns} - {None})) > 1:
        hints["speakers"] = (
            f"{pair.transcript} has {count} speakers. speakers=true keeps them apart."
        )
    if transcript.subtitles and form in _SUBTITLES:
        hints["retime"] = f"The cues of {pair.transcript} were made anew. retime=true keeps them."
    return hints
