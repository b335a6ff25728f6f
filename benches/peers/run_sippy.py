"""SIPPY's N4SID, with feedthrough. It has no initial-state estimate, so that is least squares.

Without an order, it takes the best on the last quarter of the training data.
"""

from argparse import Namespace

import numpy as np
from sippy_unipi import functionsetSIM, system_identification
from task import Array, Simulator, run


def of_order(u: Array, y: Array, order: int) -> Simulator:
    model = system_identification(y, u, "N4SID", SS_fixed_order=order, SS_D_required=True)

    def respond(inputs: Array, state: Array) -> Array:
        matrices = (model.A, model.B, model.C, model.D)
        _, outputs = functionsetSIM.SS_lsim_process_form(*matrices, inputs.T, state[:, None])
        return np.asarray(outputs.T)

    def simulate(inputs: Array, window: Array) -> Array:
        lags = range(len(window))
        observability = np.vstack([model.C @ np.linalg.matrix_power(model.A, k) for k in lags])
        free = window - respond(inputs[: len(window)], np.zeros(order))
        return respond(inputs, np.linalg.lstsq(observability, free.ravel())[0])

    return simulate


def fit(u: Array, y: Array, options: Namespace) -> Simulator:
    split = 3 * len(u) // 4

    def held_out(order: int) -> float:
        outputs = of_order(u[:split], y[:split], order)(u[split:], y[split : split + 50])
        return float(np.nan_to_num(np.mean((outputs - y[split:]) ** 2), nan=np.inf))

    return of_order(u, y, options.order or min([1, 2, 3, 4, 6, 10], key=held_out))


run(fit, order=0)
