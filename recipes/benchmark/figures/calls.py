"""What callers say: names in a directory, telephone numbers and spelled names."""

import re
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from recipes.benchmark.figures.models import outcomes
from recipes.benchmark.figures.trials import recorded
from summit_fst import Recognizer


def directory_trials(data, scratch):
    """Calls to listed names; and the same calls when their names are not in the list."""
    names, files = (
        (data / "directory/names.list").read_text().splitlines(),
        sorted(data.glob("directory/*.flac")),
    )
    for is_listed in True, False:
        listed = names if is_listed else sorted(set(names) - {file.stem for file in files})
        rule = f"public <call> = please call ({' | '.join(listed)}) {{who}} [now];"
        (grammar := scratch / f"{is_listed}.jsgf").write_text(f"#JSGF V1.0;\ngrammar a;\n{rule}\n")
        yield [recorded(file, grammar, {"who": file.stem} if is_listed else None) for file in files]


def caller_counts(files, grammar):
    """How many are right, and how many are taken and wrong."""
    recognizer, verdicts = Recognizer(grammar), []
    for file in files:
        if (result := recognizer.recognize(file)).status == "match":
            texts = str(result.entities[0].value), file.with_suffix(".txt").read_text()
            verdicts.append(len({re.sub(r"\W", "", text) for text in texts}) == 1)
    return sum(verdicts), len(verdicts) - sum(verdicts)


def tables(run):
    rows = [("Calls", "Trials", "Right", "Taken and wrong")]
    with tempfile.TemporaryDirectory() as scratch:
        both = directory_trials(run.data, Path(scratch))
        for name, trials in zip(("A listed name", "A name that is not listed"), both, strict=True):
            own = outcomes(trials[:: run.every], cache(Recognizer))
            wrong = np.sum((own.confidence >= 0) & ~own.is_right)
            rows.append((name, len(own.is_right), own.is_right.sum(), wrong))
    for name, kind, grammar in (
        ("A ten-digit number", "numbers", "phone"),
        ("A spelled name", "names", "spelling"),
    ):
        files = run.files(f"callers/{kind}/*.flac")
        rows.append((name, len(files), *caller_counts(files, grammar)))
    return {"calls": rows}
