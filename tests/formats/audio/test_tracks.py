import logging
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from summit_fst import SummitError
from summit_fst.formats.audio.files import audio_blocks, read_audio
from summit_fst.formats.audio.surround import centre_of_layout
from summit_fst.formats.audio.tracks import Selection, chosen_track, tracks_of

needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffprobe"), reason="ffmpeg is not installed")
RATE = 16000
PITCHES = [300, 400, 500, 60, 700, 800]  # of 5.1's channels, of which the third is the centre


def tones(pitches):
    return 0.3 * np.sin(2 * np.pi * np.outer(np.arange(RATE) / RATE, pitches))


def heard(path, **selection):
    samples = read_audio(path, selection=Selection(**selection))[: RATE // 2]
    spectrum = np.abs(np.fft.rfft(samples * np.hanning(len(samples)), RATE))
    return [pitch for pitch in PITCHES if spectrum[pitch] > 0.1 * spectrum.max()]


def ffmpeg(folder, words):
    subprocess.run(["ffmpeg", "-v", "error", *words.split()], cwd=folder, check=True)
    return folder / words.split()[-1]


def stream(language, *flags, title=""):
    return {"tags": {"LANGUAGE": language, "title": title}, "disposition": dict.fromkeys(flags, 1)}


@pytest.mark.parametrize(
    ("streams", "number"),
    [
        ([stream("ger", "default"), stream("eng")], 2),
        ([stream("fre"), stream("en-GB"), stream("eng", "default")], 3),
        ([stream("und"), stream("ger", "default")], 2),
        ([stream("und"), stream("")], 1),
        ([stream("eng", "comment", "default"), stream("eng")], 2),
        ([stream("und", "default"), stream("eng", title="Director's Commentary")], 1),
    ],
)
def test_the_track_is_in_the_language_or_the_default_and_is_no_commentary(streams, number):
    assert chosen_track(tracks_of(streams), Selection(), "x").number == number


@needs_ffmpeg
@pytest.mark.parametrize("name", ["a.mkv", "a.mp4", "a.ts"])
def test_a_videos_track_is_chosen_named_and_can_be_changed(tmp_path, caplog, name):
    for pitch in 300, 400:
        soundfile.write(tmp_path / f"{pitch}.wav", tones([pitch]), RATE)
    tags = "-metadata:s:a:0 language=ger -metadata:s:a:1 language=eng"
    path = ffmpeg(tmp_path, f"-i 300.wav -i 400.wav -map 0 -map 1 {tags} -c:a aac {name}")
    assert [heard(path), heard(path, track=1), heard(path, track="de")] == [[400], [300], [300]]
    with caplog.at_level(logging.INFO, "summit_fst"):
        list(audio_blocks(path, RATE, lambda seconds: None))
    assert "sound track 2 (eng) is used, and not 1 (ger)" in caplog.text
    with pytest.raises(SummitError, match=r"no sound track '3'. Choose from 1 \(ger\), 2 \(eng\)"):
        heard(path, track=3)


@needs_ffmpeg
@pytest.mark.parametrize(
    "output", ["-c:a aac a.mkv", "-ar 48000 a.ac3", "a.wav", "a.flac", "a.ogg", "a.opus"]
)
def test_the_centre_of_surround_sound_is_used(tmp_path, output):
    soundfile.write(tmp_path / "six.flac", tones(PITCHES), RATE)
    assert heard(ffmpeg(tmp_path, f"-i six.flac -af channelmap=channel_layout=5.1 {output}")) == [
        500
    ]


def test_a_silent_centre_is_passed_over_and_a_key_chooses(tmp_path):
    soundfile.write(path := tmp_path / "a.flac", tones(PITCHES) * [1, 1, 0.001, 0, 0, 0], RATE)
    assert heard(path) == [300, 400]
    soundfile.write(path, tones(PITCHES), RATE)
    assert [heard(path, channel="all"), heard(path, channel=5)] == [PITCHES, [700]]
    with pytest.raises(SummitError, match="has no channel '7'"):
        heard(path, channel=7)


@pytest.mark.parametrize(("name", "count"), [("a.wav", 6), ("a.flac", 3)])
def test_microphones_with_no_layout_are_all_heard(tmp_path, name, count):
    soundfile.write(tmp_path / name, tones(PITCHES[:count]), RATE)
    assert heard(tmp_path / name) == PITCHES[:count]


def test_a_layouts_centre_is_found_by_its_name():
    places = {"5.1(side)": 2, "7.1": 2, "3.0": 2, "2 channels (FC+LFE)": 0}
    places |= dict.fromkeys(["", "stereo", "2.1", "quad", "3.0(back)", "6 channels", "unknown"])
    assert {layout: centre_of_layout(layout) for layout in places} == places
