"""The two English networks, from a first one: the large learns, and then teaches the small."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from summit_fst.acoustic.encoder import Encoder
from summit_fst.acoustic.neural_model import NeuralModel, NeuralObserver
from summit_fst.conf.compose import compose_system
from summit_fst.conf.schema import Config
from summit_fst.formats.arrays import arrays_digest, read_arrays, write_arrays
from summit_fst.formats.language.arpa import NGrams
from summit_fst.formats.language.lexicon import Lexicon
from summit_fst.formats.transcripts.kaldi import Utterance, utterance_samples
from summit_fst.models.folder import Model, ModelParts, write_model
from summit_fst.recipes.english_speech import EnglishSpeech
from summit_fst.recipes.experiment import Experiment
from summit_fst.training.features import audio_identity
from summit_fst.training.neural.labelling import (
    LANDMARK_THRESHOLD,
    aligned_labels,
    recognized_labels,
)
from summit_fst.training.neural.rounds import (
    SILENCE_BONUS,
    LabelledSpeech,
    Rounds,
    favouring_silence,
    labelled,
)
from summit_fst.training.neural.stage import averaged
from summit_fst.training.pretrained.shipped import shipped_encoder
from summit_fst.training.pretrained.whisper import read_whisper
from summit_fst.training.stages import FEATURES, MODEL, file_identity
from summit_fst.training.transcripts import spoken_lexicon

_STANDARDIZING_UTTERANCES = 60
# More than a user's model gets: it keeps babble out of optional words.
_SILENCE_BONUS = {"small": 1.0, "large": 0.7}
_LATER_RATE = 0.3  # of the large network's first learning rate


def _later_rounds(
    rounds: Rounds, name: str, speech: LabelledSpeech, network: NeuralModel, rate: float = 1
) -> NeuralModel:
    first = rounds.config.network
    for number, epochs in enumerate(first.later_epochs, 2):
        later = replace(first, epochs=epochs, learning_rate=rate * first.learning_rate)
        network = rounds.fit(f"{name}-{number}", speech, later, network.weights, number)
    return network


@dataclass(frozen=True)
class EnglishNetworks:
    experiment: Experiment
    first: Model  # a small network, which also gives both models their lexicon and diphone classes
    speech: EnglishSpeech
    lexicon: Lexicon  # with every word of the transcripts
    ngrams: NGrams
    noise: Sequence[Path]
    notices: dict[str, str]  # for "small" and "large"

    def make(self) -> list[Model]:
        """The small one and the large."""
        stages, transcribed = self.experiment.stages, self._transcribed()
        large = self._model("large", *self._large(transcribed), transcribed)
        speech = transcribed
        if unlabelled := self.speech.untranscribed:
            label = partial(recognized_labels, large, unlabelled, stages.jobs)
            speech = speech.plus(labelled(stages, "taught", large.identity, unlabelled, label))
        small = self._model("small", *self._small(transcribed, speech), speech)
        taught = len(speech.labels) - len(transcribed.labels)
        self.experiment.report(f"# {taught} more utterances were labelled by the large model")
        return [small, large]

    def _large(self, speech: LabelledSpeech) -> tuple[NeuralModel, Config]:
        config = self._config("pretrained", "large")
        rounds = self._rounds(config, self._encoder())
        network = rounds.fit("large", speech, config.network)
        network = _later_rounds(rounds, "large", speech, network, _LATER_RATE)
        return rounds.tune("large-tuned", speech, network), config

    def _small(
        self, transcribed: LabelledSpeech, speech: LabelledSpeech
    ) -> tuple[NeuralModel, Config]:
        """The first round has the transcripts alone, and later ones the teacher too."""
        config = self._config("neural", "small")
        rounds = self._rounds(config)
        start = favouring_silence(self._first_network, self._silence, -SILENCE_BONUS)
        network = rounds.fit("small", transcribed, config.network, start.weights)
        network = _later_rounds(rounds, "small", speech, network)
        return averaged([network, start] if config.network.average_rounds else [network]), config

    @property
    def _first_network(self) -> NeuralModel:
        assert isinstance(self.first.acoustics, NeuralModel)
        return self.first.acoustics

    @property
    def _silence(self) -> int:
        return self.first.phones.index(self.first.config.phonology.silence)

    def _config(self, system: str, name: str) -> Config:
        options = self.experiment.options
        files = [options.files / "config.yaml", options.files / f"{name}.yaml"]
        return compose_system(system, options.overrides, files)

    def _rounds(self, config: Config, encoder: Encoder | None = None) -> Rounds:
        transition, stages = self._first_network.tying.transition[:, :, 0], self.experiment.stages
        coming = self.speech.untranscribed
        return Rounds(transition, self._silence, self.noise, config, stages, encoder, coming)

    def _transcribed(self) -> LabelledSpeech:
        stages, utterances = self.experiment.stages, self.speech.train
        lexicon = spoken_lexicon(utterances, self.lexicon)
        observer = NeuralObserver(self._first_network, LANDMARK_THRESHOLD)
        phonetics = self.first.phonetics(self.first.config)
        align = partial(aligned_labels, observer, lexicon, phonetics, utterances, stages.jobs)
        return labelled(stages, "aligned", (self.first.identity, lexicon), utterances, align)

    def _encoder(self) -> Encoder:
        if (path := self.experiment.options.extras.get("whisper")) is None:
            return shipped_encoder()
        train = self.speech.train
        sample: Sequence[Utterance] = train[:: max(len(train) // _STANDARDIZING_UTTERANCES, 1)]

        def make(out: Path) -> None:
            encoder = read_whisper(path, [utterance_samples(u) for u in sample])
            write_arrays(out / "encoder.safetensors", encoder.arrays)

        inputs = file_identity(path), audio_identity(sample)
        product = self.experiment.stages.run(FEATURES, "encoder", inputs, make)
        return Encoder(read_arrays(product.folder / "encoder.safetensors"))

    def _model(
        self, name: str, network: NeuralModel, config: Config, speech: LabelledSpeech
    ) -> Model:
        trained_on = {
            "corpus": ", ".join(self.speech.corpora),
            "utterances": len(speech.labels),
            "speakers": len({u.speaker for u in speech.labels if u.words}),
        }
        parts = ModelParts(
            config,
            favouring_silence(network, self._silence, _SILENCE_BONUS[name]),
            self.first.phonetics(self.first.config),
            self.first.lexicon,
            self.ngrams,
            trained_on,
            self.first.letter_to_sound,
            self.notices[name],
        )
        ngrams = [arrays_digest(order._asdict()) for order in self.ngrams.orders]
        inputs = self.first.identity, arrays_digest(network.weights), config, ngrams, parts.notice
        made = self.experiment.stages.run(
            MODEL, name, inputs, lambda out: write_model(out / "model", parts)
        )
        return Model(made.folder / "model")
