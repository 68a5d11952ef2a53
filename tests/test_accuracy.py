"""The English model on fixed slices of real speech. Each floor is a little under its figure."""

import json

import numpy as np
import soundfile

from summit_fst import Recognizer
from summit_fst.evaluation.error_rate import ErrorCounts, count_errors

DIGITS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]


def understood(speech_data, change):
    folder = speech_data / "coffee"
    recognizer, labels = (
        Recognizer(folder / "coffee.jsgf"),
        json.loads((folder / "labels.json").read_text()),
    )
    heard = {
        name: recognizer.recognize((change(soundfile.read(folder / f"{name}.flac")[0]), 16000))
        for name in labels
    }
    return np.mean([heard[name].slots == slots for name, slots in labels.items()])


def test_orders_get_their_slots(speech_data):
    assert understood(speech_data, lambda samples: samples) >= 0.97


def test_orders_get_their_slots_through_babble(speech_data):
    babble = soundfile.read(speech_data / "noise/babble.flac")[0]

    def mixed(samples):
        """Only 8 dB under the mean power of the whole recording."""
        return samples / samples.std() + 0.4 * np.resize(babble, len(samples)) / babble.std()

    assert understood(speech_data, mixed) >= 0.77


def test_closely_trimmed_digits_are_recognized(speech_data):
    recognizer, files = (
        Recognizer(speech_data / "digits/digit.jsgf"),
        (speech_data / "digits").glob("*.flac"),
    )
    assert (
        np.mean([recognizer.recognize(file).text == DIGITS[int(file.name[0])] for file in files])
        >= 0.92
    )


def test_read_sentences_and_noises_are_not_taken_for_commands(speech_data):
    sounds = sorted((speech_data / "read").glob("*.flac"))[::4]
    sounds += [
        soundfile.read(file, frames=64000) for file in (speech_data / "noise").glob("*.flac")
    ]
    for grammar in ("coffee/coffee.jsgf", "digits/digit.jsgf"):
        recognizer = Recognizer(speech_data / grammar)
        assert [sound for sound in sounds if recognizer.recognize(sound).status == "match"] == []


def test_dictation_keeps_its_word_error(speech_data):
    recognizer, total = Recognizer(lm=speech_data / "read/trigram.arpa.gz"), ErrorCounts()
    for file in sorted((speech_data / "read").glob("*.flac"))[::2]:
        total += count_errors(
            file.with_suffix(".txt").read_text().split(), recognizer.recognize(file).text.split()
        )
    assert total.percent <= 22
