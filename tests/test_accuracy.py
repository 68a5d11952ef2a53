"""The shipped models on slices of the trials of `make figures`. Limits leave a little room."""

from functools import cache, partial

import numpy as np
import pytest

from recipes.benchmark.figures.calls import caller_counts, directory_trials
from recipes.benchmark.figures.living_room import in_rooms
from recipes.benchmark.figures.models import SURE, dictation_error, outcomes
from recipes.benchmark.figures.trials import trial_sets
from recipes.benchmark.rooms import Rooms
from summit_fst import Recognizer
from summit_fst.formats.audio.files import read_audio


@pytest.fixture(scope="module")
def sets(speech_data, tmp_path_factory):
    return trial_sets(speech_data, tmp_path_factory.mktemp("grammars"))


@pytest.fixture(scope="module")
def heard(sets):
    """Gives the outcomes of every so many of a set's trials, with the default settings."""
    recognizer_of = cache(Recognizer)

    @cache
    def of(name, every, model="english"):
        return outcomes(sets[name][::every], partial(recognizer_of, model=model))

    return of


@pytest.mark.parametrize(
    ("name", "every", "least"),
    [
        ("orders", 1, 0.97),
        ("orders in noise", 3, 0.86),
        ("orders by telephone", 4, 0.92),
        ("digits", 1, 0.92),
        ("house", 1, 0.95),
        ("words", 4, 0.95),
        ("learners", 3, 0.84),
    ],
)
def test_commands_are_obeyed_despite_hesitations_noise_and_accents(heard, name, every, least):
    assert heard(name, every).counted().mean() >= least


@pytest.mark.parametrize(
    ("name", "least"), [("orders in noise", 0.8), ("orders by telephone", 0.9)]
)
def test_the_large_model_obeys_them_too(heard, name, least):
    assert heard(name, 10, "english-large").counted().mean() >= least


def test_orders_get_their_slots_through_loud_babble(sets, speech_data):
    babble = read_audio(speech_data / "noise/babble.flac")

    def mixed(trial):
        """Only 8 dB under the mean power of the whole recording."""
        samples = trial.samples()
        return samples / samples.std() + 0.4 * np.resize(babble, len(samples)) / babble.std()

    trials = [trial._replace(samples=partial(mixed, trial)) for trial in sets["orders"]]
    assert outcomes(trials, cache(Recognizer)).counted().mean() >= 0.77


@pytest.mark.parametrize(
    ("name", "every", "most"),
    [
        ("orders off the menu", 2, 0.12),
        ("a word off", 1, 0.2),
        ("stray words", 1, 0.07),
        ("unrelated to orders", 4, 0),
        ("unrelated to digits", 4, 0),
    ],
)
def test_few_near_misses_are_taken_and_no_other_speech(heard, name, every, most):
    assert heard(name, every).counted().mean() <= most


def test_a_short_command_is_not_stretched_over_a_sentence_that_fits_nowhere(speech_data):
    recognizer, files = Recognizer(["unlock the door"]), sorted(speech_data.glob("learners/*.flac"))
    assert max(recognizer.recognize(file).confidence for file in files[::8]) < 0.05


def test_hardly_any_wrong_order_looks_sure(heard):
    assert heard("orders off the menu", 2).counted(SURE).mean() <= 0.02


def test_orders_come_through_a_television_and_few_near_misses_do(sets, speech_data):
    rooms, recognizer_of = Rooms(speech_data, "television"), cache(Recognizer)
    orders, misses = (
        outcomes(in_rooms(sets[name][::4], rooms), recognizer_of).counted().mean()
        for name in ("orders", "orders off the menu")
    )
    assert orders >= 0.8
    assert misses <= 0.15


def test_a_call_to_an_unlisted_name_seldom_goes_to_a_listed_one(speech_data, tmp_path):
    both = directory_trials(speech_data, tmp_path)
    listed, unlisted = (outcomes(own, cache(Recognizer)).counted().mean() for own in both)
    assert listed >= 0.9
    assert unlisted <= 0.12


def test_few_spelled_names_are_taken_wrongly(speech_data):
    right, wrong = caller_counts(sorted(speech_data.glob("callers/names/*.flac")), "spelling")
    assert right >= 12
    assert wrong <= 6


def test_dictation_keeps_its_word_error(speech_data):
    files = sorted((speech_data / "read").glob("*.flac"))[::2]
    assert dictation_error(files, lm=speech_data / "read/trigram.arpa.gz") <= 22
