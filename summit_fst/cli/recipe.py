"""Usage: recipes/NAME/run.sh corpus=DIR [KEY=VALUE]...

  corpus=DIR      the corpus, which is only read
  exp=DIR         where the stages, the model and RESULTS go; default: exp/NAME
  system=PRESET   default: summit99, and for English neural
  stage=N         run stages from N again even if they are up to date; from 1, exp/data is kept:
                  0 data, 1 features, 2 training, 3 tuning, 4 model, 5 results
  jobs=N          default: one for each core
  cluster=ADDRESS instead, a dask scheduler
  lexicon=PATH    pronunciations that replace or add to the corpus's
  init=MODEL      start from this model's alignments, and not from a flat start
  labels=48|61    TIMIT only: Kaldi's labels, or the 1996 paper's

The English recipe's corpus is LibriSpeech. It also takes:

  noise=DIR         recordings without speech
  text=PATH         more transcripts, in Kaldi's format, also for the n-gram
  texts=DIR         written text for the n-gram
  an4=DIR           AN4, whose training part adds digits and letters
  common_voice=DIR  Common Voice; the large model labels the clips that nobody has judged
  commands=DIR      Speech Commands
  kaldi=DIR         a Kaldi data directory, or a folder of them
  whisper=PATH      a Whisper model.safetensors; default: the encoder of english-large
  first=MODEL       a small network to go on from, which saves training the first one
  networks=DIR      holds english and english-large, of which only the verifier is made anew

Example: recipes/an4/run.sh corpus=an4 exp=exp/an4 system=summit96
"""

import importlib
import shlex
from pathlib import Path

from summit_fst.cli.arguments import Arguments
from summit_fst.conf.compose import DEFAULT_SYSTEM, compose_system
from summit_fst.errors import SummitError
from summit_fst.recipes.experiment import Experiment, RecipeOptions, logged_to

_EXTRAS = (
    "noise",
    "text",
    "texts",
    "an4",
    "common_voice",
    "commands",
    "kaldi",
    "whisper",
    "first",
    "networks",
)
KEYS = (
    "corpus",
    "exp",
    "system",
    "stage",
    "jobs",
    "cluster",
    "lexicon",
    "init",
    "labels",
    *_EXTRAS,
)
_OWN_KEYS = {"an4": (), "timit": ("labels",), "rm": (), "english": _EXTRAS}


def run(arguments: Arguments) -> int:
    files = Path(*arguments.exactly("The recipe's folder"))
    name, given = files.name, arguments.options
    if name not in _OWN_KEYS:
        raise SummitError("this is no recipe", f"Choose from {', '.join(_OWN_KEYS)}.", files)
    for recipe, keys in _OWN_KEYS.items():
        if recipe != name and (misplaced := given.keys() & keys):
            raise SummitError(f"{min(misplaced)}= is for the {recipe} recipe", "Leave it out.")
    labels = int(arguments.choice("labels", "48", "61"))
    overrides = ({"phonology.silence": "h#"} if labels == 61 else {}) | arguments.overrides
    system = given.get("system", "neural" if name == "english" else DEFAULT_SYSTEM)
    own_settings = filter(Path.is_file, [files / f"{system}.yaml"])
    options = RecipeOptions(
        corpus=arguments.required_path("corpus"),
        exp=arguments.path("exp") or Path("exp") / name,
        files=files,
        config=compose_system(system, overrides, [files / "config.yaml", *own_settings]),
        command=_command(name, arguments),
        jobs=arguments.jobs(0),
        stage=arguments.count("stage", 0, least=0) if "stage" in given else None,
        lexicon=arguments.path("lexicon"),
        init=arguments.path("init"),
        labels=labels,
        overrides=overrides,
        extras={key: arguments.required_path(key) for key in _EXTRAS if key in given},
    )
    experiment = Experiment(options)
    with logged_to(options.exp / "log" / "run.log"):
        importlib.import_module(f"summit_fst.recipes.{name}").run(experiment)
    experiment.finish()
    return 0


def _command(name: str, arguments: Arguments) -> str:
    """The command that gives the same results, without the paths of this machine."""
    shown = {
        k: v for k, v in arguments.options.items() if k not in ("exp", "stage", "jobs", "cluster")
    }
    paths = shown.keys() & {"corpus", "lexicon", "init", *_EXTRAS}
    shown |= {key: Path(shown[key]).name for key in paths}
    words = [f"{key}={value}" for key, value in (shown | arguments.overrides).items()]
    return shlex.join([f"recipes/{name}/run.sh", *words])
