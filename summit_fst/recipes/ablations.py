"""The lines of a RESULTS file that show what a part is worth: each system gets those of its own."""

from typing import Any

from summit_fst.conf.schema import Config
from summit_fst.segmentation.dendrogram import METRICS

# For these the other weights are tuned anew.
MIXTURE_ABLATIONS: dict[str, dict[str, Any]] = {
    "boundary_models_alone": {"search.segment_weight": 0.0},
    "segment_models_alone": {"search.boundary_weight": 0.0, "search.segment_weight": 0.4},
    "no_anti_phone": {"search.anti_phone": False},
}


def follows_1996(config: Config) -> bool:
    """Whether it has boundary models, segment models and an anti-phone."""
    return config.boundary.classifier == config.segment.classifier == "mixtures"


def early_ablations(config: Config) -> dict[str, dict[str, Any]]:
    """Changes that turn off, or exchange, each part of the 1989 and 1990 papers that is in use."""
    search, segmentation = config.search, config.segmentation
    switches = {
        "existence_weights": (
            config.boundary.classifier != "mixtures",
            "search.boundary_weight",
            0.0,
        ),
        "duration_scores": (search.duration_weight, "search.duration_weight", 0.0),
        "insertions": (search.insertions, "search.insertions", False),
        "deletions": (search.deletions, "search.deletions", False),
        "corrective_weights": (config.phonology.corrective, "phonology.corrective", False),
        "silence_pruning": (segmentation.prune_silence, "segmentation.prune_silence", False),
    }
    changes: dict[str, dict[str, Any]] = {
        f"no_{name}": {key: off} for name, (used, key, off) in switches.items() if used
    }
    for metric in METRICS if segmentation.network == "full" else ():
        changes[f"dendrogram_{metric}"] = {
            "segmentation.network": "dendrogram",
            "segmentation.metric": metric,
        }
    return changes
