"""How often a phrase wakes us that is one sound or one word from the wake phrase.

Usage: python -m recipes.benchmark.near_wake FOLDER VOICE.onnx...

Piper says each phrase in each voice. FOLDER keeps the clips. It needs `pip install piper-tts`.
"""

import sys
from pathlib import Path

import numpy as np
import soundfile
import soxr

from summit_fst import Spotter

RATE = 16000
# Each wake phrase, with those that differ from it in one sound, and in one word.
PHRASES = {
    "hello marvin": (
        "hello martin|hello carvin|yellow marvin",
        "hello margin|hello kevin|hi marvin",
    ),
    "hey jarvis": ("hey harvis|hey marvis|hey jarvin", "hey travis|hey service|say jarvis"),
    "okay computer": ("okay commuter|okay computed", "okay consumer|my computer|okay compare"),
    "good morning kitchen": (
        "good warning kitchen|good morning kitten",
        "good evening kitchen|good morning chicken",
    ),
    "wake up robot": (
        "make up robot|take up robot|wake up rowboat",
        "wake up robert|pick up robot",
    ),
    "hey melissa": ("hey marissa|hey alissa", "hey vanessa|hey molasses"),
    "listen sunny": ("listen honey|listen money|listen sandy", "listen sally|mister sunny"),
}


def clip(folder, voice, text):
    path = folder / voice.stem / f"{text}.flac"
    if not path.exists():
        from piper import PiperVoice

        path.parent.mkdir(parents=True, exist_ok=True)
        speaker = PiperVoice.load(voice)
        for words in (
            own for wake, near in PHRASES.items() for own in "|".join([wake, *near]).split("|")
        ):
            (said,) = speaker.synthesize(words)
            samples = np.pad(
                soxr.resample(said.audio_float_array, said.sample_rate, RATE) / 2, RATE // 2
            )
            samples += np.random.default_rng(0).normal(0, 1e-3, len(samples))
            soundfile.write(path.with_stem(words), samples, RATE)
    return path


def main(folder, *voices):
    fired = {"The wake phrase itself": [], "One sound off": [], "One word off": []}
    for wake, near in PHRASES.items():
        spotter = Spotter(wake)
        for flags, texts in zip(fired.values(), (wake, *near), strict=True):
            flags += [
                bool(spotter.spot(clip(folder, voice, text)))
                for text in texts.split("|")
                for voice in voices
            ]
    for name, flags in fired.items():
        print(f"{name}: {sum(flags)} of {len(flags)} fire ({100 * np.mean(flags):.0f}%)")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
