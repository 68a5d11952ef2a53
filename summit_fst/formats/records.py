"""Dataclasses of arrays, as the named arrays of a file."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np


def record_arrays(records: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """Each field under the name RECORD.FIELD. A record that is None leaves nothing."""
    return {
        f"{name}.{field}": array
        for name, record in records.items()
        if record is not None
        for field, array in vars(record).items()
    }


def read_record(arrays: Mapping[str, np.ndarray], name: str, *kinds: type) -> Any:
    """As the first of `kinds` whose fields are all there, or None."""
    for kind in kinds:
        keys = [f"{name}.{field.name}" for field in fields(kind)]
        if all(key in arrays for key in keys):
            return kind(*(arrays[key] for key in keys))
    return None
