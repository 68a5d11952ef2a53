"""A model: a folder of JSON, text and safetensors. docs/formats.md describes it."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

from summit_fst.acoustic.mixture_model import MixtureModel
from summit_fst.acoustic.neural_model import NeuralModel
from summit_fst.activity.network import NearVoiceNetwork
from summit_fst.conf.compose import as_mapping, with_values
from summit_fst.conf.schema import Config
from summit_fst.errors import SummitError
from summit_fst.formats.arrays import read_arrays, write_arrays
from summit_fst.formats.atomic import atomic_folder
from summit_fst.formats.digests import file_digest
from summit_fst.formats.language.arpa import NGrams, read_arpa, write_arpa
from summit_fst.formats.language.lexicon import Lexicon, WrittenLexicon, write_lexicon
from summit_fst.formats.language.rules import parse_rules, rule_text
from summit_fst.formats.text.files import read_bytes, read_text
from summit_fst.fst.phone_trie import PhoneTrie
from summit_fst.fst.phonetics import Phonetics
from summit_fst.models.shipped import DEFAULT, model_folder

if TYPE_CHECKING:
    from summit_fst.language.letter_to_sound import LetterToSound
    from summit_fst.search.reranking import Rescorer

FORMAT_VERSION = 3
_KIND = "summit-fst model"
MANIFEST, _ACOUSTICS, _LEXICON = "model.json", "acoustics.safetensors", "lexicon.txt.gz"
_RULES, _NGRAMS, _LETTERS = "phonology.rules", "lm.arpa.gz", "letter_to_sound.safetensors"
_NOTICE, SNN, _COMPILED_RULES = "NOTICE", "snn.safetensors", "phonology.safetensors"
NEIGHBOURS, NEAR_VOICE = "neighbours.safetensors", "near_voice.safetensors"
SHAREABLE = (_LEXICON, _NGRAMS, _LETTERS, NEIGHBOURS, NEAR_VOICE)

Acoustics = MixtureModel | NeuralModel
_ACOUSTIC_KINDS: dict[str, type[Acoustics]] = {"mixtures": MixtureModel, "network": NeuralModel}


@dataclass(frozen=True)
class ModelParts:
    """What training hands over to be written."""

    config: Config
    acoustics: Acoustics
    phonetics: Phonetics
    lexicon: Lexicon
    ngrams: NGrams  # for when no grammar is given
    trained_on: Mapping[str, Any]
    letter_to_sound: "LetterToSound | None" = None
    notice: str = ""  # credits and licences, which travel with the model


def check_replaceable(folder: Path) -> None:
    """Writing a model replaces the whole folder, so it may hold only an earlier model."""
    if not folder.exists():
        return
    ours = {MANIFEST, _ACOUSTICS, _LEXICON, _RULES, _NGRAMS}
    ours |= {_LETTERS, _NOTICE, SNN, _COMPILED_RULES, NEIGHBOURS, NEAR_VOICE}
    held = {path.name for path in folder.iterdir()} if folder.is_dir() else set()
    held = {name for name in held if not name.startswith((".DS_Store", "._", "Thumbs.db"))}
    is_model = MANIFEST in held and _KIND.encode() in read_bytes(folder / MANIFEST)
    if not folder.is_dir() or held - ours or (held and not is_model):
        remedy = "Choose a new or empty folder."
        raise SummitError("this holds something other than a model", remedy, folder)


def write_model(folder: Path, parts: ModelParts) -> None:
    check_replaceable(folder)
    settings = as_mapping(parts.config)
    with atomic_folder(folder) as scratch:
        write_arrays(scratch / _ACOUSTICS, parts.acoustics.arrays())
        write_lexicon(scratch / _LEXICON, parts.lexicon)
        write_arpa(scratch / _NGRAMS, parts.ngrams)
        (scratch / _RULES).write_bytes(rule_text(parts.config.phonology.rules).encode())
        if parts.phonetics.rules:
            from summit_fst.fst.phonology import compiled_rules  # Only now is OpenFst needed.

            used = parts.phonetics.as_used(parts.config.phonology)
            write_arrays(scratch / _COMPILED_RULES, compiled_rules(used))
        if parts.letter_to_sound is not None:
            write_arrays(scratch / _LETTERS, parts.letter_to_sound.arrays())
        if parts.notice:
            (scratch / _NOTICE).write_bytes(parts.notice.encode())
        manifest = {
            "format": _KIND,
            "format_version": FORMAT_VERSION,
            "acoustics": next(k for k, v in _ACOUSTIC_KINDS.items() if type(parts.acoustics) is v),
            "trained_on": parts.trained_on,
            "phones": parts.phonetics.phones,
            "silence_probability": parts.phonetics.silence_probability,
            "rule_probabilities": parts.phonetics.rule_probabilities,
            "arc_probabilities": parts.phonetics.arc_probabilities,
            "corrections": parts.phonetics.corrections,
            "config": {k: v for k, v in settings.items() if not k.startswith("limits.")},
            "sha256": {path.name: file_digest(path) for path in sorted(scratch.iterdir())},
        }
        text = json.dumps(manifest, indent=1, ensure_ascii=False) + "\n"
        (scratch / MANIFEST).write_bytes(text.encode())


class Model:
    """Immutable, so threads and recognizers can share it. Its parts load when first used."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        path = folder / MANIFEST
        if not path.is_file():
            remedy = (
                "Give english, english-large, or a folder that `summit train` or a recipe made."
            )
            raise SummitError(f"there is no model here (no {MANIFEST})", remedy, folder)
        text = read_text(path)
        self.identity = hashlib.sha256(text.encode()).hexdigest()
        try:
            self._read_manifest(json.loads(text))
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise SummitError("the model is damaged", "Copy or train it again.", path) from error

    def _read_manifest(self, manifest: dict[str, Any]) -> None:
        if manifest["format_version"] > FORMAT_VERSION:
            problem = f"the model has format {manifest['format_version']}, from a later version"
            raise SummitError(problem, "Upgrade summit-fst.", self.folder)
        self._files: dict[str, str] = manifest["sha256"]
        self._shared = set(manifest.get("shared", ())) & set(SHAREABLE)
        for name in (_ACOUSTICS, _LEXICON, _RULES, _NGRAMS):
            self._path(name)
        try:
            self.config = with_values(Config(), manifest["config"])
        except SummitError as error:
            remedy = "Upgrade summit-fst if a later version made it; else restore model.json."
            raise SummitError(error.problem, remedy, self.folder / MANIFEST) from None
        self.phones: tuple[str, ...] = tuple(manifest["phones"])
        self.calibration: dict[str, Any] | None = manifest.get("calibration")
        self._kind = _ACOUSTIC_KINDS[manifest["acoustics"]]
        self._silence_probability = float(manifest["silence_probability"])
        self._rule_probabilities = dict(manifest["rule_probabilities"])
        self._corrections = {k: float(v) for k, v in manifest.get("corrections", {}).items()}
        self._arc_probabilities = dict(manifest.get("arc_probabilities", {}))
        chances = [self._silence_probability, *self._rule_probabilities.values()]
        chances += self._arc_probabilities.values()
        names = {phone for phone in self.phones if isinstance(phone, str)}
        whole = len(names) == len(self.phones) and self.config.phonology.silence in names
        finite = all(map(math.isfinite, self._corrections.values()))
        if not (whole and finite and all(0 < chance < 1 for chance in chances)):
            raise ValueError("its phones or probabilities")

    def _place(self, name: str) -> Path:
        return (DEFAULT if name in self._shared else self.folder) / name

    @property
    def files(self) -> list[Path]:
        """All but the manifest, wherever each is kept."""
        return [self._path(name) for name in self._files]

    def _path(self, name: str) -> Path:
        path = self._place(name)
        if not path.is_file() or file_digest(path) != self._files[name]:
            raise SummitError(
                "this part of the model is missing, cut short or changed",
                "Copy the model again. To add words, give lexicon=PATH.",
                path,
            )
        return path

    @cached_property
    def acoustics(self) -> Acoustics:
        try:
            acoustics = self._kind.from_arrays(read_arrays(self.folder / _ACOUSTICS))
            if acoustics.tying.phones == len(self.phones):
                return acoustics
        except KeyError:
            pass
        remedy = "Copy or train it again."
        raise SummitError("the model is damaged", remedy, self.folder / MANIFEST)

    @cached_property
    def lexicon(self) -> Lexicon:
        return WrittenLexicon(self._place(_LEXICON))

    @property
    def notice(self) -> str:
        return read_text(self._path(_NOTICE)) if _NOTICE in self._files else ""

    @property
    def language_digests(self) -> tuple[str | None, ...]:
        """Those of the lexicon, the n-gram and letter-to-sound."""
        return tuple(map(self._files.get, (_LEXICON, _NGRAMS, _LETTERS)))

    @property
    def can_guess(self) -> bool:
        return _LETTERS in self._files

    @cached_property
    def letter_to_sound(self) -> "LetterToSound | None":
        from summit_fst.language.letter_to_sound import LetterToSound

        if not self.can_guess:
            return None
        return LetterToSound.from_arrays(read_arrays(self._path(_LETTERS)))

    @cached_property
    def neighbours(self) -> PhoneTrie | None:
        """The lexicon's pronunciations, each with the cost of its words in the n-gram."""
        has_them = NEIGHBOURS in self._files
        return PhoneTrie(**read_arrays(self._path(NEIGHBOURS))) if has_them else None

    @cached_property
    def near_voice(self) -> NearVoiceNetwork | None:
        has_it = NEAR_VOICE in self._files
        return NearVoiceNetwork(read_arrays(self._path(NEAR_VOICE))) if has_it else None

    def rescorer(self, config: Config) -> "Rescorer":
        from summit_fst.acoustic.segmental_net import SegmentalModel
        from summit_fst.search.reranking import Rescorer

        if SNN not in self._files:
            remedy = "Use a model that was trained with rescoring=snn."
            raise SummitError("this model has no rescorer", remedy, self.folder)
        nets = SegmentalModel.from_arrays(read_arrays(self._path(SNN)), config.snn)
        return Rescorer(nets, config.snn, self.phones.index(config.phonology.silence))

    def ngrams(self) -> NGrams:
        return read_arpa(self._place(_NGRAMS))

    def rule_text(self, config: Config) -> str:
        """The model's own copy, unless the settings name other rules than it was trained with."""
        if config.phonology.rules == self.config.phonology.rules:
            return read_text(self.folder / _RULES)
        return rule_text(config.phonology.rules)

    def phonetics(self, config: Config) -> Phonetics:
        has_compiled = _COMPILED_RULES in self._files
        trained = Phonetics(
            self.phones,
            config.phonology.silence,
            config.phonology.optional_silence,
            self._silence_probability,
            parse_rules(self.rule_text(config), self.phones),
            self._rule_probabilities,
            self._corrections,
            read_arrays(self._path(_COMPILED_RULES)) if has_compiled else {},
            self._arc_probabilities,
        )
        return trained.as_used(config.phonology)


_OPEN_MODELS: "WeakValueDictionary[tuple[Path, str], Model]" = WeakValueDictionary()


def open_model(folder: Path | None = None) -> Model:
    """The model in a folder, or a shipped one by its name. One that is in use is shared."""
    model = Model(model_folder(folder))
    return _OPEN_MODELS.setdefault((model.folder.resolve(), model.identity), model)
