"""The word or phone error rate of a set of hypotheses."""

import logging
from collections.abc import Mapping, Sequence

from summit_fst.errors import SummitError
from summit_fst.formats.problems import some
from summit_fst.training.error_counts import ErrorCounts, count_errors

Transcripts = Mapping[str, Sequence[str]]
"""Words, by utterance id."""

_log = logging.getLogger(__name__)


def check_ids(references: Transcripts, hypotheses: Transcripts) -> None:
    if not references:
        raise SummitError("there is no reference transcript", "Give a file that has some.")
    if strangers := sorted(hypotheses.keys() - references.keys()):
        raise SummitError(
            f"there is no reference for {some(strangers)}",
            f"Give the hypotheses the references' ids, such as {next(iter(references))}.",
        )


def score(references: Transcripts, hypotheses: Transcripts) -> ErrorCounts:
    """The errors of all utterances. One with no hypothesis has all its words deleted."""
    check_ids(references, hypotheses)
    if missing := sorted(references.keys() - hypotheses.keys()):
        _log.warning("counted as deleted, having no hypothesis: %s", some(missing))
    counts = (count_errors(words, hypotheses.get(id, ())) for id, words in references.items())
    return sum(counts, ErrorCounts())
