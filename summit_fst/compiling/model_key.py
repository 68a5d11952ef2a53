"""What a compiled graph takes from a model, so that models which agree in it share the cache."""

from summit_fst.conf.schema import Config
from summit_fst.fst.store import context_digest
from summit_fst.models.folder import Model, open_model


def model_key(model: Model, config: Config) -> tuple[object, ...]:
    """All that `GraphBuilder` reads of the two, but for the limits, which a grammar's key holds."""
    return (
        model.language_digests,
        model.can_guess or open_model().language_digests,  # The English model lends it words.
        model.phonetics(config),
        config.phonology.weights,
        context_digest(model.acoustics.tying.context_classes()),
    )
