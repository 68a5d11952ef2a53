import numpy as np
import pytest

from summit_fst import Recognizer
from summit_fst.acoustic.table import excerpt
from summit_fst.recognition.engine import engine_of
from summit_fst.search.live_pass import LivePass
from tests.support.scenes import SAID, clip


def until(heard, landmarks):
    return heard._replace(graph=heard.graph._replace(frame=heard.graph.frame[:landmarks]))


def test_a_pass_in_steps_with_others_taken_back_finds_what_one_pass_does():
    engine = engine_of(Recognizer("lights"))
    heard, other = (
        engine.verifier.scorer.observe(clip(name)).heard for name in ("lights", "chatter")
    )
    count, live = len(heard.graph.frame), LivePass(engine.decoder.first_pass())
    wrong = heard._replace(boundary=other.boundary)
    for landmarks in range(5, count, 7):
        live.advance(until(heard, landmarks))
        with live.ahead(until(wrong, min(landmarks + 9, count, len(other.graph.frame)))):
            pass
        assert live.best_path(is_over=True).ends[-1] == landmarks - 1
    live.advance(heard)
    (found,) = engine.decoder.best(live.word_graph(count - 1), 1)
    (expected,) = engine.decoder.decode(excerpt(heard, 0, count - 1))
    assert (" ".join(found.text), found.cost) == (SAID, pytest.approx(expected.cost, abs=1e-3))
    path = live.best_path(is_over=True)
    assert path.acoustic_costs.sum() == pytest.approx(expected.acoustic_costs.sum(), abs=1e-2)
    assert np.array_equal(np.unique(np.r_[0, path.ends]), expected.landmarks)
