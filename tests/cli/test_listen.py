import builtins
import io
import json
import signal
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
import soxr

from summit_fst.formats.audio import microphone
from tests.support.calls import key
from tests.support.scenes import RATE, SAID, clip, command, pcm, scene


@pytest.fixture
def listen(summit, monkeypatch):
    def run(data, *words):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return summit("listen", "-", "grammar=lights", *words)

    return run


def test_text_has_the_matches_and_the_log_has_the_rest(listen):
    status, out, log = listen(pcm(scene(command(), 1, clip("chatter"), 1, command())))
    assert (status, out) == (0, f"{SAID}\n{SAID}\n")
    assert (log.count("\n"), " s: no_match" in log) == (1, True)


def test_a_wav_stream_gives_json_with_partial_results_marked(listen):
    data = io.BytesIO()
    stereo = np.outer(soxr.resample(scene(2, command()), RATE, 44100), (0, 1))
    soundfile.write(data, stereo, 44100, "PCM_24", format="WAV")
    *partials, final = map(
        json.loads, listen(data.getvalue(), "format=json", "partial=true")[1].splitlines()
    )
    assert {partial["partial"] for partial in partials} == {True}
    assert (final["file"], final["partial"], final["text"]) == ("-", False, SAID)
    assert final["start"] == pytest.approx(2.04, abs=0.06)


def test_raw_samples_take_a_rate_and_channels(listen):
    stereo = np.outer(soxr.resample(scene(1, command()), RATE, 44100), (0, 1))
    heard = json.loads(listen(pcm(stereo), "rate=44100", "channels=2", "format=json")[1])
    assert (heard["text"], heard["start"]) == (SAID, pytest.approx(1.04, abs=0.06))


def test_a_wav_header_counts_over_rate(listen):
    soundfile.write(data := io.BytesIO(), command(), RATE, format="WAV")
    _, out, log = listen(data.getvalue(), "rate=8000")
    assert out == f"{SAID}\n"
    assert "says rate=16000 channels=1" in log


def test_the_waking_is_printed_and_then_only_its_command(listen):
    data = pcm(scene(command(), 1, clip("chatter"), command()))
    assert listen(data, "wake=winter holidays")[1] == f"wake: winter holidays\n{SAID}\n"
    event, _ = map(json.loads, listen(data, "wake=winter holidays", "format=json")[1].splitlines())
    assert list(event) == ["file", "text", "start", "end", "confidence", "status"]


def test_keywords_without_a_language_give_only_their_events(summit, monkeypatch):
    data = pcm(scene(command(), 1, clip("chatter")))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert summit("listen", "-", "keywords=winter holidays") == (
        0,
        "keyword: winter holidays\n",
        "",
    )


def test_keys_are_printed_if_they_are_asked_for(listen):
    data = pcm(scene(0.5, key("4"), 0.2, key("#"), 1, command()))
    assert listen(data, "stream.dtmf=true")[1] == f"dtmf: 4\ndtmf: #\n{SAID}\n"
    assert len(listen(data, "stream.dtmf=false", "format=ctm")[1].splitlines()) == 5


def test_partial_text_is_marked(listen):
    *partials, final = listen(pcm(command()), "partial=true")[1].splitlines()
    assert ({line.split()[0] for line in partials}, final) == ({"partial:"}, SAID)


def test_ctm_has_a_line_for_each_word(listen):
    lines = listen(pcm(command()), "format=ctm")[1].splitlines()
    assert [line.split()[4] for line in lines] == SAID.split()


def test_empty_input_is_no_mistake(listen):
    assert listen(b"") == (0, "", "")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["a.wav"], "summit listen - < FILE"),
        (["device=1"], "cannot be used together"),
        (["partial=true", "format=ctm"], "cannot mark partial"),
        (["wake=hey computer", "format=ctm"], "cannot mark events"),
        (["stream.dtmf=true", "format=ctm"], "cannot mark events"),
        (["rate=16"], "Give it in hertz"),
        (["channels=0"], "channels cannot be '0'"),
        (["channels=99"], "from 1 to 64"),
        (["stream.pause=0"], "The least is 0.1"),
    ],
)
def test_a_mistake_gets_one_message_and_status_2(listen, words, message):
    status, out, log = listen(b"", *words)
    assert (status, out, log.count("\n")) == (2, "", 1)
    assert message in log


@pytest.mark.parametrize(("ending", "status"), [("interrupt", 130), ("closed pipe", 141)])
def test_a_line_comes_while_the_input_is_open_and_the_end_is_quiet(ending, status):
    program = (
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from summit_fst.cli.main import main; sys.exit(main())"
    )
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    words = [sys.executable, "-c", program, "listen", "-", "grammar=lights"]
    with subprocess.Popen(words, bufsize=0, **pipes) as process:
        process.stdin.write(pcm(scene(command(), 1)))
        assert process.stdout.readline() == f"{SAID}\n".encode()
        if ending == "interrupt":
            process.send_signal(signal.SIGINT)
        else:
            process.stdout.close()
            process.stdin.write(pcm(command()))
            process.stdin.close()
        assert (process.wait(60), process.stderr.read()) == (status, b"")


class PortAudioError(Exception):
    pass


SPEAKER = {"name": "Speaker", "max_input_channels": 0, "default_samplerate": 48000.0}
HEADSET = {"name": "Headset", "max_input_channels": 32, "default_samplerate": 48000.0}


def sounddevice(devices, samples=(), ending=None, overflow=False, busy=False):
    """Like the real module, it hands every block over in the same memory."""

    def query_devices(device=None, kind=None):
        if kind is None:
            return devices
        if device is None and HEADSET not in devices:
            raise PortAudioError("Error querying device -1")
        if device not in (None, 1, "head"):
            raise ValueError(f"No input device matching {device!r}")
        return HEADSET

    class InputStream:
        def __init__(self, samplerate, device, channels, dtype, callback):
            if busy:
                raise PortAudioError("Device unavailable")
            self.blocks = soxr.resample(np.array(samples), RATE, samplerate).reshape(-1, 960)
            self.buffer, self.callback = np.zeros((960, channels), dtype), callback
            self.remaining = iter(self.blocks)

        def __enter__(self):
            return self

        def __exit__(self, *error):
            module.was_closed = True

        @property
        def active(self):
            if (block := next(self.remaining, None)) is None:
                if ending:
                    raise ending
                return False
            self.buffer[:, -1] = block
            self.callback(self.buffer, 960, None, SimpleNamespace(input_overflow=overflow))
            self.buffer[:] = 0
            return True

    module = SimpleNamespace(
        query_devices=query_devices, InputStream=InputStream, PortAudioError=PortAudioError
    )
    return module


@pytest.mark.parametrize("words", [[], ["device=1"], ["device=head"]])
def test_ctrl_c_gives_the_last_utterance_and_closes_the_microphone(summit, monkeypatch, words):
    module = sounddevice([SPEAKER, HEADSET], scene(command(), 1, command()), KeyboardInterrupt)
    monkeypatch.setitem(sys.modules, "sounddevice", module)
    outcome = summit("listen", "grammar=lights", *words)
    assert outcome == (130, f"{SAID}\n{SAID}\n", "Listening to Headset. Ctrl-C stops.\n")
    assert module.was_closed


@pytest.mark.parametrize(
    ("module", "words", "message"),
    [
        (None, [], "pip install 'summit-fst[microphone]'"),
        (sounddevice([SPEAKER]), [], "there is no microphone. Plug one in."),
        (sounddevice([SPEAKER, HEADSET]), ["device=usb"], "Choose device= from 1 (Headset)."),
        (sounddevice([HEADSET], busy=True), [], "Headset: cannot be opened (Device unavailable)"),
    ],
)
def test_trouble_with_a_microphone_says_what_to_do(summit, monkeypatch, module, words, message):
    monkeypatch.setitem(sys.modules, "sounddevice", module)
    status, _, log = summit("listen", "grammar=lights", *words)
    assert status == 2
    assert message in log


@pytest.mark.parametrize(
    ("samples", "overflow", "message"),
    [(scene(3.2), False, "only zeros so far"), (scene(0.02), True, "some audio was lost")],
)
def test_a_mute_or_overrun_microphone_is_reported(summit, monkeypatch, samples, overflow, message):
    module = sounddevice([HEADSET], samples, KeyboardInterrupt, overflow)
    monkeypatch.setitem(sys.modules, "sounddevice", module)
    assert message in summit("listen", "grammar=lights")[2]


@pytest.mark.parametrize("stalls", [False, True])
def test_a_microphone_that_stops_is_reported_and_opened_again(summit, monkeypatch, stalls):
    module = sounddevice([SPEAKER, HEADSET], command())
    if stalls:  # It delivers nothing, and still calls itself active.
        delivers = module.InputStream.active.fget
        module.InputStream.active = property(lambda self: delivers(self) or True)
    unplugged = sounddevice([SPEAKER])
    busy = sounddevice([SPEAKER, HEADSET], busy=True)
    other_rate = sounddevice([SPEAKER, HEADSET], command(), KeyboardInterrupt)
    other_rate.query_devices = lambda device=None, kind=None: (
        HEADSET | {"default_samplerate": 24000.0, "max_input_channels": 1}
    )
    later = iter([unplugged, busy, other_rate])
    module._initialize = lambda: vars(module).update(vars(next(later)))
    monkeypatch.setitem(sys.modules, "sounddevice", module)
    for name in ("_POLL_SECONDS", "_STALLED_SECONDS"):
        monkeypatch.setattr(microphone, name, 0.01)
    monkeypatch.setattr(microphone.time, "sleep", lambda _: None)
    status, out, log = summit("listen", "grammar=lights")
    assert (status, out) == (130, f"{SAID}\n{SAID}\n")
    assert (log.count("Headset: has stopped"), log.count("Headset: is back")) == (1, 1)


def test_without_portaudio_the_message_names_the_package(summit, monkeypatch):
    def failing(name, *rest, real=builtins.__import__, **named):
        if name == "sounddevice":
            raise OSError("PortAudio library not found")
        return real(name, *rest, **named)

    monkeypatch.setattr(builtins, "__import__", failing)
    status, _, log = summit("listen")
    assert status == 2
    assert "apt install libportaudio2" in log
