import numpy as np

from summit_fst.acoustic.neural_model import NeuralModel
from summit_fst.training.neural.stage import averaged


def test_averaging_takes_the_mean_of_each_weight_and_leaves_the_rounds_as_they_were():
    rounds = [NeuralModel(None, {"bias": np.float32(values)}) for values in ([1, -2], [3, 6])]
    mean = averaged(rounds).weights["bias"]
    assert mean.tolist() == [2, 2]
    assert mean.dtype == np.float32
    averaged(rounds[:1]).weights["bias"][0] += 1
    assert rounds[0].weights["bias"].tolist() == [1, -2]
