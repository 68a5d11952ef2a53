import pytest

from summit_fst.errors import SummitError
from summit_fst.formats.language.lexicon import (
    Pronunciation,
    WrittenLexicon,
    read_lexicon,
    write_lexicon,
)


@pytest.fixture
def read(tmp_path):
    def read(text, phones=None):
        (tmp_path / "words.dict").write_text(text, encoding="utf-8")
        return {
            word: {" ".join(phones): probability for phones, probability in listed}
            for word, listed in read_lexicon(tmp_path / "words.dict", phones).items()
        }

    return read


@pytest.mark.parametrize("phones", [None, ["dh", "ah", "iy"]])
def test_cmudict_loses_comments_variant_numbers_stress_and_repeats(read, phones):
    text = (
        ";;; notes\n# more\n#so on\nTHE  DH AH0\nTHE(1)  DH AH1\nthe(2) DH IY0 # old\n#THEE DH IY1"
    )
    assert read(text, phones) == {"the": {"dh ah": 1, "dh iy": 1}, "#thee": {"dh iy": 1}}


@pytest.mark.parametrize(
    "line",
    [
        "go 0.5 g ow",
        "go\t0.5\tg ow",
        "go 0.5\tg ow",
        "go\t0,5\tg\tow\t",
        "go\t0.5\t0.1\t1.2\t0.9\tg ow",
        "GO 5e-1 0.1 1 1 G OW1",
    ],
)
def test_the_first_numeric_column_is_the_probability(read, line):
    assert read(line) == {"go": {"g ow": 0.5}}


def test_a_tab_lets_a_word_hold_spaces(read):
    assert read("Le Mans\tL AH M AA N\nGO G\tOW") == {
        "le mans": {"l ah m aa n": 1},
        "go": {"g ow": 1},
    }


def test_stress_stays_where_the_phone_set_has_it(read):
    assert read("a AH0 EY1 1", ["ah0", "ey", "1"]) == {"a": {"ah0 ey 1": 1}}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("no n oh", "unknown phone 'oh'.*n ow"),
        ("no", "no phones"),
        ("no,n ow", "columns"),
        ("no -2.3 n ow", "logarithm"),
    ],
)
def test_a_bad_entry_is_an_error_with_its_line(read, line, message):
    with pytest.raises(SummitError, match=rf"words\.dict:3: .*{message}"):
        read(f"oh ow\n\n{line}\n", ["n", "ow"])


@pytest.mark.parametrize("name", ["lexiconp.txt", "lexiconp.txt.gz"])
def test_any_word_or_phone_survives_writing_and_reading(tmp_path, name):
    odd = ("h#", "#", ";x", ";;;", "1", "0.5", "!sil", "é")
    lexicon = {
        word: (Pronunciation((phone, *odd), 1 / 3), Pronunciation((phone,), 1e-7))
        for word, phone in zip((*odd, "x(2)", "new york"), odd * 2, strict=False)
    }
    write_lexicon(tmp_path / name, lexicon)
    assert read_lexicon(tmp_path / name) == read_lexicon(tmp_path / name, odd) == lexicon
    assert WrittenLexicon(tmp_path / name) == lexicon
    assert "new" not in WrittenLexicon(tmp_path / name)


def test_a_gzip_lexicon_holds_no_time(tmp_path):
    write_lexicon(tmp_path / "a.gz", {"a": (Pronunciation(("ah",)),)})
    assert (tmp_path / "a.gz").read_bytes()[:8] == b"\x1f\x8b\x08" + bytes(5)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "Word,Phones\ngo,G OW\ngo,G AO\n"),
        ("a.csv", "Report\n\nPhones,Word,Note\nG OW,go,checked\nG AO,go,\n"),
        ("a.csv", "word,phones,weight\ngo,G OW,1\ngo,G AO,1\n"),
        ("a.csv", 'sep=;\n"go";"1,0";"G OW";\ngo;1;G AO;\n'),
        ("a.tsv", '"go"\t"G OW"\n"go"\t"G AO"\n'),
        ("a.txt", "Word\tPronunciation\ngo\tG OW\ngo\tG AO\n"),
        ("a.txt", "go: G OW\ngo: G AO\n"),
        ("a.txt", "go G OW\ngo (2) G AO\n"),
        ("a.txt", "go\t1\tG OW\ngo(2)\t1\tG AO\n"),
    ],
)
def test_a_lexicon_from_a_spreadsheet_or_typed_freely_is_read(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert read_lexicon(tmp_path / name, ["g", "ow", "ao"]) == {
        "go": (Pronunciation(("g", "ow")), Pronunciation(("g", "ao")))
    }


def test_noises_are_pauses_unless_the_model_has_their_phones(read):
    text = "<unk> SPN\n[noise] NSN"
    assert read(text, ["sil", "nsn"]) == {"<unk>": {"sil": 1}, "[noise]": {"nsn": 1}}


def test_an_empty_lexicon_is_reported(read, caplog):
    assert read(";;; nothing yet\n") == {}
    assert "holds no pronunciations" in caplog.text


def test_an_entry_for_the_word_word_is_no_header(read):
    assert read("word W ER D # the usual pronunciation") == {"word": {"w er d": 1}}


@pytest.mark.parametrize(
    "text",
    [
        "mother m a1\nhemp m a2",
        "bag b ao1\nson er2\nhorse m a3",
        "mother m aa1\nhemp m aa2\nscold m aa4",
        "she S I\nsee s i",
        "chat S a\nhuit H i t",
        "neu n OY\nsie z i:\nschön S 2: n",
        "oeuf 9 f\neux 2\nfeu f 2\nou u",
        "oeuf\t9\tf\nou\tu",
        "oeuf 9 f",
        "y 1 r\nmy m 1",
    ],
)
def test_a_lexicon_that_founds_a_phone_set_keeps_tones_case_and_digits(read, tmp_path, text):
    entries = map(str.split, text.splitlines())
    assert read(text) == {word: {" ".join(said): 1} for word, *said in entries}
    write_lexicon(tmp_path / "again", lexicon := read_lexicon(tmp_path / "words.dict"))
    assert read_lexicon(tmp_path / "again") == lexicon


@pytest.mark.parametrize(
    ("text", "said", "probability"),
    [
        ("w 0.5 9 f\nx 1 u", "9 f", 0.5),
        ("w 1 9 f\nx 1 m 1", "9 f", 1),
        ("w 0.5 0.1 1 2 9 f", "9 f", 0.5),
        ("w 9 f\nx 12 u", "f", 9),
        ("w 9 G OW1\nx N OW1", "g ow", 9),
        ("w 1 g o\nx n o", "g o", 1),
        ("w S AH0 n\nx s ah1\n<unk> SPN", "s ah n", 1),
        ("w LO1 MID HI0\nx lo hi", "lo mid hi", 1),
        ("w M A1 M A2", "m a1 m a2", 1),
        ("w S a SIL s", "S a sil s", 1),
        ("w OW1 m a1\nx G OW1\ny N OW2", "ow m a1", 1),
    ],
)
def test_the_whole_lexicon_decides_how_a_line_is_read(read, text, said, probability):
    assert read(text)["w"] == {said: probability}


def test_a_digit_that_may_be_a_weight_is_reported(read, caplog):
    assert read("w 9 f\nx 0.5 u\ny i")["w"] == {"9 f": 1}
    assert "9 is read as a phone" in caplog.text


def test_a_digit_under_the_heading_of_weights_is_one(tmp_path):
    (tmp_path / "a.csv").write_text("word,weight,phones\noeuf,2,9 f\n")
    assert read_lexicon(tmp_path / "a.csv") == {"oeuf": (Pronunciation(("9", "f"), 2),)}


def test_letter_case_counts_for_a_model_that_tells_phones_apart_by_it(read):
    phones = ["S", "s", "z", "a1", "a2", "sil"]
    assert read("w S a2 s SIL", phones) == {"w": {"S a2 s sil": 1}}
    with pytest.raises(SummitError, match="unknown phone 'Z'"):
        read("w Z a1", phones)


def test_one_mistyped_stress_digit_does_not_turn_the_others_into_tones(read):
    text = "".join(f"go{n} G OW1\n" for n in range(30)) + "no N OW4"
    assert read(text)["go0"] == {"g ow": 1}
