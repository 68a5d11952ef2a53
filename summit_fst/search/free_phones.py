"""The models of any phone after any other, for the searches that need no compiled graph."""

from typing import NamedTuple

import numpy as np

from summit_fst.acoustic.tying import Tying
from summit_fst.fst.phone_loop import PHONE_COST


class FreePhones(NamedTuple):
    """Each phone stands in for its own right context."""

    transition: np.ndarray  # [phone, left]
    internal: np.ndarray
    segment: np.ndarray
    cost: np.ndarray
    silence: int


def free_phones(tying: Tying, silence: int) -> FreePhones:
    phone, left = np.indices((tying.phones, tying.phones))
    transition, internal, segment = (m.astype(np.int32) for m in tying.models(left, phone, phone))
    costs = np.where(np.arange(tying.phones) == silence, 0, PHONE_COST)
    own = (models[:, silence].copy() for models in (internal, segment))
    return FreePhones(transition, next(own), next(own), costs, silence)
