import asyncio
from contextlib import suppress
from types import SimpleNamespace

import pytest

from summit_fst.cli.arguments import parse_arguments
from summit_fst.cli.serve import KEYS, given_options
from summit_fst.server.assist.home import follow_home
from tests.support.assist import Home, Peer
from tests.support.serving import LIGHTS, Server, eventually, pcm

VARIABLE = "SUMMIT_HOME_ASSISTANT_TOKEN"
# The bundled sentences take half a minute to compile. `make home-assistant` uses them.
SENTENCES = """
language: en
intents:
  HassTurnOn:
    data:
      - sentences: ["turn on the {name}", "turn on the {area} lights", "never mind"]
"""


@pytest.fixture
def home():
    with Home().running() as running:
        running.entities = {
            "light.porch": ("Porch Lamp", [], True),
            "light.odd": ("李明", ["<b>(old)</b>"], True),
            "lock.safe": ("Safe", [], False),
            "no_such_domain.thing": ("Thing", None, True),
        }
        running.areas, running.floors = [("Study", "Den")], [("Upstairs",)]
        running.triggers = ["(call|ring) Maria [Garcia]", "broken (template"]
        yield running


def followed(home, token, monkeypatch):
    """The state of the link after its first attempt, and the names that it read."""
    monkeypatch.setenv(VARIABLE, token)
    options, read = given_options(parse_arguments([f"home_assistant={home.url}"], KEYS)), {}

    async def change(_offer, names):
        read.update(names)

    served = {"home_assistant": SimpleNamespace(language=options.languages["home_assistant"])}
    service = SimpleNamespace(grammars=SimpleNamespace(served=served, change=change))

    async def follow():
        task = asyncio.create_task(follow_home(service, options.home))
        while getattr(service, "home_state", "connecting") == "connecting":
            await asyncio.sleep(0.02)
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task

    asyncio.run(follow())
    return service.home_state, read


def test_exposed_names_aliases_places_and_triggers_are_read(home, monkeypatch):
    assert followed(home, home.TOKEN, monkeypatch) == (
        "ok",
        {
            "area": ("Den", "Study"),
            "floor": ("Upstairs",),
            "light": ("<b>(old)</b>", "Porch Lamp", "李明"),
            "no_such_domain": ("Thing",),
            "sentences": tuple(home.triggers),
        },
    )


def test_an_entity_is_named_after_its_device_as_the_registry_says(home, monkeypatch):
    linked = {"next_name_part": "device", "device_id": "d", "original_name": "Bulb"}
    home.entries = {"light.porch": linked, "light.odd": {"aliases": ["Night Light"]}}
    home.devices = [{"id": "d", "name": "Front Door"}]
    assert followed(home, home.TOKEN, monkeypatch)[1]["light"] == ("Front Door Bulb", "Night Light")


def test_a_refused_token_is_reported_but_not_shown(home, monkeypatch, caplog):
    state, read = followed(home, "wrong-token", monkeypatch)
    assert (state.startswith("it refused the token"), read) == (True, {})
    assert "refused the token" in caplog.text
    assert "wrong-token" not in caplog.text


@pytest.mark.parametrize(
    ("given", "url"),
    [
        ("home.example:8123", "ws://home.example:8123/api/websocket"),
        ("https://home.example/", "wss://home.example/api/websocket"),
        ("ws://supervisor/core/websocket", "ws://supervisor/core/websocket"),
    ],
)
def test_the_address_may_be_written_in_the_usual_ways(given, url, monkeypatch):
    monkeypatch.setenv(VARIABLE, "token")
    assert given_options(parse_arguments([f"home_assistant={given}"], KEYS)).home.url == url


def test_the_server_follows_a_home_that_starts_late_changes_and_goes_down(home, tmp_path):
    def reloaded(times):
        eventually(lambda: server.log.count("was reloaded") == times)

    def state():
        return server.request("/health")[1]["home_assistant"]

    home.is_up = False
    home.triggers = []
    (grammar := tmp_path / "home_assistant.yaml").write_text(SENTENCES)
    words = grammar, f"home_assistant={home.url}", "wyoming=0"
    with Server(*words, **{VARIABLE: home.TOKEN}) as server, Peer(server.wyoming) as peer:
        eventually(lambda: state() == "it closed the connection")
        home.is_up = True
        reloaded(1)
        assert peer.transcript(pcm("lights", 16000)) == ""

        home.areas.append(("Cookhouse", "kitchen"))
        home.announce("area_registry_updated")
        reloaded(2)
        assert peer.transcript(pcm("lights", 16000)) == LIGHTS
        home.go_down()
        eventually(lambda: state() != "ok")
        assert peer.transcript(pcm("lights", 16000)) == LIGHTS
    assert "李明" in server.log
    assert home.TOKEN not in server.log
