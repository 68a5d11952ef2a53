import pytest

from summit_fst.errors import SummitError
from summit_fst.formats.language.rules import Change, Rule, parse_rules, rule_text


def test_a_rule_keeps_only_the_phones_that_the_model_has():
    text = "V = aa iy uw ; vowels\nflap: X -> dx / {V r} _ #? V  for X in {t d}\nzed: z -> s"
    assert parse_rules(text, ["aa", "iy", "t", "dx", "s"]) == (
        Rule("flap", (Change(("t",), ("dx",)),), (("aa", "iy"),), (("#?",), ("aa", "iy"))),
    )


def test_the_file_is_read_in_any_encoding(tmp_path):
    (tmp_path / "a.rules").write_bytes("drop:\tə -> -\r\n".encode("utf-16"))
    (rule,) = parse_rules(rule_text(str(tmp_path / "a.rules")), ["ə"])
    assert rule.changes == (Change(("ə",), ()),)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("t becomes d", "neither a class nor a rule"),
        ("a: t -> d / VOWL _", "'VOWL' is neither a class nor a phone"),
        ("a: t -> d / iy", "'/' is neither a class nor a phone"),
        ("a: V -> d", "names a class"),
        ("a: t # y -> ch", "adds or drops a word boundary"),
        ("a: t # -> #", "must start and end at a phone"),
        ("a: t -> d / {# iy} _", "a set holds a word boundary"),
    ],
)
def test_a_faulty_line_is_named(tmp_path, line, message):
    (tmp_path / "a.rules").write_text(f"V = iy\n\n{line}\n")
    with pytest.raises(SummitError, match=rf"a\.rules:3: .*{message}"):
        rule_text(str(tmp_path / "a.rules"))


@pytest.mark.parametrize(
    "typed", ["a: t → ∅ / {aa, iy} __ #", "# stops\na:\xa0t \u2013> \u2013 / {aa iy} _ #"]
)
def test_a_word_processors_arrows_and_dashes_mean_the_same(typed):
    assert parse_rules(typed, ["t", "aa", "iy"]) == (
        Rule("a", (Change(("t",), ()),), (("aa", "iy"),), (("#",),)),
    )


def test_a_phone_with_capitals_is_written_in_quotes():
    text = 'HISS = s "S"\nvoice: X -> "Z" / {"E" e} _ for X in HISS'
    changes = (Change(("S",), ("Z",)), Change(("s",), ("Z",)))
    assert parse_rules(text, "sSZeE") == (Rule("voice", changes, (("E", "e"),), ()),)
