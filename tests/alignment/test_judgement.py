import numpy as np
import pytest
import soxr

from summit_fst import Aligner
from summit_fst.formats.audio.files import read_audio
from tests.support.talk import RATE, SAID, aligner, clip, times, word_times


def slowed(samples, factor):
    """By overlap and add, which keeps the pitch."""
    frame, hop = 512, 256
    out, place = np.zeros(int(len(samples) * factor) + frame), 0
    for at in range(0, int((len(samples) - 3 * frame) * factor), hop):
        near = samples[int(at / factor) :][: 2 * frame]
        follower = samples[place + hop :][:frame]
        place = int(at / factor) + np.correlate(near[: frame + hop], follower).argmax()
        out[at : at + frame] += samples[place:][:frame] * np.hanning(frame)
    return out


@pytest.mark.parametrize(
    ("change", "scale"),
    [
        (lambda own: soxr.resample(slowed(own, 1.45), 1.45 * RATE, RATE), 1),
        (lambda own: slowed(own, 3), 3),
    ],
    ids=["high", "slow"],
)
def test_an_unusual_voice_keeps_all_its_words(change, scale):
    found = aligner().align((change(clip("chatter")), RATE), SAID["chatter"])
    middles = times(found.words).mean(axis=1) / scale
    assert middles == pytest.approx(word_times("chatter").mean(axis=1), abs=0.15)


def test_words_under_a_loud_sound_are_timed_there_and_doubted():
    samples, (start, end) = clip("chatter").copy(), word_times("chatter")[[3, 4], [0, 1]]
    under = slice(round(start * RATE), round(end * RATE))
    samples[under] = samples.std() * np.random.default_rng(0).normal(size=len(samples[under]))
    found = aligner().align((samples, RATE), SAID["chatter"])
    assert all(start - 0.1 < time < end + 0.2 for time in times(found.words[3:5]).flat)
    assert [word.confidence > 0.5 for word in found.words[1:5]] == [True, True, False, False]


def test_forced_words_are_timed_but_not_sure():
    forcing = Aligner(settings={"alignment.mismatch_cost": 1000})
    wrong = forcing.align((clip("chatter"), RATE), "purple engines never whistle")
    assert wrong.status == "no_match" and not np.isnan(times(wrong.words)).any()
    assert max(word.confidence for word in wrong.words) < 0.5
    forced, usual = (a.align((clip("lights"), RATE), SAID["lights"]) for a in (forcing, aligner()))
    assert [w.confidence for w in forced.words] == [w.confidence for w in usual.words]


@pytest.mark.parametrize("cost", [0, 14, 10**6])
@pytest.mark.parametrize("text", ["", "oh", "厨房"])
def test_clear_speech_is_never_no_speech(cost, text):
    found = Aligner(settings={"alignment.mismatch_cost": cost}).align((clip("digits"), RATE), text)
    assert found.status == "no_match"


@pytest.mark.parametrize("squeezed", ["museum", "enormous"])
def test_a_word_that_has_no_room_is_never_sure(squeezed):
    text = SAID["chatter"].replace("opens", f"{squeezed} opens")
    found = Aligner(settings={"alignment.mismatch_cost": 1000}).align((clip("chatter"), RATE), text)
    assert found.status == "no_match" and min(word.confidence for word in found.words[1:3]) < 0.5


def test_a_word_that_fits_by_chance_is_no_surer_than_its_passage():
    found = aligner().align((clip("chatter"), RATE), "purple engines never whistle the old tunes")
    assert max(word.confidence for word in found.words) < 0.5


def test_learners_keep_their_words_and_no_other_text_looks_sure(speech_data):
    files = sorted((speech_data / "learners").glob("*.flac"))
    own, other = [], []
    for file in files[::3]:
        own += aligner().align(file, file.with_suffix(".txt")).words
    for file, neighbour in zip(files[::9], files[1::9], strict=True):
        other += aligner().align(file, neighbour.with_suffix(".txt")).words
    assert np.mean([word.start is not None for word in own]) >= 0.95
    assert np.mean([word.confidence >= 0.5 for word in other]) <= 0.05


def test_learners_keep_their_words_from_window_to_window(speech_data):
    files = sorted((speech_data / "learners").glob("*.flac"))[:30]
    text = " ".join(file.with_suffix(".txt").read_text() for file in files)
    found = aligner().align((np.concatenate([*map(read_audio, files)]), RATE), text)
    assert found.duration > 60 and np.mean([w.start is not None for w in found.words]) >= 0.95
