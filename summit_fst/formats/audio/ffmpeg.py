"""Decoding through ffmpeg, for the formats that libsndfile does not read."""

import json
import logging
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedReader
from pathlib import Path
from typing import BinaryIO, cast

from summit_fst.errors import SummitError
from summit_fst.formats.audio.tracks import Track, tracks_of
from summit_fst.formats.shell import quoted

log = logging.getLogger(__name__)

# Only containers that hold their own audio: a playlist would make ffmpeg open what it names.
_CONTAINERS = (
    "aac,ac3,adx,aea,aiff,amr,amrnb,amrwb,ape,asf,ast,au,avi,avr,caf,codec2,dhav,dsf,dss,dts,dtshd,"
    "dv,eac3,flac,flv,g723_1,g729,gsm,gxf,iff,ilbc,ircam,loas,matroska,mlp,mmf,mov,mp3,mpc,mpc8,"
    "mpeg,mpegts,mxf,nistsphere,nsp,nsv,nut,nuv,ogg,oma,pvf,qcp,rm,sbc,shn,sox,spdif,swf,tak,"
    "truehd,tta,voc,vqf,w64,wav,wtv,wv,wve,xwma"
)
# Zeros stand where the container has no sound, so that times are those which a player shows.
# A start that is late by less than `min_comp` seconds is only the codec's own delay.
_KEEP_CLOCK = "aresample=async=1:first_pts=0:min_comp=0.02"
# An MPEG stream's clock starts with the first track that is in use, so the picture must be used.
_MPEG_STREAM = re.compile(rb"(?:.{4})?G|\x00\x00\x01\xba", re.DOTALL)
_USE_PICTURE = ("-map", "0:a:0", "-map", "0:v:0?", "-c", "copy", "-t", "0", "-f", "null", "-")
_GUARDED = ("-v", "error", "-protocol_whitelist", "file", "-format_whitelist", _CONTAINERS)


def _tracks(program: str, file: Path) -> list[Track]:
    """Where ffprobe cannot tell, there is one, and ffmpeg will say what is wrong with it."""
    beside = shutil.which("ffprobe", path=Path(program).parent) or shutil.which("ffprobe")
    if beside is None:
        return [Track()]
    command = [beside, *_GUARDED, "-select_streams", "a", "-show_streams", "-of", "json"]
    done = subprocess.run(
        [*command, f"file:{file.resolve()}"], stdin=subprocess.DEVNULL, capture_output=True
    )
    try:
        return tracks_of(json.loads(done.stdout.decode(errors="replace"))["streams"]) or [Track()]
    except (ValueError, KeyError):
        return [Track()]


def _command(program: str, file: Path, track: Track, start: float, end: float | None) -> list[str]:
    with file.open("rb") as stream:
        opening = stream.read(5)
    can_seek = opening[:4] not in (b"NIST", b"ajkg")  # Shorten has no index.
    seek = ["-ss", f"{start:.6f}"] if start else []
    command = [program, "-nostdin", *_GUARDED]
    source = ["-i", f"file:{file.resolve()}"]
    command += seek + source if can_seek else source + seek
    command += [] if end is None else ["-t", f"{end - start:.6f}"]
    command += [
        "-map",
        f"0:a:{track.number - 1}",
        "-af",
        _KEEP_CLOCK,
        "-c:a",
        "pcm_f32le",
        "-f",
        "wav",
        "pipe:1",
    ]
    return [*command, *(_USE_PICTURE if _MPEG_STREAM.match(opening) else ())]


def _check_outcome(status: int, complaint: str, name: str) -> None:
    if status:
        if "matches no streams" in complaint:
            raise SummitError("has no sound track", "Give a recording with sound.", name)
        raise SummitError(
            "is not audio in a known format, or is damaged",
            "Check that it plays. Samples with no header need one: save them as WAV.",
            name,
        )
    if complaint:
        log.warning("%s: damaged, so some audio may be lost (%s)", name, complaint.split("\n")[0])


@contextmanager
def converted_to_wav(
    stream: BinaryIO,
    file: Path | None,
    name: str,
    start: float,
    end: float | None,
    choose: Callable[[list[Track]], Track],
) -> Iterator[tuple[BufferedReader, Track]]:
    """A stretch of one sound track, as a piped WAV that is to be read to its end.

    `file` holds `stream`, if any does.
    """
    program = shutil.which("ffmpeg")
    if program is None:
        raise SummitError(
            "is damaged, or is not WAV, FLAC, Ogg, MP3 or uncompressed SPHERE",
            "Install ffmpeg to read other formats, or convert it where ffmpeg is installed: "
            f"ffmpeg -i {quoted(name)} -ac 1 -ar 16000 converted.wav",
            name,
        )
    with ExitStack() as stack:
        if file is None:  # MP4 cannot be read from a pipe.
            file = Path(stack.enter_context(tempfile.TemporaryDirectory()), "audio")
            stream.seek(0)
            with file.open("wb") as copy:
                shutil.copyfileobj(stream, copy)
        complaints = stack.enter_context(tempfile.TemporaryFile())  # A full pipe would stall it.
        track = choose(_tracks(program, file))
        command = _command(program, file, track, start, end)
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=complaints
        ) as process:
            try:
                yield cast(BufferedReader, process.stdout), track
            except BaseException:
                process.kill()
                raise
        complaints.seek(0)
        _check_outcome(process.returncode, complaints.read().decode(errors="replace").strip(), name)
