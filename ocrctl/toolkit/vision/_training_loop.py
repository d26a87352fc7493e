"""Training a torch network in steps, with checkpoints. It needs the `train` extra."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from ocrctl import InputError, TrainingData

WARM_UP, COOL_DOWN = 0.02, 0.7  # shares of the steps over which the rate rises from 0, and falls back
DECAY = 0.1
SAVE_EVERY = 60.0  # seconds
CHECKS = 10


@contextmanager
def _without_denormals() -> Iterator[None]:
    """Flush denormals to zero: CTC makes many, and they slow a CPU. The setting is per thread, so it is restored."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)


@_without_denormals()
def fit(
    network: nn.Module,
    loss_at: Callable[[int], Tensor],
    data: TrainingData,
    *,
    steps: int,
    rate: float,
    check: Callable[[], str] | None = None,
) -> None:
    """Train for `steps` steps with a warm-up and a linear decay, and leave the network in evaluation mode.

    `loss_at` must depend only on the network and the step's number, so that a resumed run ends with the same weights as
    an uninterrupted one. `check` evaluates the network at intervals and returns a message for the progress line.
    """
    optimiser = _Optimiser(network)
    state = {**network.state_dict(), **optimiser.state}
    first = _restore(state, data.checkpoint) if data.checkpoint and data.checkpoint.exists() else 0
    saved, found, mean = time.monotonic(), "", None
    for step in range(first, steps):
        network.train()
        torch.manual_seed(step)
        loss = loss_at(step)
        torch.autograd.backward(loss)
        share = min((step + 1) / (WARM_UP * steps), 1, (steps - step) / (COOL_DOWN * steps))
        optimiser.step(rate * share, step + 1)
        mean = loss.item() if mean is None else 0.98 * mean + 0.02 * loss.item()
        if check and (step + 1) * CHECKS // steps > step * CHECKS // steps:
            network.eval()
            with torch.no_grad():
                found = f"; {check()}"
        if data.checkpoint and (time.monotonic() - saved > SAVE_EVERY or step + 1 == steps):
            _save(state, step + 1, data.checkpoint)
            saved = time.monotonic()
        try:
            data.progress(step + 1, steps, f"loss {mean:.3f}{found}")
        except KeyboardInterrupt:  # between steps, where nothing need be lost
            if data.checkpoint:
                _save(state, step + 1, data.checkpoint)
            raise
    network.eval()


class _Optimiser:
    """Muon for the hidden layers, and Adam for biases, norms and layers with few inputs or named `head`.

    torch's own Muon takes no convolutions, and works in bfloat16, which most CPUs only emulate.
    """

    def __init__(self, network: nn.Module) -> None:
        self._weights = {name: weight for name, weight in network.named_parameters() if weight.requires_grad}
        self.state = {
            f"{moment}/{name}": torch.zeros_like(weight)
            for name, weight in self._weights.items()
            for moment in ("mean", "square")
        }

    @torch.no_grad()
    def step(self, rate: float, count: int) -> None:
        nn.utils.clip_grad_norm_(self._weights.values(), 5.0)
        for name, weight in self._weights.items():
            if (slope := weight.grad) is None:
                continue
            mean = self.state[f"mean/{name}"].lerp_(slope, 0.1)
            if weight.ndim > 1 and min(len(weight), weight[0].numel()) >= 32 and "head" not in name:
                change = _orthogonal(slope.lerp(mean, 0.9).flatten(1)).view(weight.shape) + DECAY * weight
            else:
                square = self.state[f"square/{name}"].lerp_(slope * slope, 0.01)
                change = mean / (1 - 0.9**count) / ((square / (1 - 0.99**count)).sqrt() + 1e-8)
            weight.sub_(change, alpha=rate)
            weight.grad = None


def _orthogonal(matrix: Tensor) -> Tensor:
    """Orthogonalise a matrix approximately by Newton–Schulz iteration, and scale it to the size of an Adam update."""
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonal(matrix.T).T.contiguous()
    matrix = matrix / (torch.linalg.norm(matrix) + 1e-12)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = torch.addmm(matrix, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), matrix, beta=3.4445)
    return matrix.mul_(0.2 * matrix.shape[1] ** 0.5)


def _save(state: dict[str, Tensor], steps: int, path: Path) -> None:
    partial = path.with_name(f"{path.name}.part")
    with partial.open("wb") as file:
        np.savez(file, allow_pickle=False, steps=steps, **{name: tensor.numpy() for name, tensor in state.items()})
    partial.replace(path)


def _restore(state: dict[str, Tensor], path: Path) -> int:
    try:
        with np.load(path) as saved:
            for name, tensor in state.items():
                tensor.copy_(torch.from_numpy(saved[name]))
            return int(saved["steps"])
    except Exception:  # on damaged data, zipfile and numpy raise nearly every kind
        raise InputError(f"the checkpoint {path} is damaged; delete it to start again") from None
