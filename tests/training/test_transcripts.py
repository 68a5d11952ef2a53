from types import SimpleNamespace

import pytest

from summit_fst.errors import SummitError
from summit_fst.formats.transcripts.kaldi import read_data_dir
from summit_fst.training.alignments import timed_phones
from summit_fst.training.transcripts import phone_set, with_lexicon


@pytest.fixture
def labelled(tmp_path):
    """The phones that training would have, and those that it would take the labels for."""

    def read(lexicon, labels):
        times = "".join(f"u 1 {n}.0 1.0 {label}\n" for n, label in enumerate(labels.split()))
        files = {"text": "u one", "wav.scp": "u u.wav", "u.wav": "", "phones.ctm": times}
        for name, text in (files | {"lexicon.txt": lexicon}).items():
            (tmp_path / name).write_text(text)
        utterances, words, _ = with_lexicon(tmp_path, None, read_data_dir(tmp_path))
        phones = phone_set(utterances, words, "sil")
        example = SimpleNamespace(utterance=utterances[0])
        numbers = timed_phones(example, {phone: n for n, phone in enumerate(phones)})
        return " ".join(phones), " ".join(phones[n] for n in numbers)

    return read


def test_tones_and_case_reach_the_phone_set_and_the_labels(labelled):
    found = labelled("one S a1\ntwo 9 s a2", "SIL S a2 s a1 9")
    assert found == ("9 S a1 a2 s sil", "sil S a2 s a1 9")


def test_cmudict_and_its_labels_lose_stress_and_case(labelled):
    assert labelled("ONE W AH1 N", "W AH1 ah N") == ("ah n sil w", "w ah ah n")


def test_a_label_in_the_wrong_case_is_refused_where_case_counts(labelled):
    with pytest.raises(SummitError, match="the phone Z in the times"):
        labelled("one S a\ntwo s a z", "Z a")
