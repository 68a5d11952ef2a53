import os
import shutil
import subprocess
import sys

import pytest

from summit_fst.conf.resources import bundled
from summit_fst.formats.language.arpa import read_arpa


def jsgf(folder, rules):
    path = folder / "own.jsgf"
    path.write_text(f"#JSGF V1.0;\ngrammar own;\n{rules}\n", "utf-8")
    return path


@pytest.mark.parametrize("path", sorted(bundled("grammars").glob("*.jsgf")), ids=lambda p: p.stem)
def test_a_bundled_grammar_compiles(summit, path):
    status, out, _ = summit("compile", path.stem)
    assert status == 0
    assert out.startswith(f"{path.stem}: ") and out.endswith(" arcs\n")


def test_a_compiled_graph_gives_words_and_slots_without_openfst(summit, clips, tmp_path):
    assert summit("compile", "lights", f"out={tmp_path / 'lights.graph'}")[0] == 0
    script = (
        "import sys; sys.modules.update(pynini=None, pywrapfst=None, kaldifst=None, torch=None)\n"
        "from summit_fst.cli.main import main\n"
        "main(['recognize', sys.argv[1], 'grammar=' + sys.argv[2], 'format=json'])\n"
        "sys.exit(main(['compile', 'lights', 'phonology.weights=false']))"
    )
    words = [sys.executable, "-c", script, clips / "lights.flac", tmp_path / "lights.graph"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert '"slots": {"state": "on", "room": "kitchen"}' in done.stdout
    assert done.returncode == 2
    assert "pip install kaldifst" in done.stderr


def test_the_openfst_file_has_the_sentences_and_symbol_tables(summit, tmp_path):
    pynini = pytest.importorskip("pynini")
    grammar = jsgf(tmp_path, 'public <a> = go [home] | "[stop]";')
    assert summit("compile", grammar, f"fst={tmp_path / 'a.fst'}")[0] == 0
    fst = pynini.Fst.read(str(tmp_path / "a.fst"))
    assert fst.input_symbols().member("#sil-g")
    words = pynini.determinize(
        pynini.arcmap(fst.copy().project("output"), map_type="rmweight").rmepsilon()
    )
    assert set(words.paths(output_token_type=fst.output_symbols()).ostrings()) == {
        "go",
        "go home",
        "[stop]",
    }


@pytest.mark.parametrize("suffix", ["dot", "svg"])
def test_a_drawing_shows_the_words(summit, tmp_path, suffix):
    if suffix == "svg" and shutil.which("dot") is None:
        pytest.skip("Graphviz is not installed")
    picture = tmp_path / f"a.{suffix}"
    assert summit("compile", jsgf(tmp_path, "public <a> = yes | no;"), f"draw={picture}")[0] == 0
    assert ": yes" in picture.read_text("utf-8")


def test_guesses_are_listed_once_and_again_from_the_cache(summit, tmp_path):
    grammar = jsgf(tmp_path, "public <a> = call blorvik | text blorvik | dial 7;")
    for _ in range(2):
        status, out, log = summit("compile", grammar)
        assert (status, log.count("blorvik (b l ")) == (0, 1)
        assert "5 words" in out


def test_the_users_lexicon_comes_before_a_guess(summit, tmp_path):
    (tmp_path / "own.dict").write_text("BLORVIK  B L AO1 R V IH0 K\n")
    grammar = jsgf(tmp_path, "public <a> = call blorvik;")
    assert summit("compile", grammar, f"lexicon={tmp_path / 'own.dict'}")[::2] == (0, "")


def test_a_word_that_the_model_cannot_say_is_an_error_with_its_line(summit, hummed, tmp_path):
    grammar = jsgf(tmp_path, "public <a> = rise\n | swoop;")
    status, _, log = summit("compile", grammar, f"model={hummed / 'model'}")
    assert status == 2
    assert "own.jsgf:4: the model has no pronunciation for swoop. Give" in log


def test_a_grammar_that_blows_up_in_determinization_is_refused_by_rule(summit, tmp_path):
    optional = " ".join(f"[w{number}]" for number in range(300))
    grammar = jsgf(tmp_path, f"public <top> = go <knot>;\n<knot> = {optional};")
    status, _, log = summit("compile", grammar, "limits.grammar_arcs=5000")
    assert status == 2
    assert "own.jsgf:4:" in log and "<knot>" in log and "limits.grammar_arcs" in log


def test_a_grammar_with_exponentially_many_subsets_stays_small(summit, tmp_path):
    grammar = jsgf(tmp_path, f"public <a> = (yes | no)* yes {'(yes | no) ' * 30};")
    status, out, _ = summit("compile", grammar)
    assert status == 0
    assert int(out.split()[-2].replace(",", "")) < 2000


def test_example_sentences_and_classes_give_an_arpa_file(summit, tmp_path):
    (tmp_path / "said.txt").write_text("Weather in Boston.\nweather in $city today\n")
    (tmp_path / "cities.txt").write_text("Boston\nNew York\n")
    words = (f"lm={tmp_path / 'said.txt'}", f"classes.city={tmp_path / 'cities.txt'}")
    assert summit("compile", *words, f"arpa={tmp_path / 'a.arpa'}")[0] == 0
    ngrams = read_arpa(tmp_path / "a.arpa")
    assert len(ngrams.orders) == 3
    assert "$city" in ngrams.words and "Boston" not in ngrams.words
    assert "the class $city has no members" in summit("compile", f"lm={tmp_path / 'a.arpa'}")[2]


@pytest.mark.parametrize("key", ["out", "fst"])
def test_a_grammar_found_by_name_is_never_overwritten(summit, tmp_path, monkeypatch, key):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "grammars").mkdir()
    grammar = jsgf(tmp_path / "grammars", "public <a> = yes;")
    assert summit("compile", "own", f"{key}={grammar}")[0] == 2
    assert summit("compile", "yes_no", f"out={grammar}")[0] == 2
    assert "public" in grammar.read_text()


def test_a_pipe_is_not_replaced_and_a_link_is_written_through(summit, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "link").symlink_to(tmp_path / "real")
    assert [
        summit("compile", "yes_no", f"out={tmp_path / name}")[0] for name in ("pipe", "link")
    ] == [2, 0]
    assert (tmp_path / "pipe").is_fifo() and (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").stat().st_size > 1000


def test_a_grammar_with_too_many_phones_is_refused_by_rule(summit, tmp_path):
    grammar = jsgf(tmp_path, f"public <a> = {'<w> ' * 100};\n<w> = refrigerator | television;")
    status, _, log = summit("compile", grammar, "limits.grammar_arcs=1000")
    assert status == 2
    assert "own.jsgf:3:" in log and "<a>" in log


def test_a_lower_limit_holds_even_for_a_graph_in_the_cache(summit):
    assert summit("compile", "yes_no")[0] == 0
    status, _, log = summit("compile", "yes_no", "limits.grammar_arcs=5")
    assert status == 2 and "limits.grammar_arcs" in log


def test_a_graph_from_a_later_version_is_refused_by_name_but_rebuilt_in_the_cache(
    summit, tmp_path, monkeypatch
):
    monkeypatch.setenv("SUMMIT_CACHE", str(tmp_path))
    with monkeypatch.context() as later:
        later.setattr("summit_fst.fst.store.FORMAT_VERSION", 99)
        assert summit("compile", "yes_no", f"out={tmp_path / 'a.graph'}")[0] == 0
    status, _, log = summit("sample", tmp_path / "a.graph")
    assert status == 2 and "a.graph: the graph has format 99, from a later version" in log
    assert summit("compile", "yes_no")[0] == 0
    (cached,) = (tmp_path / "graphs").iterdir()
    assert summit("sample", cached)[0] == 0
