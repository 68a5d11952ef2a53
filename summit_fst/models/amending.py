"""Adds parts to a model's folder that is not yet in use."""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from summit_fst.acoustic.segmental_net import SegmentalModel
from summit_fst.conf.compose import as_mapping
from summit_fst.conf.schema import Config
from summit_fst.formats.arrays import write_arrays
from summit_fst.formats.atomic import write_text
from summit_fst.formats.digests import file_digest
from summit_fst.formats.text.files import read_text
from summit_fst.fst.phone_trie import PhoneTrie
from summit_fst.models.folder import (
    FORMAT_VERSION,
    MANIFEST,
    NEAR_VOICE,
    NEIGHBOURS,
    SHAREABLE,
    SNN,
    Model,
)


@contextmanager
def _amended(folder: Path) -> Iterator[dict[str, Any]]:
    """The manifest, which is written back."""
    manifest = json.loads(read_text(folder / MANIFEST))
    yield manifest
    manifest["format_version"] = FORMAT_VERSION
    write_text(folder / MANIFEST, json.dumps(manifest, indent=1, ensure_ascii=False) + "\n")


def _add_arrays(folder: Path, name: str, arrays: Mapping[str, np.ndarray]) -> None:
    write_arrays(folder / name, arrays)
    with _amended(folder) as manifest:
        manifest["sha256"][name] = file_digest(folder / name)


def add_rescorer(folder: Path, nets: SegmentalModel, config: Config) -> None:
    """`config` replaces the model's settings."""
    _add_arrays(folder, SNN, nets.arrays())
    with _amended(folder) as manifest:
        settings = as_mapping(config).items()
        manifest["config"] |= {k: v for k, v in settings if not k.startswith("limits.")}


def add_near_voice(folder: Path, weights: Mapping[str, np.ndarray]) -> None:
    _add_arrays(folder, NEAR_VOICE, weights)


def add_neighbours(folder: Path, lexicon: PhoneTrie) -> None:
    _add_arrays(folder, NEIGHBOURS, lexicon._asdict())


def set_calibration(folder: Path, calibration: Mapping[str, Any]) -> None:
    with _amended(folder) as manifest:
        manifest["calibration"] = calibration


def copy_whole(model: Model, folder: Path) -> None:
    """With the files that it shares with the default model."""
    folder.mkdir(parents=True, exist_ok=True)
    for path in model.folder / MANIFEST, *model.files:
        shutil.copyfile(path, folder / path.name)
    with _amended(folder) as manifest:
        manifest.pop("shared", None)


def share_files(folder: Path, default: Path) -> None:
    """Remove the files that the model has too which is to be the package's default."""
    theirs = json.loads(read_text(default / MANIFEST))["sha256"].items()
    with _amended(folder) as manifest:
        same = [name for name in SHAREABLE if (name, manifest["sha256"].get(name)) in theirs]
        manifest["shared"] = same
    for name in same:
        (folder / name).unlink(missing_ok=True)
