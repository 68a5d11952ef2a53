import random

import pytest

from summit_fst import SummitError
from summit_fst.formats.language.keywords import KeywordLine, parse_keyword, read_keywords


def read(folder, text, encoding="utf-8"):
    (folder / "words.kws").write_bytes(text.encode(encoding))
    return read_keywords(folder / "words.kws")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_thresholds_comments_and_blank_lines_are_passed_over(tmp_path, encoding):
    text = "# ours\r\nOh  mighty café /1e-40/\r\n\r\nstop/1.0/\r\nAC/DC\t/ 1E+3 / # loud\r\n24/7"
    assert [(keyword.line, keyword.text) for keyword in read(tmp_path, text, encoding)] == [
        (2, "Oh mighty café"),
        (4, "stop"),
        (5, "AC/DC"),
        (6, "24/7"),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no keyword"),
        ("go\nstop /1e-5\n", r"words.kws:2.*cannot hold '/'"),
        ("stop/1e-5\n", "cannot hold"),
        ("stop /high/\n", "cannot hold '/high/'"),
        ("left | right\n", r"cannot hold '\|'"),
        ("1e-20 stop\n", "cannot hold '1e-20'"),
        ("go\nLIGHT UP :1.5 @LIGHT UP\n", "words.kws:2.*not read as a keyword of sherpa-onnx"),
        ("LIGHT UP @a @b\n", "not read as a keyword of sherpa-onnx"),
        ("n ǐ h ǎo @你好\n", "sherpa-onnx's pinyin"),
        ("go " * 400, "the limit is 1,000"),
        ("#JSGF V1.0;\ngrammar a;", "is a grammar"),
    ],
)
def test_what_is_no_list_of_phrases_is_refused(tmp_path, text, message):
    with pytest.raises(SummitError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "threshold", [" 1e-20", "\t1E+3", ", 1.5e-07", " (1e-5)", " 1e10", " 0.0001", " 1e-9 # rare"]
)
def test_a_threshold_needs_no_slashes(tmp_path, threshold):
    assert read(tmp_path, f"open up{threshold}") == [KeywordLine("open up", ("open", "up"), (), 1)]


def test_a_last_number_that_may_be_a_threshold_is_kept_and_warned_of(tmp_path, caplog):
    assert read(tmp_path, "radio 101.5\nvolume 0.5")[1].words == ("volume", "0.5")
    assert "words.kws:2: 0.5 is said as a number" in caplog.text


@pytest.mark.parametrize("phrase", ["track #1", "at 10:30", "send @john a note", "B B C", "AH OW"])
def test_a_phrase_that_only_resembles_a_line_of_sherpa_onnx_is_words(phrase):
    assert parse_keyword(phrase) == KeywordLine(phrase, tuple(phrase.split()))


def test_a_line_of_phones_has_the_words_of_its_name():
    assert parse_keyword("L AY1 T AH1 P #0.2 @LIGHT_UP") == KeywordLine(
        "LIGHT_UP", ("LIGHT", "UP"), ("l", "ay", "t", "ah", "p")
    )


@pytest.mark.parametrize("seed", range(5))
def test_any_pieces_and_settings_of_sherpa_onnx_give_the_words_and_the_name(tmp_path, caplog, seed):
    rng, lines, wanted = random.Random(seed), [], []
    for number in range(1, 60):
        words = rng.choices(["HEY", "MIRROR", "WHAT'S", "CAFÉ", "A", "LIGHTS"], k=rng.randint(1, 4))
        phrase, name = " ".join(words), rng.choice(["", "wake", "LIGHT_UP", "n°2"])
        letters = "".join(f"\u2581{word}" for word in words)
        pieces = "".join(letter + rng.choice(["", " "]) for letter in letters)
        settings = [rng.choice([":1.5", ":2", ""]), rng.choice(["#0.35", "#.1", ""])]
        settings = rng.sample([*settings, name and f"@{name}"], 3)
        lines.append(rng.choice([" ", "\t"]).join([rng.choice([phrase, pieces]), *settings]))
        wanted.append(KeywordLine(name or phrase, tuple(words), (), number))
    assert read(tmp_path, "\n".join(lines)) == wanted
    assert "spoken form" not in caplog.text
