import pytest

from summit_fst.errors import SummitError
from summit_fst.formats.language.classes import (
    Member,
    members_from,
    read_classes,
    read_members,
    word_classes,
)


@pytest.fixture
def file(tmp_path):
    def file(text, name="list.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return file


def test_headings_weights_comments_and_repeats(file):
    text = "# places\n[City]\n/2.5/ New  York\nRome\n/0/ Oslo\n[ $room ] # none\n[city]\nROME"
    assert read_classes(file(text)) == {
        "city": (Member(("New", "York"), 2.5), Member(("Rome",))),
        "room": (),
    }


@pytest.mark.parametrize("text", ["\nRome", "[a]\n[big city]", "[a]\n/-1/ Rome", "[a]\n/2/"])
def test_a_bad_line_is_an_error_with_its_number(file, text):
    with pytest.raises(SummitError, match=r"list\.txt:2: "):
        read_classes(file(text))


def test_titles_come_back_as_written_and_no_word_is_only_punctuation(file, caplog):
    members = read_members(file('#1 Dream\nAC/DC\n"Smith, Jo",,\n❤ Mum - home\n[Intro]\n???\n'))
    assert [member.words for member in members] == [
        ("#1", "Dream"),
        ("AC/DC",),
        ("Smith,", "Jo"),
        ("❤ Mum -", "home"),
        ("[Intro]",),
    ]
    assert "'???'" in caplog.text


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", 'Phone,Name\n1,"Zoë Li"\n,\n2,Bo\n'),
        ("a.csv", "sep=;\nMy contacts, all\n\nName;Phone\nZoë Li;1\nBo;2"),
        ("a.csv", "Zoë Li,\nBo,\n"),
        ("a.csv", "name\nZoë Li\nBo\n"),
        ("a.txt", "Title;First Name;Last Name\nDr;Zoë;Li\n;Bo\n"),
        ("a.vcf", "BEGIN:VCARD\nFN:Zoë\n  Li\nEND:VCARD\nBEGIN:VCARD\nN:x\nFN:Bo\nEND:VCARD\n"),
        ("a.vcf", "BEGIN:VCARD\nFN;ENCODING=QUOTED-PRINTABLE:Zo=C3=\n=AB Li\nFN:Bo\nEND:VCARD"),
    ],
)
def test_exported_contacts_give_their_names(file, name, text):
    assert read_members(file(text, name)) == (Member(("Zoë", "Li")), Member(("Bo",)))


def test_a_table_with_no_column_of_names_is_an_error(file):
    with pytest.raises(SummitError, match="several columns"):
        read_members(file("Zoë Li,1\nBo,2\n", "a.csv"))


def test_python_phrases_are_literal():
    assert members_from(iter(["/2/ go", "", "Zoe\u0308"])) == (
        Member(("/2/", "go")),
        Member(("Zoë",)),
    )


@pytest.mark.parametrize("phrases", ["Rome", ["Rome", None], 7])
def test_anything_but_a_list_of_strings_is_an_error(phrases):
    with pytest.raises(SummitError, match="list of strings"):
        members_from(phrases)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("rooms.txt", "lounge -> hall\r\n/1/ den => 7\r\nporch\r\n"),
        ("rooms.json", '{"lounge": "hall", "den": 7, "porch": null}'),
        ("rooms.csv", "Value;Name\nhall;lounge\n7;den\n;porch\n"),
    ],
)
def test_a_class_file_may_hold_values(tmp_path, name, text):
    (tmp_path / name).write_bytes(text.encode("utf-16"))
    expected = word_classes({"room": {"lounge": "hall", "den": 7, "porch": None}})
    assert [member.value for member in expected["room"]] == ['"hall"', "7", ""]
    assert word_classes({"room": tmp_path / name}) == expected


def test_a_file_of_several_classes_may_hold_values(tmp_path):
    for text in ("[Room]\nlounge -> hall\n", '{"Room": {"lounge": "hall"}}'):
        (tmp_path / "classes").write_text(text)
        assert word_classes(tmp_path / "classes") == word_classes({"room": {"lounge": "hall"}})


def valued(folder, name, text):
    (folder / name).write_text(text, "utf-8")
    return {" ".join(own.words): own.value for own in read_members(folder / name)}


@pytest.mark.parametrize("pair", ["TRUE FALSE", "True False", "WAHR FALSCH", "VRAI FAUX"])
def test_a_spreadsheets_booleans_are_booleans(tmp_path, pair):
    text = "name,value\non,{}\noff,{}\n".format(*pair.split())
    assert valued(tmp_path, "a.csv", text) == {"on": "true", "off": "false"}


def test_quotes_keep_a_value_a_string(tmp_path):
    text = 'off -> FALSE\nsong -> "True"\nfur -> FAUX\ntab -> "a\tb"'
    values = ["false", '"True"', '"FAUX"', '"a\\tb"']
    assert list(valued(tmp_path, "a.txt", text).values()) == values


@pytest.mark.parametrize("arrow", ["->", " ->", "=> ", " --> ", " → ", "⇒", "\u2014>", "\uf0e0"])
def test_any_arrow_parts_a_phrase_from_its_value(tmp_path, arrow):
    text = f"/2/ back room{arrow}study\n{arrow}attic"
    assert valued(tmp_path, "a.txt", text) == {"back room": '"study"', "attic": ""}


def test_an_arrow_with_no_value_or_another_sign_is_named_with_its_line(tmp_path, caplog):
    with pytest.raises(SummitError, match=r"a\.txt:2: 'den ->' has no value"):
        valued(tmp_path, "a.txt", "loft = attic\nden ->")
    assert "a.txt:1: '=' is read as part of the phrase" in caplog.text


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r'{"den \ud83c": "a\udf73"}', '"a"'),
        (r'{"den": {"k\ud83c": ["\ud83c\udf73\ud83c"]}}', r'{"k": ["\ud83c\udf73"]}'),
        (r'["den\ud83c"]', ""),
    ],
)
def test_half_an_emoji_is_dropped(tmp_path, text, value):
    assert valued(tmp_path, "a.json", text) == {"den": value}
