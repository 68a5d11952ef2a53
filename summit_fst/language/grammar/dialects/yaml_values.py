"""YAML as plain values whose strings know their line, and checks of their shape."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from itertools import pairwise
from typing import Any

import yaml

from summit_fst.errors import SummitError
from summit_fst.formats.text.files import whole_characters, word_key

_MOST_VALUES = 2_000_000  # with every alias written out
_TAG = "tag:yaml.org,2002:"


class Text(str):
    line: int | None = None


def line_of(value: Any) -> int | None:
    return getattr(value, "line", None)


def _line(node: yaml.Node) -> int:
    return node.start_mark.line + 1


class _Loader(yaml.SafeLoader):
    def text(self, node: Any) -> Text:
        text = Text(whole_characters(self.construct_scalar(node)))
        text.line = _line(node)
        lines = node.start_mark.buffer[node.start_mark.pointer : node.end_mark.pointer]
        if node.style is None and (item := re.search(r"\n *- ", lines)):
            problem = "this item is indented more than the one before it, and would be joined to it"
            line = text.line + lines.count("\n", 0, item.end())
            raise SummitError(problem, "Put their dashes in one column.", None, line)
        return text

    def truth(self, node: Any) -> bool | Text:
        """Here `on`, `off`, `yes` and `no` are words."""
        return {"true": True, "false": False}.get(node.value.lower(), self.text(node))

    def number(self, node: Any) -> float | Text:
        """YAML would read `007` as 7, and `10:30` as 630."""
        found = re.fullmatch(r"[-+]?(?:0|[1-9][0-9]{0,14})(\.[0-9]+)?", node.value)
        return self.text(node) if not found else float(node.value) if found[1] else int(node.value)

    def unknown(self, node: Any) -> None:
        remedy = "Write its content in place."
        raise SummitError(f"{node.tag} is not supported", remedy, None, _line(node))


for _kind, _reader in {
    "str": _Loader.text,
    "timestamp": _Loader.text,
    "bool": _Loader.truth,
    "int": _Loader.number,
    "float": _Loader.number,
}.items():
    _Loader.add_constructor(_TAG + _kind, _reader)
_Loader.add_constructor(None, _Loader.unknown)  # type: ignore[arg-type]

Clash = Callable[[Any, Any], None]  # is told the old and the new key, whose values differ


def merged(pairs: Iterable[tuple[Any, Any]], clash: Clash) -> dict[Any, Any]:
    """Under a key that comes again, mappings are merged and lists joined. Else the last counts."""
    keys: dict[Any, Any] = {}
    values: dict[Any, Any] = {}
    for key, new in pairs:
        old, first = values.get(key), keys.setdefault(key, key)
        if isinstance(old, dict) and isinstance(new, dict):
            new = merged([*old.items(), *new.items()], clash)
        elif isinstance(old, list) and not isinstance(new, dict):
            new = old + items(new)
        elif new is None:
            new = old
        elif old is not None and old != new:
            clash(first, key)
        values[key] = new
    return values


def _refuse(_: Any, key: Any) -> None:
    problem = f"the key {key} stands twice, with different values"
    remedy = "Remove one, or begin a new item of the list with a dash."
    raise SummitError(problem, remedy, None, line_of(key))


def _inner(node: yaml.Node) -> Iterator[yaml.Node]:
    for own in node.value if isinstance(node, yaml.CollectionNode) else ():
        yield from own if isinstance(own, tuple) else [own]


def _check_tabs(text: str, lines_before: int, root: yaml.Node | None) -> None:
    """As in Python, tabs may indent where their width does not change what is deeper."""
    free: set[int] = set()  # in brackets or quotes
    nodes = [root] if root else []
    while nodes:
        node = nodes.pop()
        if getattr(node, "flow_style", None) or getattr(node, "style", None):
            free.update(range(_line(node) + 1, node.end_mark.line + 1 + bool(node.end_mark.column)))
        else:
            nodes += _inner(node)
    indents = [
        (number, line[: len(line) - len(rest)])
        for number, line in enumerate(text.split("\n"), lines_before + 1)
        if (rest := line.lstrip(" \t")) and rest[0] != "#" and number not in free
    ]
    for (above, upper), (below, lower) in pairwise(indents):
        if not (upper.startswith(lower) or lower.startswith(upper)):
            problem = "tabs and spaces are mixed in the indentation, so its depth is unclear"
            line = below if "\t" in lower else above
            raise SummitError(problem, "Indent with spaces only.", None, line)


def _content(loader: _Loader, root: yaml.Node, warn: Callable[[SummitError], None]) -> Any:
    @cache
    def value(node: yaml.Node) -> Any:
        if isinstance(node, yaml.SequenceNode) and node.tag == f"{_TAG}seq":
            return list(map(value, node.value))
        if not (isinstance(node, yaml.MappingNode) and node.tag == f"{_TAG}map"):
            return loader.construct_object(node, deep=True)
        inherited: dict[Any, Any] = {}
        pairs: list[tuple[Any, Any]] = []
        seen = set()
        for key, own in node.value:
            if key.tag == f"{_TAG}merge":
                for other in items(value(own)):
                    inherited = table(other, "what follows <<", _line(key)) | inherited
                continue
            if isinstance(name := value(key), list | dict | set):
                words(name, _line(key))
            if name in seen:
                problem = f"the key {name} stands twice"
                remedy = "Both are read here, but Home Assistant reads only the last. Join them."
                warn(SummitError(problem, remedy, None, _line(key)))
            seen.add(name)
            pairs.append((name, value(own)))
        return inherited | merged(pairs, _refuse)

    return value(root)


def read_yaml(
    text: str, lines_before: int, warn: Callable[[SummitError], None], unread: Collection[str] = ()
) -> Any:
    """Errors and warnings have no path. `unread` names keys of the top level."""

    @cache
    def size(node: yaml.Node) -> int:
        return 1 + sum(map(size, _inner(node)))

    root = None
    try:
        loader = _Loader(text.expandtabs(2))
        loader.line = lines_before
        root = loader.get_single_node()
        if root and size(root) > _MOST_VALUES:
            raise SummitError(f"its aliases make over {_MOST_VALUES:,} values", "Use fewer.")
        if "\t" in text:
            _check_tabs(text, lines_before, root)
        if isinstance(root, yaml.MappingNode):
            root.value = [(key, own) for key, own in root.value if str(key.value) not in unread]
        return root and _content(loader, root, warn)
    except yaml.YAMLError as error:
        _check_tabs(text, lines_before, root)
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", error)
        remedy = "Check the indentation, and put each sentence in quotes."
        raise SummitError(
            f"is not valid YAML ({problem})", remedy, None, mark and mark.line + 1
        ) from None


def table(value: Any, what: str, line: int | None = None) -> dict[Any, Any]:
    if value is not None and not isinstance(value, dict):
        remedy = "Write `name: value` on each line below it."
        raise SummitError(f"{what} is not a mapping", remedy, None, line_of(value) or line)
    return value or {}


def _in_any_case(key: Any) -> Text:
    text = Text(word_key(str(key)))
    text.line = line_of(key)
    return text


def fields(value: Any, what: str, line: int | None = None) -> dict[str, Any]:
    """A mapping whose keys match in any letter case."""
    pairs = table(value, what, line).items()
    return merged(((_in_any_case(key), own) for key, own in pairs), _refuse)


def items(value: Any) -> list[Any]:
    """One item may stand for a list of it."""
    return value if isinstance(value, list) else [] if value is None else [value]


def words(value: Any, line: int | None = None) -> str:
    if not isinstance(value, str | int | float):
        inner = next(iter(value), None) if isinstance(value, list | dict) else None
        remedy = "Put it in quotes: YAML gives [, { and : meanings of its own."
        raise SummitError("a sentence or a value is not text", remedy, None, line_of(inner) or line)
    return value if isinstance(value, str) else str(value).lower()
