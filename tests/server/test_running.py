"""Servers of their own: with tight limits, with files that change, and being stopped."""

import asyncio
import http.client
import json
import os
import signal
import socket
import sys
from contextlib import closing
from pathlib import Path

import aiohttp
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from wyoming.asr import Transcript
from wyoming.audio import AudioStop
from wyoming.error import Error
from wyoming.ping import Ping

from tests.support.assist import Peer, speech
from tests.support.serving import (
    DIGITS,
    EOF,
    LIGHTS,
    Server,
    clip,
    eventually,
    exchange,
    pcm,
    pieces,
    texts,
)

TOKEN, OWN_PAGE = "open-sesame", "http://localhost:5173"
KEY = f"?token={TOKEN}"
MENU = """#JSGF V1.0;
grammar menu;
import <more.*>;
public <order> = turn on the <room> lights | <other>;
"""
MORE = "#JSGF V1.0;\ngrammar more;\npublic <other> = {};\n"


@pytest.fixture(scope="module")
def strict():
    limits = "limits.connections=2", "limits.idle_seconds=2"
    with Server(
        "lights", "wyoming=0", f"allow_origins={OWN_PAGE}", *limits, SUMMIT_TOKEN=TOKEN
    ) as server:
        yield server
    assert TOKEN not in server.log


def test_the_token_guards_the_page_the_upload_and_the_socket(strict):
    for path in ("/", "/?token=wrong", "/?token=%C3%A9", "/api/history", "/api/grammars"):
        assert strict.request(path)[0] == 401
    assert strict.request("/recognize", clip("lights"), Authorization="Bearer wrong")[0] == 401
    with pytest.raises(InvalidStatus, match="401"):
        strict.call(b"")
    assert strict.request("/health") == (200, {"status": "ok"})

    assert strict.request("/api/history", Authorization=f"Bearer {TOKEN}")[0] == 200
    assert strict.recognized("lights", KEY) == LIGHTS
    assert texts(strict.call(pcm("lights"), f"/{KEY}")) == [LIGHTS]


def test_the_page_keeps_its_token_in_a_cookie_that_scripts_cannot_read(strict):
    link = http.client.HTTPConnection("127.0.0.1", strict.port)
    link.request("GET", f"/{KEY}")
    cookie, *manner = link.getresponse().getheader("Set-Cookie").split("; ")
    link.close()
    assert {"HttpOnly", "SameSite=Strict"} <= set(manner)
    assert TOKEN not in cookie
    assert strict.request("/api/history", Cookie=cookie)[0] == 200


def test_a_page_of_an_allowed_origin_can_read_results_and_refusals(strict):
    def answer(method, path, body=None, **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", strict.port)) as link:
            link.request(method, path, body, {"Origin": OWN_PAGE} | headers)
            response = link.getresponse()
            return response.status, response.getheader("Access-Control-Allow-Origin")

    assert answer("OPTIONS", "/recognize") == (204, OWN_PAGE)
    assert answer("POST", "/recognize", b"x") == (401, OWN_PAGE)
    assert answer("POST", f"/recognize{KEY}", clip("lights")) == (200, OWN_PAGE)
    assert answer("OPTIONS", "/recognize", Origin="http://localhost:5174") == (403, None)
    assert answer("GET", f"/api/history{KEY}") == (403, None)
    with strict.socket(f"/{KEY}", origin=OWN_PAGE) as call:
        assert call.response.status_code == 101


def test_a_quiet_call_is_pinged_and_need_not_answer(strict):
    async def kinds():
        async with (
            aiohttp.ClientSession() as session,
            session.ws_connect(f"ws://127.0.0.1:{strict.port}/{KEY}", autoping=False) as call,
        ):
            return [(message.type.name, message.data) async for message in call]

    *pings, (_, last) = asyncio.run(kinds())
    assert {kind for kind, _ in pings} == {"PING"}
    assert "limits.idle_seconds" in last


def test_a_malformed_request_does_not_put_the_token_in_the_log(strict):
    with socket.create_connection(("127.0.0.1", strict.port)) as link:
        link.sendall(f"GET /{KEY} HTTP/9\r\n\r\n".encode())
        assert b" 400 " in link.recv(100)
    assert strict.request("/health")[0] == 200
    assert TOKEN not in strict.log


def test_silent_clients_are_sent_away_and_one_too_many_is_refused(strict):
    eventually(lambda: strict.request(f"/health{KEY}")[1]["connections"] == 0)
    with (
        socket.create_connection(("127.0.0.1", strict.port), 60) as mute,
        strict.socket(f"/{KEY}") as call,
        Peer(strict.wyoming) as peer,
        Peer(strict.wyoming) as third,
    ):
        assert "limits.connections" in Error.from_event(third.read()).text
        status, answer = strict.request(f"/recognize{KEY}", b"x")
        assert (status, "limits.connections" in answer["error"]) == (503, True)
        assert "limits.idle_seconds" in json.loads(call.recv())["error"]
        assert "limits.idle_seconds" in Error.from_event(peer.read()).text
        assert mute.recv(1) == b""
    assert strict.recognized("lights", KEY) == LIGHTS


@pytest.fixture(scope="module")
def changing(tmp_path_factory):
    folder = tmp_path_factory.mktemp("changing")
    (folder / "menu.jsgf").write_text(MENU)
    (folder / "more.jsgf").write_text(MORE.format("goodbye"))
    (folder / "rooms.txt").write_text("kitchen\n")
    words = folder / "menu.jsgf", f"classes.room={folder / 'rooms.txt'}", "keep_audio=true"
    with Server(*words, "wyoming=0") as server:
        server.folder = folder
        yield server


def test_kept_audio_can_be_heard_and_drawn(changing):
    changing.call(pcm("lights", quiet=2) * 2, size=641)
    path = f"/api/history/{changing.history()[0]['number']}"
    (shown,), picture = changing.request(path)[1]["parts"], changing.request(f"{path}/picture")[1]
    assert changing.request("/recognize", changing.request(f"{path}/audio.wav")[1])[1]["text"]
    for drawn, heard in zip(picture["words"], shown["result"]["words"], strict=True):
        assert drawn["start"] == pytest.approx(heard["start"], abs=0.15)


def test_a_range_of_kept_audio_can_be_asked_for(changing):
    changing.recognized("lights")
    path = f"/api/history/{changing.history()[0]['number']}/audio.wav"
    whole = changing.request(path)[1]
    for asked, answer in {
        "bytes=10-19": (206, whole[10:20]),
        "bytes=0-": (206, whole),
        "bytes=-4": (206, whole[-4:]),
        f"bytes={len(whole)}-": (416, b""),
        "lines=1": (200, whole),
    }.items():
        assert changing.request(path, Range=asked) == answer


def test_a_changed_file_reaches_an_open_call_and_a_broken_one_does_not(changing):
    def write(name, text):
        before = changing.log.count("menu was reloaded") + changing.log.count("menu stays")
        (changing.folder / name).write_text(text)
        eventually(
            lambda: (
                changing.log.count("menu was reloaded") + changing.log.count("menu stays") > before
            )
        )
        return changing.request("/health")[1]["grammars"]["menu"]

    with changing.socket() as call:
        assert texts(exchange(call, [pcm("digits", quiet=2)])) == []
        assert write("more.jsgf", MORE.format(DIGITS)) == "ok"
        assert texts(exchange(call, [pcm("digits", quiet=2)])) == [DIGITS]
    assert "menu.jsgf:4:" in write("menu.jsgf", MENU.replace("lights", "(lights"))
    assert changing.recognized("digits") == DIGITS
    assert write("menu.jsgf", MENU) == "ok"
    late = MORE.replace("more", "late").format("call Maria Garcia")
    importing = MENU.replace("import", "import <late.*>;\nimport").replace(
        "<other>", "<late.other>"
    )
    assert "was not found" in write("menu.jsgf", importing)
    assert write("late.jsgf", late) == "ok"
    assert changing.recognized("call") == "call Maria Garcia"
    assert write("menu.jsgf", MENU.replace("import", "import <spare.*>;\nimport")) == "ok"
    assert write("spare.jsgf", "#JSGF V1.0;\ngrammar spare;\npublic <s> = s;\n") == "ok"
    assert write("rooms.txt", "Kitchen\n") == "ok"
    assert changing.recognized("lights") == "turn on the Kitchen lights"
    assert write("rooms.txt", "kitchen\n") == "ok"


@pytest.mark.skipif(sys.platform != "linux", reason="the workers are found through /proc")
def test_a_worker_that_dies_ends_its_calls_with_a_reason_and_is_replaced(changing):
    own = changing.process.pid
    with changing.socket() as call:
        exchange(call, [bytes(3200)])
        for child in Path(f"/proc/{own}/task/{own}/children").read_text().split():
            os.kill(int(child), signal.SIGKILL)
        eventually(lambda: "ended unasked" in changing.log)
        assert "Try again" in json.loads(*exchange(call, [bytes(3200)]))["error"]
    assert changing.recognized("lights") == LIGHTS


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM")
def test_sigterm_lets_the_open_utterances_end(changing):
    audio, chunks = pieces(pcm("lights")), speech(pcm("lights", 16000))
    with (
        changing.socket() as speaking,
        changing.socket() as stalled,
        changing.socket() as idle,
        Peer(changing.wyoming) as peer,
    ):
        exchange(speaking, audio[:5])
        replies = exchange(stalled, audio)
        peer.send(*chunks[:20], Ping())
        peer.read()
        changing.process.terminate()
        assert "stopping" in json.loads(idle.recv())["error"]
        with pytest.raises(ConnectionRefusedError):
            changing.request("/health")
        peer.send(*chunks[20:], AudioStop())
        assert texts(exchange(speaking, [b"".join(audio[5:]), EOF])) == [LIGHTS]
        assert Transcript.from_event(peer.read()).text == LIGHTS
        with pytest.raises(ConnectionClosed):
            while True:
                replies.append(stalled.recv())
        assert (texts(replies), stalled.close_code) == ([LIGHTS], 1001)
    assert changing.wait() == 0
