"""Usage: summit recognize FILE... [KEY=VALUE]...

  grammar=NAME|PATH   a grammar, or a graph from `summit compile`
  lm=PATH             instead, an ARPA file or example sentences; default: the model's n-gram
  rule=NAME           the grammar's active rule, or several: rule=[call,help]
  classes=PATH        a class file; classes.NAME=PATH fills one class from a list
  lexicon=PATH        pronunciations, which come before the model's
  model=DIR           default: the model in the package
  nbest=N             give up to N sentences
  format=FORMAT       text, json, ctm or textgrid
  out=DIR             where format=textgrid writes, if there are several files
  jobs=N              recordings at once; 0 is one for each core
  cluster=ADDRESS     instead, a dask scheduler

Example: summit recognize kitchen.wav grammar=lights format=json
"""

import logging
import sys
from pathlib import Path

from summit_fst.cli.arguments import Arguments
from summit_fst.cli.class_options import given_classes
from summit_fst.errors import SummitError
from summit_fst.formats.atomic import write_text
from summit_fst.formats.transcripts.results import as_ctm, as_json, as_textgrid, file_cell
from summit_fst.listening.recordings import recognize_recording
from summit_fst.parallel import in_parallel
from summit_fst.recognition.engine import engine_of
from summit_fst.recognizer import Recognizer
from summit_fst.result import Result

RECOGNIZER_KEYS = ("grammar", "lm", "rule", "classes", "lexicon", "model")
KEYS = (*RECOGNIZER_KEYS, "nbest", "format", "out", "jobs", "cluster")
_MOST_DOUBTS = 3
_log = logging.getLogger(__name__)


def run(arguments: Arguments) -> int:
    files = arguments.positional or arguments.exactly("FILE")
    form, out = arguments.choice("format", "text", "json", "ctm", "textgrid"), arguments.path("out")
    _check_destination(files, form, out)
    jobs = arguments.jobs(1)
    engine = engine_of(given_recognizer(arguments))

    folder = Path.cwd() if "cluster" in arguments.options else Path()  # Workers have their own.

    def attempt(file: str) -> str | SummitError:
        try:
            result, seconds = recognize_recording(engine, folder / file)
            return _formatted(file, result, seconds, form, named=len(files) > 1)
        except SummitError as error:
            return error

    failures = 0
    for file, outcome in zip(files, in_parallel(attempt, files, jobs), strict=True):
        if isinstance(outcome, SummitError):
            _log.error("error: %s", outcome)
            failures += 1
        elif out is not None:
            write_text(out / f"{Path(file).stem}.TextGrid", outcome)
        else:
            sys.stdout.write(outcome)
            sys.stdout.flush()
    return 2 if failures == len(files) else min(failures, 1)


def given_recognizer(arguments: Arguments) -> Recognizer:
    return Recognizer(
        arguments.path("grammar"),
        lm=arguments.path("lm"),
        model=arguments.path("model"),
        rule=arguments.options.get("rule"),
        classes=given_classes(arguments),
        lexicon=arguments.path("lexicon"),
        nbest=arguments.count("nbest", 1),
        settings=arguments.overrides,
    )


def explained(result: Result) -> str:
    """The status, with the worst few doubts."""
    worst = sorted(result.doubts, key=lambda doubt: doubt.confidence)[:_MOST_DOUBTS]
    reasons = "; ".join(str(doubt) for doubt in result.doubts if doubt in worst)
    return f"{result.status}: {reasons}" if reasons else result.status


def _check_destination(files: list[str], form: str, out: Path | None) -> None:
    if out is None and form == "textgrid" and len(files) > 1:
        raise SummitError("a TextGrid holds one recording", "Give out=DIR to get a file for each.")
    if out is not None and form != "textgrid":
        raise SummitError("out= is for format=textgrid", "Redirect standard output instead.")
    if (out or form == "ctm") and len({Path(file).stem for file in files}) < len(set(files)):
        raise SummitError("two recordings have one name", "Run them apart, or use format=json.")


def _formatted(file: str, result: Result, seconds: float, form: str, named: bool) -> str:
    if form == "json":
        return as_json(file, result)
    if result.status != "match":
        _log.info("%s: %s", file, explained(result))
    elif missed := [f"{u.start:.1f}" for u in result.utterances if u.status != "match"]:
        _log.info("%s: no_match for the speech at %s s", file, ", ".join(missed))
    if form == "ctm":
        return as_ctm(Path(file).stem, result)
    if form == "textgrid":
        return as_textgrid(result, seconds)
    texts = [result.text, *(other.text for other in result.alternatives if result.text)]
    return "".join(f"{file_cell(file if named else None)}{text}\n" for text in texts)
