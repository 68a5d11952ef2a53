import asyncio

import numpy as np
import pytest
from wyoming.asr import Transcribe
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncTcpClient
from wyoming.error import Error
from wyoming.info import Describe, Info
from wyoming.ping import Ping, Pong
from wyoming.vad import VoiceStarted
from wyoming.wake import Detect, Detection

from summit_fst import Recognizer
from tests.support import scenes
from tests.support.assist import Peer, speech
from tests.support.calls import says
from tests.support.scenes import command, scene
from tests.support.serving import DIGITS, LIGHTS, pcm


@pytest.fixture
def peer(server):
    with Peer(server.wyoming) as connected:
        yield connected


def test_the_packages_client_gets_a_description_and_a_transcript(server):
    async def converse():
        async with AsyncTcpClient("127.0.0.1", server.wyoming) as client:
            for message in (Describe(), Transcribe(), *speech(pcm("lights", 16000)), AudioStop()):
                await client.write_event(message.event())
            return Info.from_event(await client.read_event()), await client.read_event()

    info, transcript = asyncio.run(converse())
    assert [(model.name, model.languages, model.installed) for model in info.asr[0].models] == [
        ("lights", ["en"], True),
        ("digits", ["en"], True),
    ]
    assert [model.phrase for model in info.wake[0].models] == ["Maria Garcia", "winter holidays"]
    assert (transcript.type, transcript.data["text"]) == ("transcript", LIGHTS)


def test_one_connection_serves_several_requests_and_unknown_events_are_passed_over(peer):
    assert peer.transcript(pcm("digits", 16000), "digits") == DIGITS
    peer.send(VoiceStarted(), Ping("there?"))
    assert Pong.from_event(peer.read()).text == "there?"
    assert peer.transcript(pcm("lights", 16000)) == LIGHTS
    assert peer.transcript(b"") == ""


@pytest.mark.parametrize(("width", "channels"), [(1, 1), (3, 1), (4, 2)])
def test_any_width_and_channels_give_the_same_words(peer, width, channels):
    wide = np.frombuffer(pcm("lights", 22000), "<i2").astype("<i4").repeat(channels) << 16
    audio = wide.view(np.uint8).reshape(-1, 4)[:, 4 - width :] ^ (0x80 if width == 1 else 0)
    assert peer.transcript(audio.tobytes(), rate=22000, width=width, channels=channels) == LIGHTS


@pytest.mark.parametrize("names", [None, ["maria_garcia"]])
def test_a_wake_word_is_told_while_the_audio_goes_on(peer, names):
    peer.send(Detect(names), *speech(pcm("call", 16000, quiet=2)))
    detection = Detection.from_event(peer.read())
    assert detection.name == "Maria Garcia"
    assert 2000 < detection.timestamp < 5000  # The client's clock began at 1000.
    peer.send(AudioStop())
    assert peer.transcript(pcm("lights", 16000)) == LIGHTS  # No not-detected came between.


@pytest.mark.parametrize(
    ("names", "clip"), [(None, "lights"), (["winter holidays"], "call"), (["okay nabu"], "call")]
)
def test_other_speech_and_a_phrase_that_was_not_asked_for_are_not_detected(peer, names, clip):
    peer.send(Detect(names), *speech(pcm(clip, 16000, quiet=1)), AudioStop())
    assert peer.read().type == "not-detected"


def test_a_command_in_one_breath_with_its_wake_phrase_arrives_whole(server):
    audio, sent = pcm("call", 16000)[:-6400] + pcm("lights", 16000, quiet=1)[8000:], 0
    with Peer(server.wyoming) as waking:
        waking.send(Detect())
        for chunk in speech(audio)[1:]:
            waking.send(chunk, Ping())
            sent += len(chunk.audio)
            if waking.read().type == "detection":
                waking.read()
                break
        # Home Assistant sends on until it has read the detection.
        end = max(sent, len(audio) - 2 * 32000)
        waking.send(*speech(audio[sent:end])[1:])
    with Peer(server.wyoming) as transcribing:
        assert transcribing.transcript(audio[end:]) == LIGHTS


def test_a_command_whose_start_was_lost_is_not_another_command(server, fallback):
    phrase, command = pcm("call", 16000)[:-6400], pcm("digits", 16000)
    with Peer(server.wyoming) as peer:
        assert peer.transcript(command[26000:], "digits") not in ("", DIGITS)
    with Peer(server.wyoming) as waking:
        waking.send(Detect(), *speech(phrase + command[6400:20000]), AudioStop())
        assert waking.read().type == "detection"
    with Peer(server.wyoming) as peer:
        assert peer.transcript(command[26000:], "digits") == ""
    assert "start may be missing" in server.history()[0]["note"]


def test_a_wake_phrase_is_passed_over_before_a_command_and_not_after_it(server, peer, fallback):
    # In the command's own voice, since the recognizer itself passes over another.
    phrase, order = scenes.pcm(scenes.clip("chatter")[-27000:-4800]), scenes.pcm(command())
    samples = np.frombuffer(phrase + order, "<i2")
    assert Recognizer("lights").recognize((samples, 16000)).status == "no_match"
    quiet = bytes(32000)  # Else this could be the rest of a command from another test's wake.
    assert peer.transcript(quiet + phrase + order) == LIGHTS
    assert peer.transcript(quiet + order + phrase) in ("", fallback.text)


def test_a_command_is_found_after_the_assistants_own_words_but_not_after_a_dont(peer, fallback):
    prompt = 0.3 * says("what-can-i-do-for-you")
    assert peer.transcript(scenes.pcm(scene(prompt, 0.8, command(), level=1e-3))) == LIGHTS
    refused = scene(prompt, 0.8, says("do-not"), 0.1, command(), level=1e-3)
    assert peer.transcript(scenes.pcm(refused)) in ("", fallback.text)


def test_the_fallback_gets_rejected_speech_whole_and_nothing_else(server, peer, fallback):
    fallback.heard.clear()
    assert peer.transcript(pcm("lights", 16000)) == LIGHTS
    assert peer.transcript(bytes(32000)) == ""
    assert peer.transcript(pcm("chatter", 16000)) == fallback.text
    ((request, start, *chunks),) = fallback.heard
    assert (request.data, start.data["rate"]) == ({"language": "en"}, 16000)
    assert b"".join(chunk.payload for chunk in chunks) == pcm("chatter", 16000)
    assert server.history()[0]["note"] == f"The fallback answered: {fallback.text}"


def test_a_rejection_is_empty_text_when_the_fallback_fails(server, peer, fallback, monkeypatch):
    monkeypatch.setattr(fallback, "text", None)
    assert peer.transcript(pcm("chatter", 16000)) == ""
    assert "gave no transcript" in server.history()[0]["note"]


@pytest.mark.parametrize(
    ("sent", "problem"),
    [
        (b"GET / HTTP/1.1\r\n\r\n", "not a Wyoming event"),
        (b"[1]\n", "not a Wyoming event"),
        (b'{"type": "ping", "data": 7}\n', "not a Wyoming event"),
        (b"x" * 200_000, "not a Wyoming event"),
        (b'{"type": "audio-chunk", "payload_length": 999999999}\n', "limits.message_kilobytes"),
        (b'{"type": "audio-start"}\n', "width cannot be None"),
        ([AudioStart(0, 2, 1)], "the sample rate 0"),
        ([AudioStart(16000, 2, 0)], "channels cannot be 0"),
        ([AudioChunk(8000, 2, 1, b"ab"), AudioChunk(16000, 2, 1, b"ab")], "changed its format"),
        ([Transcribe("grammars/weather.jsgf")], "Choose from lights, digits"),
        (speech(bytes(16000 * 25), rate=8000), "limits.upload_seconds"),
    ],
    ids=range(11),
)
def test_a_bad_request_gets_an_error_and_the_connection_ends(peer, sent, problem):
    peer.socket.sendall(sent) if isinstance(sent, bytes) else peer.send(*sent)
    assert problem in Error.from_event(peer.read()).text
    assert peer.read() is None
