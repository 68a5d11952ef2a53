"""Settings that a trained model accepts, but that its kind of acoustics does not read."""

import logging
from collections.abc import Iterable

from summit_fst.conf.schema import Config

_log = logging.getLogger(__name__)


def warn_of_unused(keys: Iterable[str], trained: Config) -> None:
    if trained.network.enabled:
        kind, used = "a network", "network.landmark_threshold"
        unused = {"segmentation", "selection"}
    else:
        kind, used, unused = "mixtures", "segmentation.threshold", {"network"}
    if idle := [key for key in keys if key.partition(".")[0] in unused]:
        message = "%s: no effect on a model with %s, whose landmarks follow %s"
        _log.warning(message, ", ".join(idle), kind, used)
