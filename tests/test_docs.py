import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from summit_fst.formats.language.classes import word_classes
from summit_fst.language.grammar import GrammarText, load_grammar

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_example_runs(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)[1], names)
    assert names["result"].slots == {"state": "on", "room": "kitchen"}


def name_of(page):
    return page.name


def blocks(page):
    return re.findall(r"```\w*\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def commands(text):
    return [shlex.split(line, comments=True)[1:] for line in re.findall("(?m)^summit .*", text)]


def test_the_readmes_first_command_runs(summit, monkeypatch):
    monkeypatch.chdir(ROOT)
    (words,) = commands(blocks("README.md")[0])
    assert summit(*words)[:2] == (0, "turn on the kitchen lights\n")


def is_shown(printed, shown):
    """`…` stands for anything. Times, confidences and a rejection's reasons vary with the model."""
    shown = " ".join(re.sub("(?<=no_match:).*", "…", shown).split())
    pattern = re.sub(r"\d+\\\.\d+", lambda _: r"[\d.]+", re.escape(shown)).replace("…", ".*")
    return bool(re.fullmatch(pattern, " ".join(printed.split())))


@pytest.mark.parametrize(
    ("printed", "agrees"),
    [("0.3 on\n4 more", True), ("0.3 off 4", False), ("0.3 on 5", False), ("", False)],
)
def test_only_fractions_and_ellipses_may_differ_from_what_is_shown(printed, agrees):
    assert is_shown(printed, "1.25 on 4…") == agrees


@pytest.fixture
def shell(summit, monkeypatch):
    """Runs a pipeline, and gives what a terminal would show. `summit` runs in this process."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}

    def run(line):
        piped, notes = "", ""
        for command in line.split(" | "):
            if command.startswith("summit "):
                monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(piped.encode())))
                status, piped, errors = summit(*shlex.split(command)[1:])
            else:
                done = subprocess.run(
                    ["sh", "-c", command],
                    input=piped,
                    env=environment,
                    capture_output=True,
                    encoding="utf-8",
                )
                status, piped, errors = done.returncode, done.stdout, done.stderr
            assert status == 0, piped + errors
            notes += errors
        return piped + notes

    return run


def apply_diff(file, diff):
    old, new = (
        "\n".join(line[1:] for line in diff.splitlines() if line[0] != other) for other in "+-"
    )
    text = file.read_text("utf-8")
    assert text.count(old) == 1, old
    file.write_text(text.replace(old, new), "utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```console" in page.read_text("utf-8")], ids=name_of
)
def test_a_reader_who_follows_the_page_sees_what_it_shows(page, shell, tmp_path, monkeypatch):
    """Files are saved, diffs are applied to the file named last, and `console` blocks are run."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "tests/clips", "tests/clips")
    if "```diff" in (text := page.read_text("utf-8")):
        unneeded = shutil.ignore_patterns("__pycache__", "*.safetensors", "*.gz")
        shutil.copytree(ROOT / "summit_fst", "summit_fst", ignore=unneeded)
    for prose, kind, block in re.findall(r"(?s)(.*?)```(\w*)\n(.*?)```", text):
        if named := re.search(r"`([^`]+)`:\s*$", prose):
            file = Path(named[1])
        if re.search(r"Save this as\s`[^`]+`:\s*$", prose):
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(block, "utf-8")
        elif kind == "diff":
            apply_diff(file, block)
        elif kind == "console":
            for step in re.split(r"(?m)^\$ ", block)[1:]:
                line, _, shown = step.partition("\n")
                assert is_shown(printed := shell(line), shown), f"{line}\n{printed}"


def test_the_commands_of_the_grammars_page_run(summit, clips, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grammar, *others = blocks("docs/grammars.md")
    Path("fan.jsgf").write_text(grammar)
    Path("examples.txt").write_text("what is the weather in Boston\nwill it rain\n")
    Path("cities.txt").write_text("Boston\nDenver\n")
    for name in ("order.wav", "question.wav", "code.wav"):
        shutil.copy(clips / "lights.flac", name)
    examples = commands("".join(others))
    assert len(examples) > 4
    for words in examples:
        if shutil.which("dot") or not any(word.startswith("draw=") for word in words):
            status, _, errors = summit(*words)
            assert status == 0, errors


def test_the_example_of_a_checked_code_picks_among_the_alternatives(clips, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(clips / "digits.flac", "card.wav")
    exec(next(block for block in blocks("docs/grammars.md") if "Luhn" in block), names := {})
    result = names["Recognizer"]("builtin:digits?length=4", nbest=3).recognize("card.wav")
    second = result.alternatives[0].entities[0].value
    assert names["first_valid"](result, str.isdigit) == "4729" != second
    assert names["first_valid"](result, lambda code: code != "4729") == second
    assert [last for last in range(10) if names["has_check_digit"](f"7992739871{last}")] == [3]


def test_the_grammars_of_the_pages_on_meaning_mean_what_they_say():
    order = blocks("docs/meaning.md")[2]
    match = load_grammar(GrammarText(order)).match_typed("A couple of teas to go")
    assert match.semantics == {"cups": 2, "away": True}
    intents = GrammarText(blocks("docs/other-engines.md")[1])
    grammar = load_grammar(intents, classes=word_classes({"lamps": ["lantern"]}))
    match = grammar.match_typed("dim the lounge to 5 percent")
    assert match.slots == {"room": "living_room", "percent": "5"}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_link_leads_to_a_file_and_its_heading(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall("(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], link
