"""deepSI's SUBNET, with its default state and networks, trained by default as in its README.

The weights that simulate the end of the training data best are kept.
"""

import os
import tempfile
from argparse import Namespace

import deepSI as dsi
import numpy as np
import torch
from task import Array, Simulator, run


def fit(u: Array, y: Array, options: Namespace) -> Simulator:
    torch.manual_seed(options.seed)
    data = dsi.Input_output_data(u=np.ascontiguousarray(u), y=np.ascontiguousarray(y))
    # Its encoder can read no more outputs than a test gives.
    past = min(20, options.window)
    split = len(u) - np.clip(len(u) // 10, 3 * past, 1000)
    model = dsi.SUBNET(*dsi.get_nu_ny_and_auto_norm(data), nb=past, na=past, feedthrough=True)
    batch = min(options.batch, split - past - options.unroll)
    # It writes its checkpoints under the home folder.
    with tempfile.TemporaryDirectory() as home:
        os.environ["HOME"] = home
        train, check = data[:split], data[split:]
        dsi.fit(model, train, check, options.steps, options.unroll, batch, val_freq=100)

    def simulate(inputs: Array, window: Array) -> Array:
        first = len(window) - past
        known = np.vstack([window, np.zeros((len(inputs) - len(window), y.shape[1]))])
        with torch.no_grad():
            later = model.simulate(
                dsi.Input_output_data(u=inputs[first:].copy(), y=known[first:].copy())
            )
        return np.vstack([window[:first], later.y])

    return simulate


run(fit, steps=10_000, unroll=20, batch=256)
