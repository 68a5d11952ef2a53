"""The WebSocket protocol of vosk-server, which Asterisk, FreeSWITCH and Jigasi speak."""

import json
from collections import deque
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

from aiohttp import web

from summit_fst.errors import SummitError
from summit_fst.formats.audio.samples import checked_rate
from summit_fst.result import Event, Utterance
from summit_fst.server.grammars import Offer
from summit_fst.server.listening import Ended, Listening
from summit_fst.server.options import Language
from summit_fst.server.refusal import RefusalError, quoted
from summit_fst.server.service import MOST_SENTENCES, Service
from summit_fst.server.web.incoming_audio import IncomingAudio
from summit_fst.server.web.phrase_list import grammar_text
from summit_fst.server.web.question import question_of
from summit_fst.server.web.sockets import Socket, accepted
from summit_fst.server.web.vosk_replies import event_reply, final_reply, partial_reply

_COMMANDS = {"config", "ask", "reset", "eof"}
_MESSAGES = 'Send binary audio, {"config": {…}}, {"ask": {…}}, {"reset": 1} or {"eof": 1}.'
_MOST_UNSENT = 1000  # replies
_TELEPHONE_RATE = 8000


@dataclass(frozen=True)
class _Config:
    offer: Offer
    rate: int  # of raw samples
    words: bool = True
    alternatives: int = 0


def _number(config: Mapping[str, Any], key: str, default: float) -> float:
    try:
        return float(config.get(key, default))
    except (TypeError, ValueError, OverflowError):
        raise SummitError(f"{key} cannot be {quoted(config[key])}", "Give a number.") from None


def _command(text: str) -> dict[str, Any]:
    try:
        command = json.loads(text)
    except (ValueError, RecursionError):
        command = None
    if not (isinstance(command, dict) and command.keys() & _COMMANDS):
        raise SummitError(f"the message {quoted(text)} is not understood", _MESSAGES)
    if "ask" in command and (others := sorted(command.keys() - {"ask"})):
        problem = f"a message has both ask and {quoted(others[0])}"
        raise SummitError(problem, "Send ask alone, with its own keys inside it.")
    return command


class _Call:
    """Each message but `config` gets exactly one reply, for which a client may be waiting.

    So where a message brings several events, the others wait for the messages that follow.
    """

    def __init__(self, service: Service, socket: Socket, config: _Config) -> None:
        self._service, self._socket, self._served = service, socket, config.offer
        self._config, self._audio = config, IncomingAudio(config.rate)
        self._listening: Listening | None = None
        self._offset = 0.0  # Times go on across a reset.
        self._question: tuple[Offer, float] | None = None  # It is asked when audio comes.
        self._unsent: deque[str] = deque()

    async def run(self) -> None:
        while (message := await self._next_message()) is not None:
            if isinstance(message, bytes):
                await self._feed(message)
                await self._reply()
            elif "config" in (command := _command(message)):
                await self._configure(command["config"])
            elif "ask" in command:
                await self._ask(command["ask"])
                await self._reply()
            else:
                self._audio.pause()
                await self._finish()
                await self._reply(otherwise=self._final([]))
                while self._unsent and "eof" in command:
                    await self._reply()
                self._socket.visit.answered()
                if "eof" in command:
                    return

    def close(self) -> None:
        listening, self._listening = self._listening, None
        if listening:
            self._offset += listening.seconds
            listening.close()

    async def _next_message(self) -> bytes | str | None:
        try:
            return await self._socket.next_message()
        except RefusalError:
            if self._service.admission.is_stopping:
                await self._finish()
                for reply in self._unsent:
                    await self._socket.send_str(reply)
            raise

    def _final(self, utterances: list[Utterance]) -> str:
        return final_reply(utterances, self._offset, self._config.words, self._config.alternatives)

    async def _reply(self, otherwise: str = "") -> None:
        if self._unsent:
            reply = self._unsent.popleft()
        else:
            listening = self._listening
            reply = otherwise or partial_reply(listening.words_so_far if listening else "")
        await self._socket.reply(reply)

    def _queue(self, heard: list[Ended | Event]) -> None:
        """Utterances in a row are joined, but an answer stands alone."""
        parts: list[Event | list[Ended]] = []
        for own in heard:
            if isinstance(own, Event):
                parts.append(own)
            elif parts and isinstance(last := parts[-1], list) and not last[0].is_answer:
                last.append(own)
            else:
                parts.append([own])
        self._unsent.extend(
            event_reply(part, self._offset)
            if isinstance(part, Event)
            else self._final([ended.utterance for ended in part])
            for part in parts
        )

    async def _ask(self, given: object) -> None:
        question, offer = question_of(given), self._config.offer
        if question.grammar:
            offer = self._service.grammars.named(question.grammar)
        elif question.phrases:
            offer = await self._offer(question.phrases)
        self._question = offer, question.timeout

    async def _feed(self, message: bytes) -> None:
        audio = self._audio.samples(message)
        if self._listening is None:
            if not audio:  # The rest of a header may yet give another rate.
                return
            config, visit = self._config, self._socket.visit
            nbest = max(config.alternatives, 1)
            self._listening = Listening(self._service, visit, config.offer, self._audio.rate, nbest)
        if self._question:
            await self._listening.ask(*self._question)
            self._question = None
        self._queue(await self._listening.feed(audio))
        if len(self._unsent) > _MOST_UNSENT:
            problem = f"over {_MOST_UNSENT} events wait, since each message gets one reply"
            raise SummitError(problem, "Send the audio in shorter messages.")

    async def _finish(self) -> None:
        heard = await self._listening.finish() if self._listening else []
        # The client waits for the result, and no longer needs to know that speech has begun.
        self._queue([own for own in heard if isinstance(own, Ended) or own.status != "speech"])
        self._question = None
        self.close()

    async def _configure(self, given: object) -> None:
        if not isinstance(given, dict):
            raise SummitError(f"config cannot be {quoted(given)}", "Give a JSON object.")
        if "model" in given:
            remedy = "Leave it out. The URL's path picks among the served grammars."
            raise SummitError("a client cannot name a model", remedy)
        config = self._config
        alternatives = _number(given, "max_alternatives", config.alternatives)
        config = replace(
            config,
            rate=checked_rate(_number(given, "sample_rate", config.rate)),
            words=bool(given.get("words", config.words)),
            alternatives=int(min(alternatives, MOST_SENTENCES)) if alternatives > 0 else 0,
        )
        if "phrase_list" in given:
            config = replace(config, offer=await self._offer(given["phrase_list"]))
        if replace(config, words=True) != replace(self._config, words=True):
            # Speech under the old settings cannot go on under the new, nor be judged cut short.
            self.close()
        if "sample_rate" in given and (self._listening is None or config.rate != self._config.rate):
            self._audio = IncomingAudio(config.rate)
        self._config = config

    async def _offer(self, phrases: object) -> Offer:
        if not phrases:
            return self._served
        # Before the phrases are taken apart, for which all other clients wait.
        self._service.grammars.check_size(str(phrases))
        language = Language(text=grammar_text(phrases))
        if language == self._config.offer.language:
            return self._config.offer
        compiling = self._service.grammars.of_client("phrase_list", language)
        return await self._socket.while_open(compiling)


async def converse(service: Service, request: web.Request, name: str) -> web.StreamResponse:
    # FreeSWITCH sends no config, so the URL is all that its user can set.
    rate = checked_rate(_number(request.query, "sample_rate", _TELEPHONE_RATE))
    config = _Config(service.grammars.named(name), rate)
    async with accepted(service, request) as socket:
        with closing(_Call(service, socket, config)) as call:
            await call.run()
    return socket
