import socket

import pytest
from aiohttp.test_utils import make_mocked_request
from websockets.exceptions import InvalidStatus

from summit_fst import SummitError
from summit_fst.cli.arguments import parse_arguments
from summit_fst.cli.serve import KEYS, given_options
from summit_fst.server.running import exposure
from summit_fst.server.web.guard import Guard
from tests.support.serving import clip


def options(*words):
    return given_options(parse_arguments(words, KEYS))


@pytest.mark.parametrize("path", ["/", "/health", "/api/history", "/recognize"])
@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_gets_403(server, path, headers):
    assert server.request(path, clip("lights") if "rec" in path else None, **headers)[0] == 403


def test_a_foreign_page_cannot_open_the_socket_and_our_own_can(server):
    with pytest.raises(InvalidStatus, match="403"), server.socket(origin="http://other.example"):
        pass
    with server.socket(origin=f"http://127.0.0.1:{server.port}") as own:
        assert own.response.status_code == 101


@pytest.mark.parametrize("path", ["/static/../page.py", "/static/..%2Fpage.py", "/pyproject.toml"])
def test_no_file_but_the_pages_own_is_served(server, path):
    assert server.request(path)[0] == 404


@pytest.mark.parametrize(
    ("words", "headers", "is_allowed"),
    [
        ("", {"Host": "localhost:2700"}, True),
        ("", {"Host": "[::1]:2700"}, True),
        ("", {"Host": "127.0.0.1"}, True),  # FreeSWITCH leaves the port out.
        ("", {"Host": "192.0.2.1:2700"}, False),
        ("", {"Host": "localhost.other.example"}, False),
        ("", {"Host": "other.example@localhost"}, False),
        ("", {"Host": "[bad"}, False),
        ("", {}, False),
        ("host=0.0.0.0", {"Host": "192.0.2.1:2700"}, True),
        ("host=0.0.0.0", {"Host": f"{socket.gethostname()}:2700"}, True),
        ("host=0.0.0.0", {"Host": "other.example", "Origin": "http://other.example"}, False),
        ("allow_hosts=a.example,Voice.example", {"Host": "voice.example:80"}, True),
        ("allow_hosts=voice.example", {"Host": "[::1]", "Origin": "https://voice.example"}, True),
    ],
)
def test_the_names_that_the_server_goes_by(words, headers, is_allowed):
    try:
        Guard(options(*words.split())).check_site(make_mocked_request("GET", "/", headers))
    except SummitError:
        assert not is_allowed
    else:
        assert is_allowed


@pytest.mark.parametrize(
    ("given", "origins"),
    [
        ("http://LocalHost:5173/app/", ("http://localhost:5173",)),
        ("localhost:5173,https://a.example:443", ("http://localhost:5173", "https://a.example")),
        ("[http://a.example:80,'http://[::1]:8']", ("http://a.example", "http://[::1]:8")),
    ],
)
def test_origins_are_taken_as_browsers_write_them(given, origins):
    assert options(f"allow_origins={given}").other_origins == origins


@pytest.mark.parametrize("given", ["*", "null", "https://*.example", "file:///page.html"])
def test_an_origin_that_stands_for_many_is_refused(given):
    with pytest.raises(SummitError, match="allow_origins="):
        options(f"allow_origins={given}")


def test_the_refusal_of_an_origin_names_the_option(server):
    assert "allow_origins=" in server.request("/health", Origin="http://a.example")[1]["error"]


def test_another_host_is_told_what_it_exposes(monkeypatch):
    monkeypatch.delenv("SUMMIT_TOKEN", raising=False)
    said = exposure(options("host=0.0.0.0", "wyoming=10300", "keep_audio=true"))
    for part in ("host=0.0.0.0", "port 2700", "and hear it", "SUMMIT_TOKEN", "port 10300"):
        assert part in said
    monkeypatch.setenv("SUMMIT_TOKEN", "sesame")
    said = exposure(guarded := options("host=0.0.0.0"))
    assert "With the token" in said
    assert "sesame" not in said + repr(guarded)
