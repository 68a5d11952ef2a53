import calendar
import re
from itertools import product

import pytest
from num2words import num2words

from summit_fst.language.grammar import find_grammar, load_grammar, sample_sentences


def builtin(folder, uri):
    return folder.xml(f'<rule id="a">say <ruleref uri="builtin:{uri}"/><tag>it</tag></rule>')


@pytest.mark.parametrize(
    ("uri", "line", "value"),
    [
        ("grammar/boolean", "no thanks", False),
        ("boolean?y=7;n=9", "yes", True),
        ("dtmf/boolean?y=7;n=9", "7", True),
        ("dtmf/digits?length=2", "0 4", "04"),
        ("grammar/digits", "oh double seven", "077"),
        ("digits?length=3", "four", None),
        ("digits?length=3", "one double two", "122"),
        ("digits?length=3", "one two double two", None),
        ("digits?minlength=2;maxlength=3", "one two", "12"),
        ("digits?minlength=2;maxlength=3", "one", None),
        ("digits?minlength=2", "one two three four five", "12345"),
        ("number", "minus two thousand and five point five", -2005.5),
        ("number?minallowed=5;maxallowed=20", "twelve", 12),
        ("number?minallowed=5;maxallowed=20", "thirty", None),
        ("currency", "nine euros and five cents", "EUR9.05"),
        ("date", "the second of May nineteen ninety nine", "19990502"),
        ("date", "June fourth", "????0604"),
        ("date", "June fourth eighty five", "??850604"),
        ("date", "June fourth oh five", "??050604"),
        ("date", "six four nineteen eighty five", "19850604"),
        ("date", "four June nineteen eighty five", "19850604"),
        ("date", "June nineteen eighty five", "198506??"),
        ("date", "June twenty nineteen", "201906??"),
        ("date", "February twenty ninth double oh", "??000229"),
        ("date", "two twenty nine ninety seven", None),
        ("digits?length=4", "one triple two", "1222"),
        ("phone?length=7", "triple five twelve thirty four", "5551234"),
        ("phone?length=8", "triple five twelve thirty four", None),
        ("phone?length=7", "eight hundred fifty oh one", "8005001"),
        ("alphanumeric", "bravo double two", "B22"),
        ("alphanumeric?length=3", "oh seven one", "071"),
        ("alphanumeric?length=3", "A. triple seven", None),
        ("alphanumeric?pattern=[A-Z]{2}[0-9]{2,3}", "double B. for boy oh one", "BB01"),
        ("time", "ten to one p m", "1250p"),
        ("time", "six oh five", "0605?"),
        ("time", "eighteen thirty", "1830h"),
        ("phone", "eight hundred one two extension nine", "80012x9"),
        ("duration", "two and a half minutes", 150),
        ("duration", "an hour and ten minutes", 4200),
        ("ordinal", "the thirty second", 32),
        ("dictation", "anything at all", "anything at all"),
        ("dates#time", "half past six", {"hour": 6, "minute": 30}),
    ],
)
def test_a_built_in_type_gives_one_typed_entity(folder, said, uri, line, value):
    expected = None if value is None else [("it", value, line)]
    assert said(builtin(folder, uri), f"say {line}") == expected


@pytest.mark.parametrize(
    ("uri", "words"),
    [
        ("digits?minlength=5;maxlength=2", "no digits fit"),
        ("digits?length=four", "whole number"),
        ("alphanumeric?length=0", "no characters fit"),
        ("alphanumeric?pattern=[A-Z]+", "from '+' on"),
        ("alphanumeric?pattern=[Z-A]", "cannot be read"),
        ("alphanumeric?pattern=.{3,2}", "cannot be read"),
        ("alphanumeric?pattern=", "cannot be read"),
        (r"alphanumeric?pattern=\D", "cannot be read"),
        ("alphanumeric?pattern=AA99", "only one code"),
        ("alphanumeric?pattern=.{999}", "too large"),
        ("dtmf/date", "not supported"),
        ("grammar/zipcode", "The types are"),
    ],
)
def test_a_wrong_type_or_parameter_is_refused_at_its_line(folder, refusal, uri, words):
    error = refusal(builtin, folder, uri)
    assert error.line == 2 and words in str(error)


def test_a_bundled_grammar_can_be_imported_unless_a_file_has_its_name(folder, said):
    body = "import <numbers.number>; public <a> = <number> {level} <yes_no.answer> {sure};"
    assert said(folder.jsgf(body), "forty two yes") == [
        ("level", 42, "forty two"),
        ("sure", True, "yes"),
    ]
    assert folder.jsgf(body).match(["ten", "no"]).slots == {"level": "10", "sure": "false"}
    folder.write("numbers.jsgf", "grammar numbers; public <number> = many;")
    assert said(folder.jsgf(body), "many no")[0] == ("level", "many", "many")


@pytest.mark.parametrize(
    ("name", "line", "values"),
    [
        ("numbers", "two thousand and five", {"number": 2005}),
        ("builtin:digits?length=2", "oh five", {"digits": "05"}),
        ("spelling", "bravo oscar", {"letters": "BO"}),
        ("dates", "may first two thousand and nine", {"month": 5, "day": 1, "year": 2009}),
        ("money", "a pound fifty", {"money": {"amount": 1.5, "currency": "GBP"}}),
        ("home", "dim the lamp to thirty seven percent", {"device": "light", "percent": 37}),
    ],
)
def test_the_bundled_grammars_give_typed_values(said, name, line, values):
    assert {n: value for n, value, _ in said(load_grammar(find_grammar(name)), line)} == values


def test_a_date_is_taken_only_if_the_calendar_has_it():
    grammar = load_grammar(find_grammar("builtin:date"))
    for year, month, day in product((1996, 2000, 2023), range(1, 13), range(28, 32)):
        words = [
            calendar.month_name[month],
            num2words(day, to="ordinal"),
            num2words(year, to="year"),
        ]
        found = grammar.match(" ".join(words).replace("-", " ").split())
        exists = day <= calendar.monthrange(year, month)[1]
        assert (found and found.entities[0].value) == (f"{year}{month:02}{day}" if exists else None)


def test_no_impossible_date_is_sampled(folder):
    body = "public <a> = (February {month=2} (28..31) {day}) {!date};"
    assert set(sample_sentences(folder.jsgf(body), 30, 0)) == {
        "February twenty eight",
        "February twenty nine",
    }
    assert list(sample_sentences(folder.jsgf(body.replace("28", "30")), 2, 0)) == []


@pytest.mark.parametrize("pattern", [r"[A-Z]{2}\d", "A?[^B0-6]{1,2}7", "^B.|[a-c7]{3}$", "7{2,4}"])
def test_a_pattern_takes_the_codes_that_the_regular_expression_does(pattern):
    grammar = load_grammar(find_grammar(f"builtin:alphanumeric?pattern={pattern}"))
    ways = {"A.": "A", "bravo": "B", "seven": "7", "double B.": "BB", "triple seven": "777"}
    for said in (own for length in (1, 2, 3, 4) for own in product(ways, repeat=length)):
        code, found = "".join(map(ways.get, said)), grammar.match(" ".join(said).split())
        fits = re.fullmatch(pattern, code, re.IGNORECASE)
        assert (found and found.entities[0].value) == (fits and code), said
