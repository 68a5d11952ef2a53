"""Builds a Config from defaults, a preset, a recipe's file and overrides, in that order."""

import difflib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import Field, fields, replace
from numbers import Real
from pathlib import Path
from typing import Any

from summit_fst.conf.schema import FIXED_BY_TRAINING, Config
from summit_fst.conf.snn import with_rescoring_spelled_out
from summit_fst.conf.unused import warn_of_unused
from summit_fst.errors import SummitError
from summit_fst.forking import fork_safe_lock

DEFAULT_SYSTEM = "summit99"
_PRESETS = Path(__file__).parent / "system"
_HYDRA_LOCK = fork_safe_lock()  # Hydra keeps its state in globals.


def settings(config: Config) -> Iterator[tuple[str, Any, Field[Any]]]:
    """Each dotted key, with its value and its declaration."""
    for section in fields(config):
        values = getattr(config, section.name)
        for declared in fields(values):
            yield f"{section.name}.{declared.name}", getattr(values, declared.name), declared


def as_mapping(config: Config) -> dict[str, Any]:
    return {key: value for key, value, _ in settings(config)}


def with_values(config: Config, values: Mapping[str, Any]) -> Config:
    """A copy with some values changed. They must already have the right types."""
    check_keys(values, as_mapping(config))
    config = _replaced(config, values)
    _check_ranges(config)
    return config


def _replaced(config: Config, values: Mapping[str, Any]) -> Config:
    for key, value in values.items():
        section, name = key.split(".")
        config = replace(config, **{section: replace(getattr(config, section), **{name: value})})
    return config


def check_keys(keys: Iterable[str], known: Iterable[str]) -> None:
    known = list(known)
    for key in keys:
        if key not in known:
            same_name = [name for name in known if name.endswith(f".{key}")]
            nearest = same_name or difflib.get_close_matches(key, known, n=1, cutoff=0)
            raise SummitError(
                f"there is no key '{key}'",
                f"The nearest is '{nearest[0]}'; `summit config` lists them all.",
            )


def compose(base: Config, overrides: Mapping[str, Any]) -> Config:
    """Apply overrides, whose values may be text as typed on a command line."""
    if not overrides:
        return base
    current, overrides = as_mapping(base), with_rescoring_spelled_out(overrides)
    check_keys(overrides, current)
    # Text never passes through Hydra's grammar, so a path needs no quoting.
    texts = {key: str(value) for key, value in overrides.items() if isinstance(current[key], str)}
    typed = {key: value for key, value in overrides.items() if key not in texts}
    return with_values(base, texts | _parsed(base, typed))


def compose_for_model(trained: Config, overrides: Mapping[str, Any]) -> Config:
    """Apply overrides to a model's own settings."""
    config = compose(trained, overrides)
    for key in overrides:
        if key.startswith(FIXED_BY_TRAINING):
            raise SummitError(
                f"'{key}' was fixed when the model was trained", "Give it to `summit train`."
            )
    warn_of_unused(overrides, config)
    return config


def compose_system(system: str, overrides: Mapping[str, Any], files: Sequence[Path] = ()) -> Config:
    """The settings with which a model is trained."""
    presets = {path.stem: path for path in sorted(_PRESETS.glob("*.yaml"))}
    if system not in presets:
        raise SummitError(f"there is no system '{system}'", f"Choose from {', '.join(presets)}.")
    values: dict[str, Any] = {}
    for path in (presets[system], *files):
        values |= _read_yaml(path)
    return compose(Config(), values | dict(overrides))


def _read_yaml(path: Path) -> dict[str, Any]:
    import yaml

    try:
        sections = yaml.safe_load(path.read_bytes()) or {}
        values = {
            f"{section}.{name}": value
            for section, names in sections.items()
            for name, value in names.items()
        }
        check_keys(values, as_mapping(Config()))
    except SummitError as error:
        raise SummitError(error.problem, error.remedy, path) from None
    except (OSError, yaml.YAMLError, AttributeError) as error:
        problem = "cannot be read as sections of settings"
        raise SummitError(problem, "Write it as `summit config` shows.", path) from error
    return values


@contextmanager
def _hydra(node: Config) -> Iterator[Callable[[Mapping[str, Any]], Any]]:
    """A function that lays overrides over `node`. References are followed only when read."""
    import hydra
    from hydra.core.config_store import ConfigStore
    from hydra.core.global_hydra import GlobalHydra

    with _HYDRA_LOCK:
        ConfigStore.instance().store(name="summit_fst", node=node)
        # The calling program may be a Hydra application itself.
        host, GlobalHydra.instance().hydra = GlobalHydra.instance().hydra, None
        versions = hydra.version.VersionBase.instance()
        host_version = versions.version_base  # `initialize` changes it for good.
        try:
            with hydra.initialize(version_base=None, config_path=None):
                yield lambda own: hydra.compose("summit_fst", [f"{k}={v}" for k, v in own.items()])
        finally:
            GlobalHydra.instance().hydra, versions.version_base = host, host_version


def _parsed(base: Config, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The values as Hydra reads them. `${key}` is that key's override, or its value in `base`."""
    if not overrides:
        return {}
    from hydra.errors import HydraException
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    faults = (HydraException, OmegaConfBaseException, RecursionError)
    defaults, values = as_mapping(Config()), {}

    def refusal(key: str) -> SummitError:
        remedy = f"Give one like its default, {defaults[key]}."
        if "${" in str(overrides[key]):
            remedy = "A reference must name a key of the same type, and must not lead in a circle."
        return SummitError(f"'{overrides[key]}' is not a value for {key}", remedy)

    # Text is left out, since Hydra would take a `${` in a path for a reference.
    current = {key: value for key, value in as_mapping(base).items() if not isinstance(value, str)}
    with _hydra(_replaced(Config(), current)) as overridden:
        try:
            composed = overridden(overrides)
        except faults:
            for key in overrides:
                try:
                    overridden({key: overrides[key]})
                except faults:
                    break
            raise refusal(key) from None
    for key in overrides:
        try:
            value = OmegaConf.select(composed, key, throw_on_missing=True)
            values[key] = OmegaConf.to_object(value) if OmegaConf.is_config(value) else value
        except faults:
            raise refusal(key) from None
        if isinstance(values[key], list) != isinstance(defaults[key], list):
            raise refusal(key)
    return values


def _check_ranges(config: Config) -> None:
    for key, values, declared in settings(config):
        least, most, choices = (declared.metadata[name] for name in ("least", "most", "choices"))
        kind: type = str if declared.type in (str, list[str]) else Real
        for value in values if isinstance(values, list) else [values]:
            if not isinstance(value, kind):
                remedy = "Give a value like its default."
            elif choices and value not in choices:
                remedy = f"Choose from {', '.join(map(str, choices))}."
            elif isinstance(value, float) and math.isnan(value):
                remedy = "Give a number."
            elif least is not None and value < least:
                remedy = f"The least is {least}."
            elif most is not None and value > most:
                remedy = f"The most is {most}."
            else:
                continue
            raise SummitError(f"{key} cannot be {value}", remedy)
        if values == [] and declared.default_factory():  # type: ignore[misc, operator]
            raise SummitError(f"{key} cannot be empty", "Give at least one value.")
