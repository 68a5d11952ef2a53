import numpy as np
import pytest
import torch
from torch.nn import functional

from summit_fst.acoustic.encoder import Encoder
from summit_fst.acoustic.network_inputs import MARGIN
from summit_fst.acoustic.neural_model import NeuralModel
from summit_fst.errors import SummitError
from summit_fst.formats.arrays import write_arrays
from summit_fst.training.pretrained.blending import blended
from summit_fst.training.pretrained.learning_encoder import LearningEncoder, encoder_inputs
from summit_fst.training.pretrained.whisper import in_8_bits, read_whisper

WIDTH, LAYERS, RATE = 128, 3, 16000


@pytest.fixture(scope="module")
def weights():
    """Random, under the names that Hugging Face gives them."""
    shapes = {"conv1": (WIDTH, 80, 3), "conv2": (WIDTH, WIDTH, 3)}
    for layer in (f"layers.{number}" for number in range(LAYERS)):
        shapes |= {f"{layer}.self_attn.{p}_proj": (WIDTH, WIDTH) for p in ("q", "k", "v", "out")}
        shapes |= {f"{layer}.fc1": (2 * WIDTH, WIDTH), f"{layer}.fc2": (WIDTH, 2 * WIDTH)}
        shapes |= {f"{layer}.{part}_layer_norm": (WIDTH,) for part in ("self_attn", "final")}
    random, made = np.random.default_rng(0), {}
    for name, shape in shapes.items():
        made[f"{name}.weight"] = random.normal(len(shape) == 1, 0.08, shape).astype(np.float32)
        if not name.endswith("k_proj"):
            made[f"{name}.bias"] = random.normal(0, 0.1, shape[0]).astype(np.float32)
    return made


@pytest.fixture(scope="module")
def encoder(weights, tmp_path_factory):
    folder = tmp_path_factory.mktemp("whisper")
    write_arrays(
        folder / "model.safetensors", {f"model.encoder.{k}": v for k, v in weights.items()}
    )
    return read_whisper(folder, [noise(2)])


def noise(seconds):
    return np.random.default_rng(1).normal(0, 0.1, seconds * RATE).astype(np.float32)


def plain_transformer(weights, frames):
    def part(name):
        return [
            torch.tensor(weights[k]) for k in (f"{name}.weight", f"{name}.bias") if k in weights
        ]

    values = functional.gelu(functional.conv1d(torch.tensor(frames.T), *part("conv1"), padding=1))
    values = functional.gelu(functional.conv1d(values, *part("conv2"), stride=2, padding=1)).T
    angles = torch.outer(torch.arange(len(values)), 1e4 ** -torch.linspace(0, 1, WIDTH // 2))
    values = values + torch.hstack([angles.sin(), angles.cos()])
    for layer in (f"layers.{number}" for number in range(LAYERS)):
        normal = functional.layer_norm(values, [WIDTH], *part(f"{layer}.self_attn_layer_norm"))
        heads = [functional.linear(normal, *part(f"{layer}.self_attn.{p}_proj")) for p in "qkv"]
        heads = [own.view(len(values), -1, 64).transpose(0, 1) for own in heads]
        mixed = functional.scaled_dot_product_attention(*heads).transpose(0, 1).flatten(1)
        values = values + functional.linear(mixed, *part(f"{layer}.self_attn.out_proj"))
        normal = functional.layer_norm(values, [WIDTH], *part(f"{layer}.final_layer_norm"))
        wide = functional.gelu(functional.linear(normal, *part(f"{layer}.fc1")))
        values = values + functional.linear(wide, *part(f"{layer}.fc2"))
    return functional.layer_norm(values, [WIDTH]).numpy()


def test_without_its_padding_the_encoder_is_a_plain_transformer_to_8_bits(weights, encoder):
    arrays = {k: v - 1e4 if k.endswith(".offsets") else v for k, v in encoder.arrays.items()}
    arrays |= {"output.2.gain": np.ones(WIDTH, "f4"), "output.2.shift": np.zeros(WIDTH, "f4")}
    frames = np.random.default_rng(2).normal(size=(60, 80)).astype(np.float32)
    error = Encoder(arrays).window(frames)[:, -WIDTH:] - plain_transformer(weights, frames)
    assert np.sqrt(np.mean(error**2)) < 0.03


@pytest.mark.parametrize("samples", [1, 700, 12 * RATE, 31 * RATE + 5])
def test_audio_of_any_length_gets_a_vector_for_each_grid_point(encoder, samples):
    vectors = encoder.encode(noise(32)[:samples], 3)
    assert vectors.shape == (samples // 320 + 6, 3 * WIDTH) and np.isfinite(vectors).all()


def test_the_learning_encoder_hears_clips_end_to_end_as_the_plain_one_hears_each(encoder):
    clips = [noise(1)[:5000], noise(2)]
    inputs = torch.tensor(np.vstack([encoder_inputs(clip) for clip in clips]))
    apart = np.vstack([encoder.encode(clip, MARGIN) for clip in clips])
    assert np.abs(LearningEncoder(encoder)(inputs).detach().numpy() - apart).max() < 0.01


def test_what_the_encoder_learned_is_exported(encoder):
    learning, inputs = LearningEncoder(encoder), torch.tensor(encoder_inputs(noise(1)))
    learning(inputs)[:, 0].sum().backward()
    torch.optim.Adam(learning.parameters(), lr=0.01).step()
    learned = learning(inputs).detach().numpy()
    exported, before = (e.encode(noise(1), MARGIN) for e in (Encoder(learning.export()), encoder))
    assert np.abs(exported - learned).mean() < 0.1 * np.abs(before - learned).mean()


def test_a_blend_lies_between_matrices_of_different_steps_and_nearer_the_tuned():
    def model(size):
        arrays = in_8_bits("a", np.array([[size, -size / 2]], "f4"), np.array([size], "f4"))
        return NeuralModel(None, arrays)

    weights = blended(model(2), model(1)).weights
    (size,) = weights["a.bias"]
    assert 1.5 < size < 2 and weights["a.weight"].dtype == np.int8
    assert np.allclose(weights["a.weight"] * weights["a.step"], [[size], [-size / 2]], atol=0.02)


def test_other_weights_are_refused(tmp_path):
    write_arrays(tmp_path / "model.safetensors", {"other": np.zeros(3)})
    with pytest.raises(SummitError, match="no Whisper encoder"):
        read_whisper(tmp_path, [])
