"""The names by which Home Assistant itself matches an entity, an area or a floor."""

from collections.abc import Iterable, Mapping
from typing import Any

Entry = Mapping[str, Any]  # of one of its registries, or a state
_ALIASES_ALONE = (2026, 4)  # Before this version, it always matched the state's name too.


def tidied(values: Iterable[object]) -> set[str]:
    return {" ".join(value.split()) for value in values if isinstance(value, str)} - {""}


def place_names(entry: Entry) -> set[str]:
    return tidied([entry.get("name"), *(entry.get("aliases") or ())])


def entity_names(
    state: Entry, entry: Entry | None, devices: Mapping[str, Entry], version: tuple[int, ...]
) -> set[str]:
    """Among the aliases in the registry's entry, null stands for the entity's computed name."""
    own = state["attributes"].get("friendly_name")
    own = own or state["entity_id"].partition(".")[2].replace("_", " ")
    if not entry:
        return tidied([own])
    aliases = entry.get("aliases") or ()
    if "next_name_part" in entry:  # Versions without it compute the state's name.
        own = _computed_name(entry, devices)
    elif version < _ALIASES_ALONE:
        return tidied([own, *aliases])
    return tidied(own if alias is None else alias for alias in aliases)


def _computed_name(entry: Entry, devices: Mapping[str, Entry]) -> str:
    """The parent device's name, the device's and the entity's, as far as each links to the next."""
    parts = [entry.get("original_name") if entry.get("name") is None else entry["name"]]
    for link in ("device", "parent_device"):
        if entry.get("next_name_part") != link:
            break
        entry = devices.get(entry.get(f"{link}_id", ""), {})
        parts.insert(0, entry.get("name_by_user") or entry.get("name"))
    return " ".join(filter(None, parts))
