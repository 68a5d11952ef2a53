import json

import pytest
from websockets.exceptions import ConnectionClosed

from tests.support.calls import key, says
from tests.support.scenes import RATE, clip, command, pcm, scene
from tests.support.serving import DIGITS, EOF, LIGHTS, Server, exchange, pieces

RESET = '{"reset": 1}'


def ask(**question):
    return json.dumps({"ask": question})


def audio(*parts, size=3200):
    return pieces(pcm(scene(*parts, level=1e-3)), size)


def call(server, *messages):
    """The replies that are no partial results. Each message must get one reply, and no more."""
    with server.socket(f"/?sample_rate={RATE}") as socket:
        replies = exchange(socket, [*messages, EOF])
        assert list(socket) == []
    return [reply for reply in map(json.loads, replies) if "partial" not in reply]


def told(replies):
    return [said for reply in replies if (said := reply["text"] or reply.get("status"))]


@pytest.mark.parametrize("size", [3200, 256_000])
def test_only_the_answer_is_heard_under_the_grammar_of_the_question(server, size):
    messages = audio(0.5, clip("digits"), 1.5, command(), 1, size=size)
    replies = call(server, ask(grammar="digits", timeout=5), *messages, b"")
    assert told(replies) == ["speech", DIGITS, LIGHTS]
    assert replies[0]["start"] == pytest.approx(replies[1]["result"][0]["start"], abs=0.15)
    assert [entry["grammar"] for entry in server.history()[:2]] == ["lights", "digits"]


def test_silence_gives_no_input_at_the_timeout_in_the_times_of_the_call(server):
    before, after = audio(1), audio(2.5, command())
    replies = call(server, *before, RESET, *before, ask(grammar="digits", timeout=2), *after)
    assert told(replies) == ["no_input", LIGHTS]
    assert replies[1] == {"text": "", "status": "no_input", "start": 4, "end": 4}


def test_a_question_may_have_phrases_of_its_own_or_keep_the_grammar(server):
    first = ask(phrase_list=["yes", "no"]), *audio(0.5, says("no"), 1.5)
    assert told(call(server, *first, ask(), *audio(command()))) == [
        "speech",
        "no",
        "speech",
        LIGHTS,
    ]


def test_a_reset_gives_the_answer_so_far_and_withdraws_the_question(server):
    messages = ask(grammar="digits"), *audio(clip("digits")), RESET, ask(grammar="digits"), RESET
    assert told(call(server, *messages, *audio(command()))) == ["speech", DIGITS, LIGHTS]


def test_a_client_that_asks_nothing_gets_no_events(server):
    assert told(call(server, *audio(0.5, key("4"), 6, command()))) == [LIGHTS]


@pytest.mark.parametrize(
    ("message", "problem"),
    [
        ('{"ask": "digits"}', "ask cannot be 'digits'"),
        ('{"ask": {}, "timeout": 5}', "both ask and 'timeout'"),
        (ask(model="english"), "ask has no key 'model'"),
        (ask(grammar="grammars/weather.jsgf"), "Choose from lights, digits"),
        (ask(grammar=["yes", "no"]), "or phrases as phrase_list"),
        (ask(grammar=""), "grammar cannot be ''"),
        (ask(grammar="digits", phrase_list=["yes"]), "Give one of them"),
        (ask(phrase_list=[]), "has no words"),
        (ask(phrase_list="grammars/lights.jsgf"), "Give a list of strings"),
        (ask(phrase_list=["word"] * 20_000), "limits.grammar_kilobytes"),
        *((ask(timeout=bad), "timeout cannot be") for bad in (0, "5", True, float("nan"), 10**400)),
    ],
    ids=range(15),
)
def test_a_bad_question_gets_one_error_and_ends_the_call(server, message, problem):
    with server.socket() as socket:
        assert problem in json.loads(*exchange(socket, [message]))["error"]
        with pytest.raises(ConnectionClosed):
            socket.recv()


def test_a_server_that_is_told_to_gives_each_key_a_reply_but_not_to_its_page():
    parts = 0.5, key("4"), 0.1, key("0"), 0.1, key("#"), 1, command(), 1
    with Server("lights", "stream.dtmf=true") as server:
        replies = call(server, *audio(*parts))
        assert told(replies) == ["4", "0", "#", LIGHTS]
        assert [reply.get("status") for reply in replies[:4]] == ["dtmf"] * 3 + [None]
        assert replies[0]["start"] == pytest.approx(0.5, abs=0.02)
        (whole,) = audio(*parts, size=10**6)
        assert told(call(server, whole, b"", b"")) == told(replies)
        with server.socket(f"/?sample_rate={RATE}") as socket:
            all_replies = [*exchange(socket, [whole, EOF]), *socket]
        assert told(map(json.loads, all_replies)) == told(replies)
        with server.socket(f"/api/listen?rate={RATE}") as socket:
            assert exchange(socket, audio(*parts[:7], size=10**6)) == ['{"partial": ""}']
        with server.socket("/?sample_rate=8000") as socket:
            keys = pcm(scene(*[key("5"), 0.075] * 300)[::2])
            assert "in shorter messages" in exchange(socket, [keys] * 4)[-1]
