"""Wyoming clients, and stand-ins on loopback for another recognizer and for Home Assistant."""

import json
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress

from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.event import read_event, write_event

from tests.support.serving import PATIENCE, pieces


class Peer:
    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE)
        self._file = self.socket.makefile("rwb")

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        self._file.close()
        self.socket.close()

    def send(self, *messages):
        for message in messages:
            write_event(message.event(), self._file)

    def read(self):
        return read_event(self._file)

    def transcript(self, audio, name=None, **layout):
        self.send(Transcribe(name, "en"), *speech(audio, **layout), AudioStop())
        return Transcript.from_event(self.read()).text


def speech(audio, rate=16000, width=2, channels=1):
    chunks = (
        AudioChunk(rate, width, channels, piece, timestamp=1000 + 50 * place)
        for place, piece in enumerate(pieces(audio, rate * width * channels // 20))
    )
    return [AudioStart(rate, width, channels), *chunks]


@contextmanager
def _running(server):
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()


@contextmanager
def other_recognizer():
    """It keeps each request in `heard`, and answers `text`; or hangs up, if that is None."""

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            events = []
            while (event := read_event(self.rfile)).type != "audio-stop":
                events.append(event)
            server.heard.append(events)
            if server.text is not None:
                write_event(Transcript(server.text).event(), self.wfile)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server, _running(server):
        server.heard, server.text, server.port = (
            [],
            "what the other heard",
            server.server_address[1],
        )
        yield server


class Home:
    """Answers in the shapes that Home Assistant 2026.12 gives."""

    TOKEN = "a-long-lived-token"

    def __init__(self):
        self.entities = {}  # by id: its name, its aliases, and whether it is exposed
        self.areas, self.floors, self.triggers = [], [], []
        self.entries, self.devices = {}, []  # more fields of an entity in the registry, by its id
        self.is_up, self._subscriptions = True, []

    @contextmanager
    def running(self):
        with _running(serve(self._converse, "127.0.0.1", 0)) as server:
            self.url = f"http://127.0.0.1:{server.socket.getsockname()[1]}"
            yield self

    def announce(self, kind):
        for link, request in self._subscriptions:
            if request["event_type"] == kind:
                with suppress(ConnectionClosed):
                    link.send(json.dumps({"id": request["id"], "type": "event", "event": {}}))

    def go_down(self):
        self.is_up = False
        for link, _ in self._subscriptions:
            link.close()

    def _converse(self, link):
        if not self.is_up or link.request.path != "/api/websocket":
            return
        link.send(json.dumps({"type": "auth_required"}))
        if (token := json.loads(link.recv())["access_token"]) != self.TOKEN:
            link.send(json.dumps({"type": "auth_invalid", "message": f"{token} is wrong"}))
            return
        link.send(json.dumps({"type": "auth_ok", "ha_version": "2026.12.2"}))
        with suppress(ConnectionClosed):
            for request in map(json.loads, link):
                if request["type"] == "subscribe_events":
                    self._subscriptions.append((link, request))
                reply = {"id": request["id"], "type": "result", "success": True}
                link.send(json.dumps(reply | {"result": self._answer(request)}))

    def _answer(self, request):
        def places(names):
            return [{"name": name, "aliases": aliases} for name, *aliases in names]

        entities = self.entities.items()
        return {
            "subscribe_events": None,
            "homeassistant/expose_entity/list": {
                "exposed_entities": {
                    key: {"conversation" if is_exposed else "cloud.alexa": True}
                    for key, (_, _, is_exposed) in entities
                }
            },
            "get_states": [
                {"entity_id": key, "attributes": {"friendly_name": name}}
                for key, (name, _, _) in entities
            ],
            "config/entity_registry/get_entries": {
                key: None
                if aliases is None
                else {"aliases": [None, *aliases], **self.entries.get(key, {})}
                for key, (_, aliases, _) in entities
                if key in request.get("entity_ids", ())
            },
            "config/device_registry/list": self.devices,
            "config/area_registry/list": places(self.areas),
            "config/floor_registry/list": places(self.floors),
            "conversation/sentences/list": {"trigger_sentences": self.triggers},
        }[request["type"]]
