"""The grammars that clients send, and the served ones when a reload fails."""

import asyncio
from dataclasses import replace
from types import SimpleNamespace

import pytest

from summit_fst import SummitError
from summit_fst.cli.arguments import parse_arguments
from summit_fst.cli.serve import KEYS, given_options
from summit_fst.server import grammars
from summit_fst.server.options import Language
from summit_fst.server.service import Service

SRGS = """<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" xml:lang="en" root="a">
<rule id="a" scope="public">{}</rule></grammar>"""


def test_a_grammar_from_a_client_can_name_no_file(server, tmp_path):
    (own := tmp_path / "own.grxml").write_text(SRGS.format("private words"))
    for text in (str(own), SRGS.format(f'<ruleref uri="{own.as_uri()}"/>'), "weather"):
        status, answer = server.request("/api/draft", text.encode())
        assert status == 200
        assert "private" not in str(answer)
    assert answer["sentences"] == ["weather"]


def test_a_compile_goes_on_for_those_who_wait_and_ends_with_the_last():
    states = []

    async def compile_for_client(_language):
        states.append("begun")
        try:
            await asyncio.Event().wait()
        finally:
            states.append("ended")

    async def send():
        offered = grammars.Grammars(None, SimpleNamespace(compile_for_client=compile_for_client))
        calls = [asyncio.create_task(offered.of_client("list", Language(text="a"))) for _ in "ab"]
        for call, expected in zip(calls, (["begun"], ["begun", "ended"]), strict=True):
            await asyncio.sleep(0.01)
            call.cancel()
            await asyncio.sleep(0.01)
            assert states == expected

    asyncio.run(send())


def test_a_failed_reload_is_tried_again_with_no_change_and_is_logged_once(
    tmp_path, monkeypatch, caplog
):
    monkeypatch.setattr(grammars, "_LOOK_SECONDS", 0.01)
    monkeypatch.setattr(grammars, "_RETRY_SECONDS", 0.01)
    new = SimpleNamespace(graph=tmp_path, files={}, notices=())
    faults = [SummitError("the disk is full", "", tmp_path / f"{n}.graph") for n in range(3)]

    async def compile_served(_language):
        if faults:
            raise faults.pop()
        return new

    async def follow():
        offered = grammars.Grammars(None, SimpleNamespace(compile_served=compile_served))
        await offered.change(offer := grammars.Offer("menu", Language(), None))
        following = asyncio.create_task(offered.follow(offer))
        async with asyncio.timeout(60):
            while offer.fault:
                await asyncio.sleep(0.01)
        following.cancel()
        return offer.compiled

    assert asyncio.run(follow()) is new
    assert caplog.text.count("the disk is full") == 1


def test_a_compile_past_its_time_is_stopped_and_the_next_one_works():
    async def send():
        options = given_options(parse_arguments(["limits.compile_seconds=0.05"], KEYS))
        service, language = Service(options), Language(text="go left")
        try:
            with pytest.raises(SummitError, match=r"limits\.compile_seconds"):
                await service.grammars.of_client("draft", language)
            options.limits.compile_seconds = 300
            asked = (service.grammars.of_client("draft", replace(language)) for _ in range(2))
            first, second = await asyncio.gather(*asked)
            assert first is second
            assert first.compiled.sentences == ("go left",)
        finally:
            await service.workers.end()
        assert not first.compiled.graph.parent.exists()

    asyncio.run(send())
