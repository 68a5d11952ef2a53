"""The stages that make the near-voice network, from speech that needs no transcript."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soxr

from summit_fst.formats.arrays import read_arrays, write_arrays
from summit_fst.formats.transcripts.kaldi import Utterance, utterance_samples
from summit_fst.frontend.meter import STEP, STEP_SECONDS, steps_in
from summit_fst.frontend.spectrum import RATE
from summit_fst.fst.phone_loop import phone_loop
from summit_fst.models.folder import Model
from summit_fst.parallel import in_parallel
from summit_fst.search.decoder import Decoder
from summit_fst.training.features import audio_identity
from summit_fst.training.mixing.mixer import Mixer, read_noises
from summit_fst.training.near_voice.scenes import Scenes, Voice, voice
from summit_fst.training.stages import FEATURES, TRAINING, Stages, file_identity

_MOST_VOICES, _VOICE_SECONDS, _A_SPEAKER = 5000, 8, 6
_SCENE_SECONDS = (0.4, 0.8, 1.2, 2, 2.8, 4, 4, 5.2, 5.2, 6.4, 6.4, 8)
_BATCH_SECONDS, _BATCHES_A_VOICE, _EPOCHS = 100, 0.36, 5
_BABBLERS, _SHORTEST_PAUSE, _LEAST_SPEECH = 300, 0.12, steps_in(0.14)
_WEIGHTS, _SCENES = "near_voice.safetensors", "scenes.safetensors"


def near_voice_weights(
    stages: Stages, model: Model, speech: Sequence[Utterance], noise: Sequence[Path]
) -> Path:
    """`model` says where each recording holds speech."""
    chosen = _of_many_speakers(speech)

    def mix(out: Path) -> None:
        voices = _voices(model, chosen, stages.jobs)
        babblers = sorted(voices, key=lambda own: -own.is_speech.mean() * len(own.is_speech))
        babble = [own.steps.ravel().astype(np.float32) for own in babblers[:_BABBLERS]]
        mixer = Mixer(babble, read_noises(noise))

        def batch(number: int) -> dict[str, np.ndarray]:
            scenes, seconds = Scenes(voices, mixer, number), _SCENE_SECONDS
            length = seconds[number % len(seconds)]
            count = round(_BATCH_SECONDS / max(length, 2))
            examples = (scenes.example(steps_in(length)) for _ in range(count))
            inputs, targets = zip(*examples, strict=True)
            return {f"{number}.in": np.array(inputs, "f2"), f"{number}.out": np.array(targets)}

        numbers = range(round(_BATCHES_A_VOICE * len(voices)))
        batches = in_parallel(batch, numbers, stages.jobs, "Mixing scenes")
        write_arrays(out / _SCENES, {name: own for both in batches for name, own in both.items()})

    inputs = model.identity, audio_identity(chosen), [file_identity(file) for file in noise]
    scenes = stages.run(FEATURES, "near-voice-scenes", inputs, mix)

    def fit(out: Path) -> None:
        from summit_fst.training.near_voice.fitting import fitted_network

        arrays = read_arrays(scenes.folder / _SCENES)
        batches = [(arrays[f"{n}.in"], arrays[f"{n}.out"]) for n in range(len(arrays) // 2)]
        write_arrays(out / _WEIGHTS, fitted_network(batches, _EPOCHS).arrays())

    return stages.run(TRAINING, "near-voice", scenes.key, fit).folder / _WEIGHTS


def _of_many_speakers(speech: Sequence[Utterance]) -> list[Utterance]:
    """A speaker of single words gives one recording, and any other a few."""
    own: dict[str, list[Utterance]] = {}
    for place in np.random.default_rng(0).permutation(len(speech)):
        own.setdefault(speech[place].speaker, []).append(speech[place])
    few = (said[: 1 if len(said[0].words) == 1 else _A_SPEAKER] for said in own.values())
    return [utterance for said in few for utterance in said][:_MOST_VOICES]


def _voices(model: Model, utterances: Sequence[Utterance], jobs: int) -> list[Voice]:
    config, silence = model.config, model.config.phonology.silence
    observer, loop = model.acoustics.observer(config), phone_loop(model.phones, silence, False)
    decoder = Decoder(loop, model.acoustics.tying, silence, config.search)

    def labelled(number: int) -> Voice | None:
        speed = np.random.default_rng(number).uniform(0.88, 1.12)
        samples = utterance_samples(utterances[number])[: _VOICE_SECONDS * RATE]
        samples = soxr.resample(samples, RATE * speed, RATE)
        is_speech = np.zeros(len(samples) // STEP, bool)
        if len(is_speech) < _LEAST_SPEECH:
            return None
        heard = observer.observe(samples)
        (path,) = decoder.decode(heard)
        edges = observer.landmark_times(heard.graph)[path.landmarks]
        spans = np.column_stack([edges[:-1], edges[1:]])[path.phones != model.phones.index(silence)]
        is_bridged = spans[1:, 0] - spans[:-1, 1] < _SHORTEST_PAUSE
        spans[:-1, 1] = np.where(is_bridged, spans[1:, 0], spans[:-1, 1])
        for start, stop in np.rint(spans / STEP_SECONDS).astype(int):
            is_speech[start:stop] = True
        return voice(samples, is_speech) if is_speech.sum() >= _LEAST_SPEECH else None

    found = in_parallel(labelled, range(len(utterances)), jobs, "Finding speech")
    return [own for own in found if own]
