"""Training's networks in PyTorch against the app's in numpy, and the stream of excerpts that they learn from."""

import numpy as np
import pytest
import torch

from pcg_desktop.analysis.beats import network, pooled_evidence
from pcg_desktop.analysis.beats.frontend import INPUTS
from pcg_desktop.training.data.datasets import load_all
from pcg_desktop.training.data.excerpt_stream import ExcerptStream
from pcg_desktop.training.data.folds import EVALUATION_FOLDS, SHIPPED
from pcg_desktop.training.fitting import network as fitting
from pcg_desktop.training.fitting import torch_network
from pcg_desktop.training.fitting.muon import Muon


@pytest.fixture
def weights():
    rng = np.random.default_rng(0)
    start = fitting.new_network(rng, width=12)
    return {name: each + rng.normal(0, 0.05, each.shape).astype(np.float32) for name, each in start.items()}


def as_tensors(weights):
    return {name: torch.from_numpy(each) for name, each in weights.items()}


@pytest.mark.parametrize("frames", [3, 40, 200])
def test_the_app_s_network_gives_what_training_s_does(weights, frames):
    inputs = np.random.default_rng(frames).normal(size=(2, frames, INPUTS)).astype(np.float32)
    theirs = torch_network.forward(as_tensors(weights), torch.from_numpy(inputs)).numpy()
    ours = network.forward(weights, inputs.transpose(1, 0, 2).copy())
    assert ours.transpose(1, 0, 2) == pytest.approx(theirs, abs=1e-3)


def test_the_app_pools_the_evidence_as_training_does(weights):
    rng = np.random.default_rng(0)
    clues, shares = rng.normal(size=(50, 16)).astype(np.float32), rng.random((50, 4), np.float32)
    theirs = fitting.pooled_evidence(as_tensors(weights), torch.from_numpy(clues[None]), torch.from_numpy(shares[None]))
    assert pooled_evidence.pooled_evidence(weights, clues, shares) == pytest.approx(theirs[0].numpy(), abs=1e-4)


def test_our_muon_steps_as_pytorch_s_does():
    rng = np.random.default_rng(0)
    start = rng.normal(size=(24, 8)).astype(np.float32)
    ours, theirs = (torch.tensor(start, requires_grad=True) for _ in range(2))
    optimisers = (
        Muon([ours], 0.1, 0.05, 0.9),
        torch.optim.Muon([theirs], 0.1, 0.05, 0.9, adjust_lr_fn="match_rms_adamw"),
    )
    for _ in range(4):
        gradient = rng.normal(size=start.shape).astype(np.float32)
        ours.grad, theirs.grad = torch.tensor(gradient), torch.tensor(gradient)
        for each in optimisers:
            each.step()
    assert (ours - theirs).norm() < 0.05 * (theirs - torch.tensor(start)).norm()


def test_a_fold_learns_nothing_from_what_it_holds_out_and_nothing_from_its_neighbour(data, monkeypatch):
    recordings, fold = load_all(data)[::9], EVALUATION_FOLDS[1]
    (alone,) = fitting.fit_networks(ExcerptStream(recordings, (), 0), [fold], 2, 0)
    _, beside = fitting.fit_networks(ExcerptStream(recordings, (), 0), [SHIPPED, fold], 2, 0)
    assert all(np.array_equal(alone[name], beside[name]) for name in alone)

    read, samples = set(), type(recordings[0]).samples
    stream = ExcerptStream(recordings, (), 1)
    monkeypatch.setattr(type(recordings[0]), "samples", property(lambda each: read.add(each) or samples.fget(each)))
    for step in range(4):
        stream.batch(step, fold, np.random.default_rng(step))
    assert read and not any(map(fold.holds_out, read))
