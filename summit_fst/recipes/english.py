"""The English models: a first small network from nothing, then the two that are shipped."""

from collections.abc import Sequence
from pathlib import Path

from summit_fst.acoustic.network_inputs import encoder_arrays
from summit_fst.acoustic.neural_model import NeuralModel
from summit_fst.corpora.cmudict import cmudict_lexicon, cmudict_notice
from summit_fst.corpora.corpus import Corpus
from summit_fst.errors import SummitError
from summit_fst.formats.language.arpa import NGrams
from summit_fst.formats.language.lexicon import Lexicon
from summit_fst.formats.text.files import read_text, word_key
from summit_fst.formats.transcripts.by_id import read_kaldi_text
from summit_fst.formats.transcripts.kaldi import Utterance
from summit_fst.language.letter_to_sound import LetterToSound
from summit_fst.language.pronouncer import Pronouncer
from summit_fst.models.folder import Model, check_replaceable, open_model
from summit_fst.recipes.english_networks import EnglishNetworks
from summit_fst.recipes.english_speech import EnglishSpeech, read_speech
from summit_fst.recipes.english_verifier import FOLDERS, finish_models
from summit_fst.recipes.experiment import Experiment, RecipeOptions
from summit_fst.recipes.general_ngram import general_ngrams
from summit_fst.training.data import TrainingData
from summit_fst.training.letter_to_sound import train_letter_to_sound

_NOISE_SUFFIXES = (".flac", ".mp3", ".ogg", ".wav")


def run(experiment: Experiment) -> None:
    options = experiment.options
    check_replaceable(options.exp / FOLDERS["english-large"])
    noise, notices = _noise_files(options.extras.get("noise")), _notices(options.files)
    speech = read_speech(options.corpus, options.extras)
    if networks := options.extras.get("networks"):
        finish_models(experiment, [Model(networks / name) for name in FOLDERS], speech, noise)
        return
    if "first" in options.extras:
        first = _small_network(options.extras["first"])
        lexicon = _with_guesses(first.lexicon, speech.train, first.letter_to_sound)
        ngrams = _ngrams(options, speech, first.lexicon)
    else:
        dictionary = cmudict_lexicon()
        letter_to_sound = train_letter_to_sound(dictionary)
        lexicon = _with_guesses(dictionary, speech.train, letter_to_sound)
        corpus = experiment.prepare(Corpus("english", speech.train, [], {}, lexicon))
        speech, lexicon = speech._replace(train=list(corpus.train)), corpus.lexicon
        ngrams = _ngrams(options, speech, lexicon)
        data = TrainingData(
            ", ".join(speech.corpora),
            speech.train,
            lexicon,
            ngrams=ngrams,
            letter_to_sound=letter_to_sound,
            notice=notices["small"],
            noise=noise,
        )
        experiment.train(data, "model-first" if options.config.network.enabled else "model")
        first = experiment.model
    speakers = len({utterance.speaker for utterance in speech.train})
    experiment.report(f"# {len(speech.train)} utterances, {speakers} speakers, {len(noise)} noises")
    if first.config.network.enabled:
        made = EnglishNetworks(experiment, first, speech, lexicon, ngrams, noise, notices).make()
        finish_models(experiment, made, speech, noise)


def _small_network(name: Path) -> Model:
    model = open_model(name)
    if not isinstance(model.acoustics, NeuralModel) or encoder_arrays(model.acoustics.weights):
        remedy = "Give first=english, or a model that was trained with system=neural."
        raise SummitError("this model is not a small network", remedy, name)
    return model


def _notices(files: Path) -> dict[str, str]:
    small = read_text(files / "credits.txt") + "\n" + cmudict_notice()
    return {"small": small, "large": read_text(files / "encoder-notice.txt") + "\n" + small}


def _noise_files(folder: Path | None) -> list[Path]:
    if folder is None:
        return []
    files = [
        path for path in folder.absolute().rglob("[!.]*") if path.suffix.lower() in _NOISE_SUFFIXES
    ]
    if not files:
        raise SummitError("there is no audio here", "Give a folder of noises.", folder)
    return sorted(files)


def _with_guesses(
    lexicon: Lexicon, utterances: Sequence[Utterance], letter_to_sound: LetterToSound | None
) -> Lexicon:
    phones = {phone for said in lexicon.values() for p in said for phone in p.phones}
    pronouncer = Pronouncer([lexicon], phones, lambda: letter_to_sound)
    missing = {word_key(word) for u in utterances for word in u.words} - lexicon.keys()
    return {**lexicon, **{word: pronouncer.pronounce(word) for word in sorted(missing)}}


def _ngrams(options: RecipeOptions, speech: EnglishSpeech, lexicon: Lexicon) -> NGrams:
    sentences = {utterance.id: utterance.words for utterance in speech.train}
    if text := options.extras.get("text"):
        sentences |= {id: line.words for id, line in read_kaldi_text(text).items()}
    return general_ngrams(lexicon, list(sentences.values()), options.extras.get("texts"))
