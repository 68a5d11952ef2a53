import json
import random

import pytest
import yaml
from hassil import Intents, recognize

from summit_fst.formats.language.classes import word_classes
from summit_fst.language.grammar import find_grammar, grammar_format, load_grammar
from summit_fst.language.grammar.dialects import intent_files

FEED = "intents:\n  Feed:\n    data:\n      - sentences:\n          - feed the {pet}\n"
PETS = "lists:\n  pet:\n    values:\n      - cat\n"


def test_a_key_that_stands_twice_is_merged_with_a_warning(folder, language, caplog):
    text = f"{FEED}  Feed:\n    data: [{{sentences: [food]}}]\n{PETS}  Pet:\n    values: [dog]\n"
    grammar = folder.load(f"{text}responses: {{a: b, a: c}}\nintents:\n  Walk: [walk]\n")
    assert language(grammar) == {"feed the cat", "feed the dog", "food", "walk"}
    assert "main.gram:6: the key Feed stands twice" in caplog.text


@pytest.mark.parametrize(
    ("rest", "line", "words"),
    [
        ("expansion_rules:\n  go: walk\n  go: run\n", 8, "stands twice, with different values"),
        ("        slots: {n: 1}\n        sentences: [go]\n        slots: {n: 2}", 8, "twice"),
        ("\t  Walk:\n\t    data: [{sentences: [walk]}]\n", 6, "tabs and spaces"),
        ("\t\t\t\t\t\t- walk\n", 6, "tabs and spaces"),
        ("\t- 'walk'\n", 6, "tabs and spaces"),
        ("            - walk\n", 6, "would be joined"),
        ("          \t- walk\n", 6, "would be joined"),
    ],
)
def test_what_would_lose_a_sentence_is_refused_at_its_line(folder, refusal, rest, line, words):
    error = refusal(folder.load, FEED + rest)
    assert (error.path.name, error.line) == ("main.gram", line) and words in error.problem


@pytest.mark.parametrize("indent", ["", "    ", "        "])
def test_an_intent_at_the_wrong_depth_is_named(folder, caplog, indent):
    folder.load(f"{FEED}{indent}Walk:\n{indent}  data: [{{sentences: [walk]}}]\n{PETS}")
    assert "main.gram:6: walk is out of place" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        (FEED + PETS).replace("  ", "\t"),
        FEED.replace("  ", "\t") + PETS,
        f"{FEED}\t# more\nlists:\n  pet:\n    values: [\n\tcat\n\t]\n",
        json.dumps(yaml.safe_load(FEED + PETS), indent="\t"),
    ],
)
def test_tabs_are_read_where_their_width_does_not_matter(folder, language, text):
    assert language(folder.load(text)) == {"feed the cat"}


def test_a_file_that_extends_home_assistant_adds_to_its_lists(folder, caplog):
    lists = "{color: [teal], brightness: {range: {to: 50}}, volume: {wildcard: true}}"
    names = word_classes({"light": ["lamp"]})
    grammar = folder.load(f"extends: home_assistant\nlists: {lists}", classes=names)
    settings = ["teal", "red", "50%", "51%"]
    found = [bool(grammar.match_typed(f"set the lamp to {own}")) for own in settings]
    assert found == [True, True, True, False]
    assert "main.gram:2: the list volume has no effect" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        PETS,
        "expansion_rules:\n  # ours\n  go: walk",
        "skip_words: [please]",
        "language: en\nsettings:\n",
        '{"language": "en", "lists": {"pet": {"values": ["cat"]}}}',
    ],
)
def test_a_file_with_no_sentences_is_not_taken_for_phrases(folder, refusal, text):
    error = refusal(folder.load, text)
    assert "has no sentences" in error.problem and "extends: home_assistant" in error.remedy


@pytest.mark.parametrize("text", ["lists:\nshopping\nchores", "language: french", "data: off"])
def test_phrases_that_resemble_its_keys_are_phrases(text):
    assert grammar_format(text) == "phrases"


def test_the_short_form_of_speech_to_phrase(folder):
    text = """lists: {pet: [cat, "dog[s]"]}\nwildcards: [note]\ndata:
      - feed the {pet}
      - note {note}
      - {sentences: ["unlock {name}"], domains: [lock]}"""
    grammar = folder.load(text, classes=word_classes({"lock": ["door"], "light": ["lamp"]}))
    lines = ["feed the cat", "note buy milk", "unlock door", "unlock lamp"]
    slots = [match and match.slots for match in map(grammar.match_typed, lines)]
    assert slots == [{"pet": "cat"}, {"note": "buy milk"}, {"name": "door"}, None]


@pytest.mark.parametrize("seed", range(8))
def test_a_folder_is_merged_as_hassil_merges_its_files(folder, seed):
    rng, pets, verbs = random.Random(seed), ["cat", "dog", "hen", "owl"], ["feed", "walk", "pat"]
    paths = []
    for number in range(rng.randint(1, 5)):
        content = {"language": "en"}
        if not number or rng.random() < 0.6:
            content["lists"] = {"pet": {"values": rng.sample(pets, 2)}}
        if not number or rng.random() < 0.3:
            content["expansion_rules"] = {"the": rng.choice(["the", "my"])}
        if not number or rng.random() < 0.6:
            verb = rng.choice(verbs)
            sentence = f"{verb} <the> {{pet}} {rng.choice(['now', 'later'])}"
            content["intents"] = {verb.title(): {"data": [{"sentences": [sentence]}]}}
        name = rng.choice([f"{number}.yaml", f"{number}/inner.yaml"])
        paths.append(folder.write(name, yaml.safe_dump(content)))
    grammar, intents = load_grammar(folder.path), Intents.from_files(paths)
    lines = [
        f"{verb} {article} {pet} {time}"
        for verb in verbs
        for article in ("the", "my")
        for pet in pets
        for time in ("now", "later")
    ]
    theirs = [own and own.intent.name for own in (recognize(line, intents) for line in lines)]
    assert any(theirs) and [own and own.rule for own in map(grammar.match_typed, lines)] == theirs
    assert set(grammar.files) == {folder.path, *paths, *(path.parent for path in paths)}


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (FEED.replace("pet", "bird"), 5, "the list bird has no members"),
        (FEED.replace("{pet}", "(cat"), 5, "cannot be read"),
        ("lists:\n  a: b: c", 2, "not valid YAML"),
        ("\nlanguage: de", 2, "the language is de"),
    ],
)
def test_a_fault_in_a_folder_names_its_own_file(folder, refusal, text, line, words):
    folder.write("a.yaml", f"language: en\n{PETS}")
    folder.write("c.yaml", FEED)
    path = folder.write("b.yaml", text)
    error = refusal(load_grammar, folder.path)
    assert (error.path, error.line) == (path, line) and words in error.problem


def test_a_folder_places_its_words_and_tells_what_it_leaves_out(folder, caplog):
    folder.write("._a.yaml", b"\0\5\x16\7")
    folder.write("a.yaml", f"{FEED}expansion_rules: {{go: walk}}")
    folder.write("automations.yaml", "- alias: wake")
    pets = folder.write("b.yml", f"expansion_rules: {{go: run}}\n{PETS}")
    assert load_grammar(folder.path).place_of("cat") == (pets, 5)
    assert "b.yml:1: this go replaces that of" in caplog.text
    assert "automations.yaml: is no file of sentences" in caplog.text


def test_a_folder_with_no_files_or_too_many_is_refused(folder, refusal, monkeypatch):
    assert "holds no .yaml file" in refusal(load_grammar, folder.path).problem
    monkeypatch.setattr(intent_files, "MOST_FILES", 2)
    for name in "abc":
        folder.write(f"{name}.yaml", FEED)
    assert "over 2 YAML files" in refusal(load_grammar, folder.path).problem


def test_a_folder_does_not_hide_the_bundled_grammar_of_its_name(folder, monkeypatch):
    monkeypatch.chdir(folder.write("home/a.yaml", FEED).parents[1])
    assert find_grammar("home").is_file() and find_grammar(folder.path / "home").is_dir()
