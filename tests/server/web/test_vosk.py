import io
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile
from websockets.exceptions import ConnectionClosed, ConnectionClosedOK, InvalidStatus

from summit_fst import Recognizer, Stream
from tests.support.serving import (
    DIGITS,
    EOF,
    LIGHTS,
    clip,
    eventually,
    exchange,
    pcm,
    pieces,
    texts,
)


def final(replies):
    (reply,) = [reply for reply in map(json.loads, replies) if reply.get("text")]
    return reply


def wav(name, rate, subtype="PCM_16", channels=1):
    samples = np.frombuffer(pcm(name, rate), "<i2")[:, None].repeat(channels, axis=1) / 32768
    soundfile.write(data := io.BytesIO(), samples, rate, subtype, format="WAV")
    return data.getvalue()


def refusal(server, *messages):
    """The error, and the code with which the socket was closed."""
    with server.socket() as socket:
        for message in messages:
            socket.send(message)
        reply = json.loads(socket.recv())
        with pytest.raises(ConnectionClosed):
            socket.recv()
    assert reply["text"] == ""
    return reply["error"], socket.close_code


def test_a_call_as_asterisk_makes_it_gets_its_text_before_it_ends(server):
    with server.socket(subprotocols=["ws"]) as socket:
        assert socket.subprotocol == "ws"
        replies = exchange(socket, pieces(pcm("lights", quiet=2)))
        assert texts(replies) == [LIGHTS]
        assert any(json.loads(reply).get("partial", "").startswith("turn on") for reply in replies)
        assert json.loads(*exchange(socket, [EOF])) == {"text": ""}
        with pytest.raises(ConnectionClosedOK):  # There was no reply too many.
            socket.recv()


def test_the_result_is_that_of_a_stream_whatever_the_size_of_the_messages(server):
    audio, stream = pcm("lights", quiet=1), Stream(Recognizer("lights"), 8000)
    (alone,) = [*stream.feed(audio), *stream.finish()]
    for size in (641, 3200, len(audio)):
        reply = final(server.call(audio, size=size))
        assert (reply["text"], reply["slots"]) == (LIGHTS, {"state": "on", "room": "kitchen"})
        assert reply["confidence"] == alone.confidence
        assert reply["result"] == [
            {"word": w.word, "start": w.start, "end": w.end, "conf": w.confidence}
            for w in alone.words
        ]


def test_a_rate_may_be_a_float_as_jigasi_sends_it(server):
    assert texts(server.call(pcm("lights", 48000), size=48000, sample_rate=48000.0)) == [LIGHTS]


def test_the_url_can_give_the_rate_as_freeswitch_needs(server):
    audio = pcm("lights", 16000)
    assert server.call(audio, "/lights?sample_rate=16000") == server.call(audio, sample_rate=16000)
    assert texts(server.call(pcm("lights"), "/?sample_rate=16000", sample_rate=8000)) == [LIGHTS]
    with pytest.raises(InvalidStatus, match="400"):
        server.call(b"", "/?sample_rate=16k")


@pytest.mark.parametrize(
    "layout", [(16000, "PCM_16", 1), (44100, "PCM_24", 2), (22050, "FLOAT", 1), (8000, "ULAW", 1)]
)
def test_a_wav_header_gives_the_layout_however_it_is_split(server, layout):
    data = wav("lights", *layout)
    with server.socket() as socket:
        replies = exchange(socket, [*pieces(data[:60], 3), *pieces(data[60:], 8000), EOF])
    assert texts(replies) == [LIGHTS]


def test_after_a_reset_a_wav_file_may_go_on_or_another_begin(server):
    first, reset = wav("lights", 16000, "PCM_24"), '{"reset": 1}'
    with server.socket() as socket:
        socket.send('{"config": {"sample_rate": 48000}}')
        messages = [first[:1000], reset, first[1000:], reset, wav("lights", 11025), EOF]
        assert texts(exchange(socket, messages)) == [LIGHTS] * 2


def test_another_format_or_half_a_header_is_refused(server):
    assert "post the file to /recognize" in refusal(server, clip("lights"))[0]
    with server.socket() as socket:
        assert "cut short" in exchange(socket, [wav("lights", 8000)[:30], EOF])[1]


def test_the_path_picks_the_grammar_and_calls_do_not_disturb_each_other(server):
    calls = [(pcm("lights"), "/"), (pcm("digits"), "/digits"), (pcm("lights"), "/lights/")] * 2
    with ThreadPoolExecutor(len(calls)) as pool:
        together = list(pool.map(lambda call: server.call(*call), calls))
    assert [texts(replies) for replies in together] == [[LIGHTS], [DIGITS], [LIGHTS]] * 2
    assert together[1] == server.call(*calls[1])


@pytest.mark.parametrize("path", ["/weather", "/grammars/weather.jsgf", "/..%2Fgrammars%2Fdates"])
def test_a_path_names_no_grammar_but_the_served_ones(server, path):
    with pytest.raises(InvalidStatus) as raised:
        server.call(b"", path)
    assert raised.value.response.status_code == 404
    assert "Choose from lights, digits" in server.history()[0]["note"]


def test_words_and_alternatives_follow_the_config(server):
    assert "result" not in final(server.call(pcm("lights"), words=0))
    best, *others = final(server.call(pcm("digits"), "/digits", max_alternatives=3))["alternatives"]
    assert (best["text"], len(best["result"])) == (DIGITS, 4)
    assert 1 <= len(others) <= 2
    assert DIGITS not in [other["text"] for other in others]


def test_a_rejected_sentence_is_not_even_an_alternative(server):
    replies = map(json.loads, server.call(pcm("chatter"), max_alternatives=3))
    finals = [reply for reply in replies if "partial" not in reply]
    assert {other["text"] for reply in finals for other in reply["alternatives"]} == {""}
    assert "no_match" in [reply.get("status") for reply in finals]


def test_reset_ends_the_utterance_and_the_times_go_on(server):
    with server.socket() as socket:
        first = final(exchange(socket, [pcm("lights"), '{"reset" : 1}']))
        second = final(exchange(socket, [pcm("lights"), '{"eof":1}']))
    assert first["text"] == second["text"] == LIGHTS
    later = second["result"][0]["start"] - first["result"][0]["start"]
    assert later == pytest.approx(len(pcm("lights")) / 16000, abs=0.002)


def test_two_commands_in_one_message_come_in_one_reply(server):
    replies = server.call(pcm("lights", quiet=2) * 2, size=10**6)
    assert texts(replies) == [f"{LIGHTS} {LIGHTS}"]


@pytest.mark.parametrize(
    ("message", "problem"),
    [
        ("hello", "is not understood"),
        ("[" * 100_000, "is not understood"),
        ('{"config": 1}', "config cannot be 1"),
        ('{"config": {"sample_rate": "fast"}}', "sample_rate cannot be 'fast'"),
        ('{"config": {"sample_rate": NaN}}', "is not between 1000 and"),
        ('{"config": {"max_alternatives": []}}', "max_alternatives cannot be"),
        ('{"config": {"phrase_list": "grammars/lights.jsgf"}}', "Give a list of strings"),
        ('{"config": {"model": "summit_fst/models/english"}}', "cannot name a model"),
    ],
    ids=range(8),
)
def test_a_bad_message_gets_a_reason_and_ends_the_call(server, message, problem):
    error, code = refusal(server, message)
    assert problem in error
    assert code == 1008


def test_a_message_past_the_limit_is_refused_by_the_name_of_the_limit(server):
    with server.socket() as socket:
        assert json.loads(*exchange(socket, [bytes(256 * 1024)])) == {"partial": ""}
        with pytest.raises(ConnectionClosed):
            exchange(socket, [bytes(256 * 1024 + 1)])
    assert "limits.message_kilobytes" in eventually(lambda: server.history()[0]["note"])


def test_a_client_that_vanishes_gives_back_its_place_and_leaves_a_trace(server):
    with server.socket() as socket:
        exchange(socket, [bytes(16000)])
        socket.close_socket()
    eventually(lambda: server.request("/health")[1]["connections"] == 0)
    entry = server.history()[0]
    assert (entry["result"]["status"], entry["seconds"], entry["peak"]) == ("no_speech", 1, 0)


def test_a_client_that_leaves_while_its_phrases_are_compiled_is_let_go(server):
    with server.socket(close_timeout=60) as socket:
        socket.send(json.dumps({"config": {"phrase_list": [f"z{n:x}q" for n in range(5000)]}}))
        socket.send(bytes(3200))
    assert socket.close_code == 1000
    eventually(lambda: server.request("/health")[1]["connections"] == 0)
    assert "phrase_list" not in [entry["grammar"] for entry in server.history()[:1]]


def test_a_phrase_list_takes_the_place_of_the_grammar(server):
    phrases = ["call Maria Garcia", "hang up", "[unk]"]
    assert texts(server.call(pcm("call"), phrase_list=phrases)) == ["call Maria Garcia"]
    assert texts(server.call(pcm("lights"), phrase_list=[])) == [LIGHTS]


def test_the_words_of_a_phrase_list_come_in_any_order_as_in_vosk(server):
    phrases = ["zero one two three four five", "six seven eight nine oh", 'a 12" (disc) | <b>']
    assert texts(server.call(pcm("digits"), phrase_list=phrases)) == [DIGITS]
    assert texts(server.call(pcm("chatter"), phrase_list=phrases)) == []


def test_a_phrase_list_past_the_limit_is_refused(server):
    error, code = refusal(server, json.dumps({"config": {"phrase_list": ["word"] * 20_000}}))
    assert ("limits.grammar_kilobytes" in error, code) == (True, 1009)
