from summit_fst import Recognizer


def test_a_day_that_is_in_no_calendar_is_not_heard_as_one_that_is(clips):
    recognizer = Recognizer(grammar="builtin:date", nbest=10)
    assert recognizer.recognize(clips / "thirtieth.flac").status == "no_match"
    result = recognizer.recognize(clips / "thirteenth.flac")
    assert result.entities[0].value == "????0213"
    assert result.alternatives and all(other.entities for other in result.alternatives)
