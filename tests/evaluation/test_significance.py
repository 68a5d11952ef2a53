import math
import random
import re
import shutil
import subprocess

import pytest

from summit_fst.errors import SummitError
from summit_fst.evaluation.significance import compare, error_interval
from summit_fst.formats.transcripts.by_id import trn_line


def one_word_each(count, wrong=()):
    return {f"u{n:03}": ["no" if n in wrong else "yes"] for n in range(count)}


def test_the_interval_of_independent_errors_is_the_binomial_one():
    low, high, *units = error_interval(one_word_each(400), one_word_each(400, range(100)))
    half = 196 * math.sqrt(0.25 * 0.75 / 400)
    assert (low, high) == pytest.approx((25 - half, 25 + half), abs=0.3)
    assert units == [400, "utterance"]


def test_a_gain_on_one_speaker_is_not_significant_across_speakers():
    said, heard = one_word_each(400), one_word_each(400, range(100))
    assert compare(said, heard, said).is_significant
    by_speaker = compare(said, heard, said, {id: id[:2] for id in said})
    assert by_speaker.difference == (0, 75, 4, "speaker")
    assert not by_speaker.is_significant
    assert "no significant difference across speakers" in by_speaker.lines("a", "b")[-1]


def test_an_interval_is_the_same_in_any_order_and_beside_another_system():
    said = {f"u{n}": ["a"] * n for n in range(30)}
    heard = {id: words[:17] for id, words in said.items()}
    backwards = dict(reversed(said.items()))
    assert error_interval(said, heard) == compare(backwards, said, heard).second


@pytest.mark.parametrize(("worse", "better", "p"), [(0, 0, 1), (5, 0, 2 / 32), (9, 1, 22 / 1024)])
def test_few_differences_get_an_exact_chance(worse, better, p):
    first, second = one_word_each(30, range(worse)), one_word_each(30, range(30 - better, 30))
    found = compare(one_word_each(30), first, second)
    assert (found.pairs.p, found.is_significant) == (pytest.approx(p), p < 0.05)


def test_one_long_transcript_has_no_interval_but_can_be_compared():
    said = [f"w{n}" for n in range(180)]
    heard = [word if n % 3 else "x" for n, word in enumerate(said)]
    lines = compare({"u": said}, {"u": said}, {"u": heard}).lines("a", "b")
    assert lines[1].startswith("No interval")
    assert lines[-1].endswith("60 segments ] a is significantly better")


def test_an_utterance_without_a_speaker_is_refused():
    with pytest.raises(SummitError, match="no speaker for u001"):
        error_interval(one_word_each(2), one_word_each(2), {"u000": "ann"})


@pytest.mark.skipif(not shutil.which("sctk"), reason="NIST's sctk is not installed")
@pytest.mark.parametrize("rates", [(0.2, 0.2), (0.1, 0.2), (0.5, 0.3)])
def test_matched_pairs_equal_those_of_sc_stats(tmp_path, rates):
    generator = random.Random(1)

    def garbled(words, rate):
        def heard(word):
            return generator.choices("abcde", k=generator.randint(0, 2)) + [word] * (word < "b")

        return [w for word in words for w in (heard(word) if generator.random() < rate else [word])]

    said = {f"s_{n}": generator.choices("abcde", k=generator.randint(1, 16)) for n in range(150)}
    systems = [{id: garbled(words, rate) for id, words in said.items()} for rate in rates]
    for name, own in zip(["ref", "one", "two"], [said, *systems], strict=True):
        (tmp_path / name).write_text("".join(f"{trn_line(*entry)}\n" for entry in own.items()))

    def sctk(command, given=None):
        words = ["sctk", *command.split()]
        return subprocess.check_output(words, cwd=tmp_path, input=given, text=True)

    aligned = [
        sctk(f"sclite -r ref trn -h {n} trn -i rm -f 0 -o sgml stdout") for n in ("one", "two")
    ]
    report = sctk("sc_stats -p -t mapsswe -v -n -", "".join(aligned))
    figures = dict(re.findall(r"\(([^():]+): +([^()]+)\)", report))
    pairs = compare(said, *systems).pairs
    theirs = [float(figures[name]) for name in ("# segs", "mean", "std dev", "Z Stat")]
    assert list(pairs[:4]) == pytest.approx(theirs, abs=0.001)
    assert (pairs.p < 0.05) == (figures["Stat Diff"] == "Yes") == (rates[0] != rates[1])
