import pytest

from summit_fst.formats.language.classes import word_classes

SENTENCES = """# The café's commands
[Pour]
drink = (tea | café:coffee){drink}
pour [a] <drink> for ($guests){guest}
\\[please] pour (1..9){cups!int} cups (now | )

; another intent
[Guests]
who wants <Pour.drink>
[then] is ($guests){guest:anyone} here on ($rhasspy/days){day}
"""


def test_intents_rules_slot_files_and_substitutions_are_read(folder, said):
    folder.write("slots/guests", "Ann\n(Robert | Bob):bob\n\nthe $more\nBroken (line\n")
    folder.write("slots/more", "twins")
    grammar = folder.load(SENTENCES)
    assert grammar.rule_names == ("Pour", "Guests") and len(grammar.files) == 3
    assert said(grammar, "pour a café for Robert") == [
        ("drink", "coffee", "café"),
        ("guest", "bob", "Robert"),
    ]
    assert said(grammar, "pour tea for the twins")[1] == ("guest", "the twins", "the twins")
    assert said(grammar, "please pour 3 cups") == [("cups", 3, "three")]
    assert grammar.match_typed("who wants tea").rule == "Guests"
    assert grammar.match_typed("is ann here on friday").slots == {
        "guest": "anyone",
        "day": "Friday",
    }


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252", "utf-8-sig"])
@pytest.mark.parametrize("recase", [str, str.upper, str.lower])
def test_it_reads_the_same_however_it_was_saved(folder, encoding, recase):
    folder.write("slots/guests", "Zoë\r\n".encode(encoding))
    grammar = folder.load(recase(SENTENCES).replace("\n", "\r\n").encode(encoding))
    match = grammar.match_typed("pour café for zoë")
    assert (match.rule, match.slots) == (
        recase("Pour"),
        {recase("drink"): recase("coffee"), recase("guest"): "Zoë"},
    )


def test_a_class_fills_a_slot_and_leaves_the_intent_of_its_name_alone(folder):
    grammar = folder.load(SENTENCES, classes=word_classes({"guests": ["Cy"]}))
    assert grammar.match_typed("pour tea for cy") and grammar.match_typed("who wants tea")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("go ($places", "Close the '('"),
        ("go $places", "slots/places"),
        ("go x{y!my_script}", "!my_script"),
        ("go <far>", "<far> is not defined"),
    ],
)
def test_a_mistake_is_refused_at_its_line(folder, refusal, line, words):
    error = refusal(folder.load, f"[Go]\nstay\n{line}\n")
    assert error.line == 3 and words in str(error)


@pytest.mark.parametrize(
    "item",
    [
        "(one:1){count!round,2}",
        "(one:1){count!my-converter}",
        "(one:1){item.count:2!int!scale,1.5}",
        "(one:1){count!int,16}",
        "one:1!round,2",
        "one!int!my-converter",
        "(1..5!double)",
        "$counts!double",
    ],
)
def test_a_converter_is_never_part_of_a_name_or_a_word(folder, refusal, item):
    for load, text in (folder.load, f"[Add]\nadd {item}"), (folder.jsgf, f"public <a> = {item};"):
        error = refusal(load, text)
        assert error.line == 2 and "the converter !" in error.problem


@pytest.mark.parametrize(
    ("tag", "name", "value"),
    [
        ("item.count!float", "item.count", 1.0),
        ("item.count:7", "item.count", 7),
        ("2nd item ! int", "2nd item", 1),
        ("reply:well done!", "reply", "well done!"),
    ],
)
def test_a_slot_may_have_any_name(folder, said, tag, name, value):
    assert said(folder.load(f"[Add]\nadd (one:1){{{tag}}}"), "add one") == [(name, value, "one")]
