import random

import pytest

from summit_fst.language.grammar import GrammarText, load_grammar
from summit_fst.language.grammar.dialects import voicexml

SRGS = 'xmlns="http://www.w3.org/2001/06/grammar"'
VXML = 'xmlns="http://www.w3.org/2001/vxml"'


def page(*fields, start=f'<vxml version="2.1" {VXML}>'):
    """Each field has a line of its own, from line 2."""
    return "\n".join([f"{start}<form>", *fields, "</form></vxml>"])


def field(name, grammar):
    return f'<field name="{name}"><prompt>Say it</prompt>{grammar}</field>'


def xml(words, root="main", attributes=""):
    return f'<grammar root="{root}" {attributes}><rule id="{root}">{words}</rule></grammar>'


def written(rng, words):
    """A grammar of these alternatives, in one of the forms that a field may have."""
    items = "".join(f"<item>{word}</item>" for word in words)
    body = " | ".join(words)
    return rng.choice(
        [
            xml(f"<one-of>{items}</one-of>", attributes='type="application/srgs+xml" weight="2"'),
            xml(f"<one-of>{items}</one-of>", attributes=f'{SRGS} version="1.0" xml:lang="en"'),
            f"<grammar><![CDATA[\n#ABNF 1.0;\nlanguage en; root $a; $a = {body};]]></grammar>",
            f"<grammar>#JSGF V1.0; public &lt;a&gt; = {body};</grammar>",
            f'<grammar type="application/x-jsgf">{body}</grammar>',
            "".join(f"<option>{word}</option>" for word in words),
        ]
    )


@pytest.mark.parametrize("seed", range(10))
def test_each_field_has_its_own_words_in_any_form(folder, language, seed):
    rng, words = random.Random(seed), ["billing", "repairs", "sales", "café", "new orders"]
    wanted = {f"f{n}": rng.sample(words, rng.randint(1, 3)) for n in range(rng.randint(1, 4))}
    fields = [field(name, written(rng, own)) for name, own in wanted.items()]
    text = page(*fields, start=rng.choice(["<vxml>", f'<?xml version="1.0"?><vxml {VXML}>']))
    for name, own in wanted.items():
        assert language(folder.load(text, rule=name)) == set(own)


def test_a_sole_grammar_is_active_and_its_scripts_run(folder):
    words = '<ruleref uri="builtin:digits"/><tag>out.pin = rules.latest()</tag>'
    grammar = xml(words, "pin", 'tag-format="semantics/1.0"')
    text = page(field("code", grammar), '<field name="sure" type="boolean"/>')
    match = folder.load(text).match_typed("four two")
    assert (match.rule, match.semantics) == ("pin", {"pin": "42"})
    assert folder.load(text).match_typed("yes") is None
    assert folder.load(text, rule="sure").match_typed("yes").entities[0].value is True


def test_of_several_grammars_one_must_be_chosen(folder, refusal, language):
    keys = xml("1", "keys", 'mode="dtmf"')
    text = page(field("desk", xml("billing") + keys), field("desk", xml("sales")))
    error = refusal(folder.load, text)
    assert "several grammars" in error.problem and "rule=NAME" in error.remedy
    assert "desk (line 2), desk_2 (line 3), keys (line 2)." in error.remedy
    assert language(folder.load(text, rule="[keys,desk_2]")) == {"1", "sales"}


def test_options_and_choices_fill_a_slot(folder):
    menu = '<menu id="top"><choice next="#a">Sales</choice></menu>'
    text = page(field("size", '<option value="l">very big</option>'), menu)
    grammar = folder.load(text, rule=["size", "top"])
    slots = [grammar.match_typed(line).slots for line in ("very big", "sales")]
    assert slots == [{"size": "l"}, {"choice": "Sales"}]


def test_a_file_is_read_for_a_file_and_never_for_text(folder, refusal, language):
    path = folder.write("desk.gram", "#ABNF 1.0;\nlanguage en; root $a; $a = billing;")
    for grammar in f'<grammar src="{path}"/>', xml(f'<ruleref uri="{path}"/>'):
        text = page(field("desk", grammar))
        assert language(folder.load(text)) == {"billing"}
        assert "is not read" in refusal(load_grammar, GrammarText(text)).problem


@pytest.mark.parametrize(
    ("grammar", "line", "words"),
    [
        ("", 1, "holds no grammar"),
        ('<grammar src="https://example.com/a.grxml"/>', 2, "is not fetched"),
        ('<grammar type="text/gsl">[yes no]</grammar>', 2, "GSL"),
        ('<grammar srcexpr="where"/>', 2, "holds no grammar that can be read"),
        (xml("\n<one-of/>"), 3, "<one-of> is empty"),
        ("<grammar>\n#ABNF 1.0;\nlanguage en; root $a;\n$a = $b;</grammar>", 5, "not defined"),
        ("<grammar><![CDATA[\n\npublic <a> = (x;]]></grammar>", 4, "unexpected"),
    ],
)
def test_a_fault_has_its_line_in_the_document(folder, refusal, grammar, line, words):
    error = refusal(folder.load, page(field("desk", grammar)))
    assert error.line == line and words in error.problem


def test_a_fault_in_a_grammar_that_is_not_chosen_is_a_warning(folder, caplog):
    text = page(field("a", '<grammar type="text/gsl">[yes]</grammar>'), field("b", xml("go")))
    assert folder.load(text, rule="b").match(["go"]) and "main.gram:2:" in caplog.text


def test_too_many_grammars_are_refused(folder, refusal, monkeypatch):
    monkeypatch.setattr(voicexml, "MOST_GRAMMARS", 2)
    assert "the limit is 2" in refusal(folder.load, page(field("a", xml("go") * 3))).problem


@pytest.mark.parametrize(("xmlns", "words"), [("", "lacks its xmlns"), (VXML, "has the xmlns")])
def test_a_grammar_that_was_cut_out_is_told_its_namespace(folder, refusal, xmlns, words):
    error = refusal(folder.load, xml("go", attributes=f'version="1.0" xml:lang="en" {xmlns}'))
    assert words in error.problem and SRGS in error.remedy
