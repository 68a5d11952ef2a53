"""The rules of the package's layout that import-linter cannot state."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import summit_fst

PACKAGE = Path(summit_fst.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted(PACKAGE.rglob("*.py"))
}
NAMED_TUPLES = {"_asdict", "_fields", "_field_defaults", "_make", "_replace"}
# Other libraries offer no public way to these.
EXCEPTIONS = {
    "summit_fst.forking": {"_current_frames"},
    "summit_fst.formats.audio.microphone": {"_initialize", "_terminate"},
    "summit_fst.jit.checked_cache": {"_cache", "_open_for_write", "_load_index", "_load_data"},
    "summit_fst.jit.linking": {"_getvalue"},
    "summit_fst.parallel.cores": {"_exit", "_result_queue", "_writer"},
    "summit_fst.training.neural.fitting": {"_is_avx512_bf16_supported"},
}


def nodes(source):
    return list(ast.walk(ast.parse(source)))


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in NAMED_TUPLES


def foreign_private_names(source):
    """Those that the source imports, or reads from an object, and that are not its own."""
    own, used, imported = set(), set(), set()
    for node in nodes(source):
        match node:
            case ast.FunctionDef(name=name) | ast.Name(id=name, ctx=ast.Store()):
                own.add(name)
            case ast.Attribute(value=ast.Name(id="self" | "cls"), attr=name):
                own.add(name)
            case ast.Attribute(attr=name):
                used.add(name)
            case ast.ImportFrom(names=aliases):
                imported |= {alias.name for alias in aliases}
    return set(filter(is_private, used - own | imported))


def imported_modules(source):
    """Also those that are imported inside a function, or only for their types."""
    for node in nodes(source):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in inner)


def test_the_root_holds_only_the_modules_of_public_names():
    public = {getattr(summit_fst, name).__module__ for name in summit_fst.__all__}
    assert {f"summit_fst.{path.stem}" for path in PACKAGE.glob("[!_]*.py")} <= public


def test_no_room_has_over_twenty_modules():
    rooms = {path.parent for path in MODULES.values()}
    sizes = {room.name: len(list(room.glob("[!_]*.py"))) for room in rooms}
    assert {name: size for name, size in sizes.items() if size > 20} == {}


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ("from a import _b", {"_b"}),
        ("recognizer._decoder.decode()", {"_decoder"}),
        ("self._inner._deeper", {"_deeper"}),
        ("self._a = other._a; row._replace(); other.__class__", set()),
    ],
)
def test_a_use_of_a_private_member_is_seen(source, names):
    assert foreign_private_names(source) == names


def test_no_module_uses_the_private_members_of_another():
    found = {
        name: foreign_private_names(path.read_bytes()) - EXCEPTIONS.get(name, set())
        for name, path in MODULES.items()
    }
    assert {name: members for name, members in found.items() if members} == {}


def test_no_modules_import_each_other_in_a_circle():
    imports = {
        name: set(imported_modules(path.read_bytes())) & MODULES.keys()
        for name, path in MODULES.items()
    }
    assert len(list(TopologicalSorter(imports).static_order())) == len(MODULES)


def test_the_folders_of_tests_mirror_the_package():
    tests = Path(__file__).parent
    folders = {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}
    assert [folder for folder in folders if not (PACKAGE / folder).is_dir()] == []


def test_only_atomic_groups_repeat_possessively():
    """Before Python 3.11.5, as in Debian 12, any other group keeps what a failed round has read."""
    texts = {
        node.value.decode("latin-1") if isinstance(node.value, bytes) else node.value
        for path in MODULES.values()
        for node in nodes(path.read_text("utf-8"))
        if isinstance(node, ast.Constant) and isinstance(node.value, str | bytes)
    }
    closings, unsafe = 0, []
    for line in (line for text in texts for line in text.splitlines()):
        bare = re.sub(r"\[[^\]]*\]", "x", re.sub(r"\\.", "x", line))
        while group := re.search(r"\(([^()]*)\)([*+?]\+)?", bare):
            closings += bool(group[2])
            unsafe += [line] * bool(group[2] and not group[1].startswith("?>"))
            bare = f"{bare[: group.start()]}x{bare[group.end() :]}"
    assert closings and not unsafe
