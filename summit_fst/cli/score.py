"""Usage: summit score REFERENCE HYPOTHESIS [OTHER] [KEY=VALUE]...

  OTHER           another system's hypotheses, to test whether either system is better
  bootstrap=UNIT  give 95% confidence intervals, by resampling utterances or speakers
  utt2spk=PATH    the speakers to resample; default: the utt2spk beside REFERENCE

Each file is Kaldi text, trn, CTM, a CSV of ids and words, or the JSON lines of `summit recognize`.

Example: summit score data/test/text hypotheses.json
"""

import logging
import re
from pathlib import Path

from summit_fst.cli.arguments import Arguments
from summit_fst.errors import SummitError
from summit_fst.evaluation.error_rate import Transcripts, score
from summit_fst.evaluation.significance import compare, error_interval
from summit_fst.formats.transcripts.by_id import read_transcripts
from summit_fst.formats.transcripts.kaldi import read_speakers

KEYS = ("bootstrap", "utt2spk")
_PUNCTUATED = "%s: punctuation counts as part of a word, as in %r. Remove it to leave it out."
_log = logging.getLogger(__name__)


def run(arguments: Arguments) -> int:
    other = ["OTHER"] if arguments.positional[2:] else []
    reference, *paths = map(Path, arguments.exactly("REFERENCE", "HYPOTHESIS", *other))
    said, systems = read_transcripts(reference), [read_transcripts(path) for path in paths]
    speakers = _speakers(arguments, reference)
    names = [path.name for path in paths]
    if len(set(names)) < len(names):
        names = [str(path) for path in paths]
    lines = []
    for path, name, heard in zip(paths, names, systems, strict=True):
        lines.append(score(said, heard).line(name))
        marked = _punctuated(said), _punctuated(heard)
        if any(marked) and not all(marked):
            _log.warning(_PUNCTUATED, reference if marked[0] else path, max(marked))
    if other:
        lines += compare(said, systems[0], systems[1], speakers).lines(*names)
    elif arguments.options:
        lines.append(error_interval(said, systems[0], speakers).line(*names))
    print(*lines, sep="\n")
    return 0


def _speakers(arguments: Arguments, reference: Path) -> dict[str, str] | None:
    """None if utterances are to be resampled."""
    given = arguments.path("utt2spk")
    units = ("speakers",) if given else ("utterances", "speakers")
    if arguments.choice("bootstrap", *units) == "utterances":
        return None
    if not given and not reference.with_name("utt2spk").is_file():
        remedy = "Give utt2spk=PATH, a file with lines of `id speaker`."
        raise SummitError("there is no utt2spk beside this file", remedy, reference)
    return read_speakers(given or reference.with_name("utt2spk"))


def _punctuated(transcripts: Transcripts) -> str:
    """The first word that ends a clause, or nothing. An initial does not."""
    words = (word for said in transcripts.values() for word in said)
    return next((word for word in words if re.search(r"\w\w[.,;!?]$", word)), "")
