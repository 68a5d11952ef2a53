import pytest
import torch

from summit_fst.activity.network import NearVoiceNetwork, network_inputs, step_energies
from summit_fst.training.near_voice.fitting import Network
from tests.support.scenes import command


def test_recognition_computes_what_training_does():
    torch.manual_seed(0)
    network, energies = Network(), step_energies(command())[:91]
    with torch.no_grad():
        expected = network(torch.from_numpy(network_inputs(energies))[None])[0, :91].sigmoid()
    computed = NearVoiceNetwork(network.arrays()).probabilities(energies)
    assert computed == pytest.approx(expected.numpy(), abs=0.005)
    assert computed.std() > 0.02
