"""Usage: summit serve [GRAMMAR]... [KEY=VALUE]...

Serves a web page, uploads at /recognize and vosk-server's WebSocket; and Wyoming, if asked.

  grammar=NAME|PATH   as GRAMMAR. Each is served under its name, and the first is the default.
  lm= rule= classes= lexicon= model=    as for `summit recognize`
  host=ADDRESS        default: 127.0.0.1, which only this machine can reach
  port=N              default: 2700; 0 takes any that is free
  allow_hosts=A,B     other names by which clients know this machine
  allow_origins=A,B   your own pages that may send audio, such as http://localhost:5173
  token_file=PATH     the token that clients must show; default: $SUMMIT_TOKEN, or none
  wyoming=PORT        also serve speech to text to Home Assistant
  keywords=PATH|PHRASE    and wake words
  fallback=tcp://HOST:PORT    another Wyoming recognizer, which gets the speech that we reject
  language=CODE       what Wyoming clients are told that the model speaks; default: en
  home_assistant=URL  where to read the names for grammar=home_assistant
  home_assistant_token_file=PATH    default: $SUMMIT_HOME_ASSISTANT_TOKEN
  history=N           how many utterances the page lists; default: 50
  keep_audio=true     keep their audio too, in memory
  partial=false       send no words until an utterance ends, which saves CPU time
  stream.dtmf=true    send the WebSocket's clients each telephone key
  jobs=N              processes that recognize; default: 2; 0 is one for each core

Example: summit serve grammar=lights wyoming=10300
"""

import os
import re
import signal
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import SplitResult, urlsplit

from summit_fst.cli.arguments import Arguments
from summit_fst.cli.recognize import RECOGNIZER_KEYS
from summit_fst.conf.compose import compose
from summit_fst.conf.schema import Config
from summit_fst.errors import SummitError
from summit_fst.formats.text.files import read_text
from summit_fst.language.grammar import find_grammar
from summit_fst.parallel.cores import core_count
from summit_fst.server.options import HOME_GRAMMAR, Home, Language, Options, Setup

_OF_WYOMING = ("keywords", "fallback", "language")
KEYS = (
    *RECOGNIZER_KEYS,
    *("host", "port", "allow_hosts", "allow_origins", "token_file", "wyoming", *_OF_WYOMING),
    *("home_assistant", "home_assistant_token_file", "history", "keep_audio", "partial", "jobs"),
)
_SCHEMES = {"http": "ws", "https": "wss", "ws": "ws", "wss": "wss"}


def run(arguments: Arguments) -> int:
    if not (find_spec("aiohttp") and find_spec("wyoming")):
        remedy = "Install them with `pip install 'summit-fst[serve]'`."
        raise SummitError("the server needs aiohttp and wyoming", remedy)
    from summit_fst.server.running import serve

    if serve(given_options(arguments)) == signal.SIGINT:
        raise KeyboardInterrupt
    return 0


def given_options(arguments: Arguments) -> Options:
    given = arguments.options
    for key in _OF_WYOMING:
        if key in given and "wyoming" not in given:
            raise SummitError(f"{key}= is for Wyoming's clients", "Give wyoming=10300 too.")
    limits = {key: value for key, value in arguments.overrides.items() if key.startswith("limits.")}
    return Options(
        languages=_languages(arguments),
        setup=Setup(arguments.path("model"), arguments.path("lexicon"), arguments.overrides),
        limits=compose(Config(), limits).limits,
        host=given.get("host", "127.0.0.1").strip("[]"),
        port=_port(arguments, "port", 2700),
        jobs=arguments.jobs(2) or core_count(),
        partial=arguments.choice("partial", "true", "false") == "true",
        history=arguments.count("history", 50, least=0),
        keep_audio=arguments.choice("keep_audio", "false", "true") == "true",
        other_hosts=tuple(_listed(arguments, "allow_hosts")),
        other_origins=tuple(map(_origin, _listed(arguments, "allow_origins"))),
        token=_token(arguments, "token_file", "SUMMIT_TOKEN"),
        wyoming=_port(arguments, "wyoming", 0) if "wyoming" in given else None,
        language_code=given.get("language", "en"),
        keywords=given.get("keywords"),
        fallback=_fallback(arguments),
        home=_home(arguments),
    )


def _languages(arguments: Arguments) -> dict[str, Language]:
    words = list(arguments.positional)
    for value in reversed(arguments.repeats.get("grammar", [])):  # A pattern may hold {3,4}.
        words[:0] = [value] if os.path.lexists(value) else re.split(r",(?![0-9]+\})", value)
    base = Language(
        rule=arguments.options.get("rule"),
        class_file=arguments.path("classes"),
        class_lists=arguments.class_files,
    )
    if lm := arguments.path("lm"):
        if words:
            raise SummitError("grammar= and lm= cannot be used together", "Give one of them.")
        return {_name(lm): replace(base, lm=lm)}
    if not words and "home_assistant" in arguments.options:
        words = [HOME_GRAMMAR]
    languages: dict[str, Language] = {}
    for path in map(find_grammar, words):
        if (
            language := languages.setdefault(_name(path), replace(base, grammar=path))
        ).grammar != path:
            problem = f"{language.grammar} and {path} would both be served as '{_name(path)}'"
            raise SummitError(problem, "Rename one.")
    if "home_assistant" in arguments.options and HOME_GRAMMAR not in languages:
        remedy = f"Give grammar={HOME_GRAMMAR} too."
        raise SummitError(f"home_assistant= gives names to the grammar {HOME_GRAMMAR}", remedy)
    return languages or {"dictation": base}


def _name(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem


def _port(arguments: Arguments, key: str, default: int) -> int:
    if (port := arguments.count(key, default, least=0)) > 65535:
        raise SummitError(f"{key} cannot be {port}", "Give a port up to 65535.")
    return port


def _token(arguments: Arguments, key: str, variable: str) -> str | None:
    """Never from the command line, which other users of the machine can read."""
    path = arguments.path(key)
    token = read_text(path) if path else os.environ.get(variable)
    if token is not None and not re.fullmatch(r"[!-~]+", token.strip()):
        remedy = "Give one word of ASCII letters, digits and signs."
        raise SummitError("the token is empty, or is not one word", remedy, path or variable)
    return token and token.strip()


def _address(key: str, value: str, scheme: str, example: str) -> SplitResult:
    """The value is not quoted back, since a password may have been put in it."""
    try:
        parts = urlsplit(value if "://" in value else f"{scheme}://{value}")
        if parts.hostname and parts.port != 0 and "@" not in parts.netloc and not parts.query:
            return parts
    except ValueError:
        pass
    raise SummitError(f"{key}= is not a plain address", f"Write it like {example}.")


def _listed(arguments: Arguments, key: str) -> list[str]:
    """An IPv6 address keeps its brackets, and a list loses its own."""
    values = (re.sub(r"^\[(?![\da-f:]+])(.*)]$", r"\1", v) for v in arguments.repeats.get(key, []))
    return re.findall(r"""[^\s,"']+""", " ".join(values))


def _origin(value: str) -> str:
    """As a browser sends it: with no path, in small letters, and without its scheme's own port."""
    example = "http://localhost:5173"
    parts = _address("allow_origins", value, "http", example)
    if "*" in value or value == "null" or not parts.netloc.isascii():
        remedy = f"Name each in full and in ASCII, like {example}."
        raise SummitError(f"allow_origins= cannot be '{value}'", remedy)
    usual_port = {"http": ":80", "https": ":443"}.get(parts.scheme, "")
    return f"{parts.scheme}://{parts.netloc.lower().removesuffix(usual_port)}"


def _fallback(arguments: Arguments) -> str | None:
    if (value := arguments.options.get("fallback")) is None:
        return None
    example = "tcp://127.0.0.1:10301"
    parts = _address("fallback", value, "tcp", example)
    if parts.scheme != "tcp" or parts.port is None:
        raise SummitError("fallback= needs a host and a TCP port", f"Write it like {example}.")
    own = ("localhost", "127.0.0.1", "::1", arguments.options.get("host"))
    if parts.hostname in own and str(parts.port) == arguments.options["wyoming"]:
        raise SummitError("fallback= is this server itself", "Give the other recognizer's port.")
    return f"tcp://{parts.netloc}"


def _home(arguments: Arguments) -> Home | None:
    key, variable = "home_assistant_token_file", "SUMMIT_HOME_ASSISTANT_TOKEN"
    if (value := arguments.options.get("home_assistant")) is None:
        if key in arguments.options:
            raise SummitError(f"{key}= is of no use alone", "Give home_assistant=URL too.")
        return None
    example = "http://homeassistant.local:8123"
    parts = _address("home_assistant", value, "http", example)
    if parts.scheme not in _SCHEMES:
        raise SummitError("home_assistant= is not a web address", f"Write it like {example}.")
    if (token := _token(arguments, key, variable)) is None:
        remedy = f"Put an administrator's long-lived access token in {variable}, or give {key}=."
        raise SummitError("home_assistant= needs a token", remedy)
    path = parts.path.rstrip("/")
    if not path.endswith("/websocket"):
        path = f"{path.removesuffix('/api')}/api/websocket"
    return Home(f"{_SCHEMES[parts.scheme]}://{parts.netloc}{path}", token)
