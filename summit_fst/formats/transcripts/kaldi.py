"""Kaldi's data directory: wav.scp and text, and optionally utt2spk, segments and phones.ctm."""

import logging
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from summit_fst.errors import SummitError
from summit_fst.formats.atomic import write_text
from summit_fst.formats.audio.files import audio_seconds, decode_audio, read_audio
from summit_fst.formats.paths import PathFinder
from summit_fst.formats.problems import Problems, some
from summit_fst.formats.text.files import read_lines, word_key
from summit_fst.formats.transcripts.ctm import (
    SAMPLE_DECIMALS,
    Timed,
    ctm_lines,
    number_or_nan,
    read_ctm,
)
from summit_fst.formats.transcripts.genders import read_genders

_log = logging.getLogger(__name__)

_RATE = 16000
_COLUMNS = {
    "wav.scp": "id audio",
    "text": "id words",
    "utt2spk": "id speaker",
    "segments": "id recording start end",
}


@dataclass(frozen=True)
class Utterance:
    """Transcribed speech: a recording, or the part of it from `start` to `end` seconds."""

    id: str
    speaker: str
    audio: str  # a path, or a shell command that ends in "|"
    words: tuple[str, ...]
    start: float = 0.0
    end: float | None = None
    phone_times: tuple[Timed, ...] = ()  # counted from `start`
    place: str = field(default="", compare=False)  # "file:line" of the transcript
    gender: str = field(default="", compare=False)  # "f" or "m", if it is known


class _Row(NamedTuple):
    value: str
    place: str


class _Span(NamedTuple):
    recording: str
    start: float = 0.0
    end: float | None = None


def _read_table(path: Path, problems: Problems) -> dict[str, _Row]:
    rows: dict[str, _Row] = {}
    for number, line in read_lines(path):
        id, value = [*line.split(maxsplit=1), ""][:2]
        if id in rows:
            problem = f"the id {id} is also at {rows[id].place}"
            problems.add(problem, "Give each line its own id.", path, number)
        rows.setdefault(id, _Row(value, f"{path}:{number}"))
    return rows


def _locate_audio(row: _Row, finder: PathFinder, allow_commands: bool) -> str:
    if row.value.endswith("|"):
        if allow_commands:
            return row.value
        remedy = "If you trust the commands in this file, add training.allow_commands=true."
        raise SummitError("the audio is the output of a command", remedy, row.place)
    if found := finder.find(row.value):
        return str(found)
    remedy = "Give the path of an audio file after the id."
    raise SummitError(f"there is no file {row.value!r}", remedy, row.place)


def _parse_span(row: _Row, recordings: dict[str, _Row]) -> _Span:
    fields = row.value.split()
    start, end = map(number_or_nan, fields[1:3] if len(fields) in (3, 4) else ("", ""))
    if not (start >= 0 and (end > start or end == -1)):
        remedy = f"Write `{_COLUMNS['segments']}` in seconds; an end of -1 is the recording's end."
        raise SummitError("the segment has no start before an end", remedy, row.place)
    if fields[0] not in recordings:
        raise SummitError(f"wav.scp has no recording {fields[0]}", "Add it there.", row.place)
    return _Span(fields[0], start, None if end == -1 else end)


def _read_tables(folder: Path, problems: Problems) -> dict[str, dict[str, _Row]]:
    if not folder.is_dir():
        remedy = "Give a Kaldi data directory, with the files wav.scp and text."
        raise SummitError("there is no such folder", remedy, folder)
    paths = {}
    for name, columns in _COLUMNS.items():
        # Notepad and TextEdit add .txt to a name.
        if path := next(filter(Path.exists, (folder / name, folder / f"{name}.txt")), None):
            paths[name] = path
        elif name in ("wav.scp", "text"):
            remedy = f"Write it, with lines of `{columns}`."
            problems.add("the file is missing", remedy, folder / name)
    problems.raise_any()
    tables = {name: _read_table(path, problems) for name, path in paths.items()}
    if named := [row for row in tables.get("segments", {}).values() if len(row.value.split()) == 4]:
        _log.warning("%s: the channel is ignored, and all channels are mixed", named[0].place)
    return tables


def read_speakers(path: Path) -> dict[str, str]:
    """Each utterance's speaker, from a file like utt2spk."""
    problems = Problems(path)
    rows = _read_table(path, problems)
    problems.raise_any()
    return {id: row.value for id, row in rows.items()}


def read_data_dir(folder: Path, allow_commands: bool = False) -> list[Utterance]:
    """The utterances, sorted by id. Without utt2spk, each is its own speaker."""
    folder = Path(folder)
    problems = Problems(folder)
    tables = _read_tables(folder, problems)
    texts, recordings = tables["text"], tables["wav.scp"]
    if not texts:
        problems.add("the corpus is empty", "Add lines of `id words`.", folder / "text")
    listing = "segments" if tables.get("segments") else "wav.scp"
    speakers = tables.get("utt2spk", {})
    phone_times: dict[str, tuple[Timed, ...]] = {}
    if (folder / "phones.ctm").exists():
        with problems.collecting():
            phone_times = read_ctm(folder / "phones.ctm")

    spans = {}
    for id, text in sorted(texts.items()):
        if speakers and not (id in speakers and speakers[id].value):
            remedy = f"Give it one line of `{_COLUMNS['utt2spk']}` there."
            problems.add(f"utt2spk has no speaker for {id}", remedy, text.place)
        if id not in tables[listing]:
            remedy = "Add its audio there, or remove this line."
            problems.add(f"{listing} has no line for {id}", remedy, text.place)
        elif listing == "wav.scp":
            spans[id] = _Span(id)
        else:
            with problems.collecting():
                spans[id] = _parse_span(tables[listing][id], recordings)
    # Kaldi's relative paths start where its scripts run, which is two levels above data/NAME.
    real = folder.resolve()
    audio, finder = {}, PathFinder([Path.cwd(), real, *real.parents[:2]])
    for name in sorted({span.recording for span in spans.values()}):
        with problems.collecting():
            audio[name] = _locate_audio(recordings[name], finder, allow_commands)
    problems.raise_any()

    for name, ids in ((listing, tables[listing]), ("phones.ctm", phone_times)):
        if unused := sorted(ids.keys() - texts.keys()):
            _log.warning("%s: left out, having no line in text: %s", folder / name, some(unused))
    genders = read_genders(folder / "spk2gender")
    return [
        Utterance(
            id,
            "_".join(speakers[id].value.split()) if speakers else id,
            audio[span.recording],
            tuple(texts[id].value.split()),
            span.start,
            span.end,
            phone_times.get(id, ()),
            texts[id].place,
            genders.get(word_key(speakers[id].value if speakers else id), ""),
        )
        for id, span in spans.items()
    ]


def _audio_field(audio: str) -> str:
    return audio if audio.endswith("|") else str(Path(audio).absolute())


def _end(utterance: Utterance) -> float:
    """Kaldi's programs read an end of -1, but its validator refuses one."""
    if (end := utterance.end) is None and utterance.audio.endswith("|"):
        end = len(utterance_samples(replace(utterance, start=0.0), _RATE)) / _RATE
    elif end is None:
        end = audio_seconds(Path(utterance.audio))
    if end <= utterance.start:
        problem = f"{utterance.id} starts at {utterance.start:g} s, and ends at {end:g} s"
        remedy = "Give it a start before its end, or leave it out."
        raise SummitError(problem, remedy, utterance.place or utterance.audio)
    return end


def write_data_dir(folder: Path, utterances: Iterable[Utterance]) -> None:
    """Writes the files sorted as Kaldi wants them, and leaves other files in the folder alone."""
    ordered = sorted(utterances, key=lambda utterance: utterance.id)
    by_speaker: dict[str, list[str]] = {}
    for u in ordered:
        if len(f"{u.id} {u.speaker}".split()) != 2:
            problem = f"the id {u.id!r} or the speaker {u.speaker!r} is not one word"
            raise SummitError(problem, "Rename it without spaces.", u.place or folder)
        by_speaker.setdefault(u.speaker, []).append(u.id)
    files = {
        "wav.scp": [f"{u.id} {_audio_field(u.audio)}" for u in ordered],
        "text": [" ".join([u.id, *u.words]) for u in ordered],
        "utt2spk": [f"{u.id} {u.speaker}" for u in ordered],
        "spk2utt": [" ".join([speaker, *ids]) for speaker, ids in sorted(by_speaker.items())],
    }
    if any(u.start or u.end is not None for u in ordered):
        recordings: dict[str, str] = {}
        files["segments"] = [
            f"{u.id} {recordings.setdefault(u.audio, u.id)} {u.start} {_end(u)}" for u in ordered
        ]
        files["wav.scp"] = [f"{id} {_audio_field(audio)}" for audio, id in recordings.items()]
    if any(u.phone_times for u in ordered):
        files["phones.ctm"] = [
            line for u in ordered for line in ctm_lines(u.id, u.phone_times, None, SAMPLE_DECIMALS)
        ]
    if genders := {f"{u.speaker} {u.gender}" for u in ordered if u.gender}:
        files["spk2gender"] = sorted(genders)
    for name, lines in files.items():
        write_text(folder / name, "".join(f"{line}\n" for line in lines))
    for stale in {"segments", "phones.ctm", "spk2gender"} - files.keys():
        (folder / stale).unlink(missing_ok=True)


def utterance_samples(utterance: Utterance, rate: int = _RATE) -> np.ndarray:
    """The utterance's audio. A command is run: `read_data_dir` is where one is refused."""
    if not utterance.audio.endswith("|"):
        return read_audio(Path(utterance.audio), rate, utterance.start, utterance.end)
    command = utterance.audio[:-1].strip()
    done = subprocess.run(command, shell=True, stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise SummitError(
            f"the command `{command}` failed: {reason or f'exit status {done.returncode}'}",
            f"Mend the line of wav.scp that {utterance.id} uses.",
            utterance.place or None,
        )
    samples = decode_audio(done.stdout, command, rate)
    end = None if utterance.end is None else round(utterance.end * rate)
    return samples[round(utterance.start * rate) : end]
