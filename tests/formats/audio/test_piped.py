import io
import struct
from itertools import pairwise

import numpy as np
import pytest
import soundfile

from summit_fst.errors import SummitError
from summit_fst.formats.audio.piped import AudioParser, Layout, PipedAudio

TONE = 0.5 * np.sin(np.arange(1001) / 7)


class Trickle(io.BytesIO):
    def read1(self, _size):
        return self.read(37)


def wav(samples=TONE, rate=16000, subtype=None, container="WAV"):
    data = io.BytesIO()
    soundfile.write(data, samples, rate, subtype, format=container)
    return data.getvalue()


def read(data):
    audio = PipedAudio(Trickle(data), "input")
    return np.concatenate([*audio.blocks()] or [np.zeros((0, 1))]), audio.rate


@pytest.mark.parametrize(
    "subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW"]
)
@pytest.mark.parametrize(("container", "channels"), [("WAV", 1), ("WAVEX", 3), ("RF64", 2)])
def test_any_width_and_channels_give_the_samples_of_the_file(subtype, container, channels):
    data = wav(np.outer(TONE, np.linspace(1, 0, channels)), 22050, subtype, container)
    samples, rate = read(data)
    assert rate == 22050
    assert np.array_equal(samples, soundfile.read(io.BytesIO(data), dtype="f4", always_2d=True)[0])


@pytest.mark.parametrize("seed", range(20))
def test_the_samples_do_not_depend_on_where_the_bytes_are_split(seed):
    random = np.random.default_rng(seed)
    one = wav(
        np.outer(TONE, [1] * random.integers(1, 4)), subtype=random.choice(["PCM_U8", "PCM_24"])
    )
    data, parser = (one + b"LIST\3\0\0\0abc\0") * 2, AudioParser("input", Layout.raw(8000))
    cuts = [0, *np.cumsum(random.geometric(random.uniform(0.01, 0.5), len(data)))]
    pieces = [data[start:end] for start, end in pairwise(cuts) if start < len(data)]
    frames = b"".join(
        [*(part for piece in pieces for part in parser.feed(piece)), *parser.finish()]
    )
    assert frames == one[44 : 44 + len(TONE) * parser.layout.frame_bytes] * 2


@pytest.mark.parametrize("length", [0, 1, 640, 0x7FFFF000, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_false_length_is_ignored(length):
    data = bytearray(wav())
    data[4:8] = data[40:44] = struct.pack("<I", length)
    assert np.array_equal(read(data)[0], read(wav())[0])


def test_tags_and_further_headers_are_not_taken_for_samples():
    one = wav(subtype="PCM_U8")
    assert np.array_equal(read((one + b"LIST\3\0\0\0abc\0") * 2)[0], np.tile(read(one)[0], (2, 1)))


@pytest.mark.parametrize(("data", "values"), [(b"", []), (b"\0\x40\0\xc0\1", [0.5, -0.5])])
def test_anything_else_is_raw_samples(data, values):
    samples, rate = read(data)
    assert (samples[:, 0].tolist(), rate) == (values, 16000)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (wav(container="FLAC"), "neither WAV nor raw.*ffmpeg"),
        (wav(container="NIST"), "neither WAV nor raw"),
        (wav(subtype="IMA_ADPCM"), "cannot be streamed.*ffmpeg"),
        (wav()[:30], "cut short"),
        (wav(rate=10), "sample rate 10"),
        (wav() + wav(rate=8000), "changes its format"),
    ],
    ids=range(6),
)
def test_what_cannot_be_streamed_is_refused(data, message):
    with pytest.raises(SummitError, match=f"input: .*{message}"):
        read(data)
