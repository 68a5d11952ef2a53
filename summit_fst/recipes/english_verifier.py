"""The last stages of the English models: the near-voice network, the calibrations, the package."""

from collections.abc import Sequence
from pathlib import Path

import yaml

from summit_fst.formats.arrays import read_arrays
from summit_fst.formats.atomic import atomic_folder
from summit_fst.formats.text.files import read_text
from summit_fst.models.amending import add_near_voice, copy_whole, set_calibration, share_files
from summit_fst.models.folder import Model, check_replaceable
from summit_fst.recipes.english_speech import EnglishSpeech
from summit_fst.recipes.experiment import Experiment
from summit_fst.training.calibration.stage import calibrate
from summit_fst.training.features import audio_identity
from summit_fst.training.near_voice.stage import near_voice_weights
from summit_fst.training.stages import MODEL, file_identity

FOLDERS = {"english": "model", "english-large": "model-large"}  # by the name that each ships under


def finish_models(
    experiment: Experiment, models: Sequence[Model], speech: EnglishSpeech, noise: Sequence[Path]
) -> None:
    """`models` are the small and the large one. `package` gets them as they are shipped."""
    stages, options = experiment.stages, experiment.options
    weights = near_voice_weights(stages, models[0], speech.train + speech.untranscribed, noise)
    seam_costs = yaml.safe_load(read_text(options.files / "seam_costs.yaml"))

    def make(out: Path) -> None:
        folders = [out / name for name in FOLDERS]
        for model, folder in zip(models, folders, strict=True):
            copy_whole(model, folder)
            add_near_voice(folder, read_arrays(weights))
        calibrate(folders, [*map(Model, folders)], speech.held_out, stages.jobs, noise)
        for folder in folders:
            if calibration := Model(folder).calibration:
                set_calibration(folder, calibration | {"seam_costs": seam_costs[folder.name]})

    held_out = audio_identity(speech.held_out), [own.words for own in speech.held_out]
    files = [file_identity(file) for file in (weights, *noise)]
    inputs = [model.identity for model in models], held_out, files, seam_costs
    made = stages.run(MODEL, "calibrated", inputs, make).folder
    for name, folder in FOLDERS.items():
        for out in options.exp / folder, options.exp / "package" / name:
            check_replaceable(out)
            with atomic_folder(out) as scratch:
                copy_whole(Model(made / name), scratch)
    share_files(*(options.exp / "package" / name for name in reversed(FOLDERS)))
