"""SIPPY's N4SID, with feedthrough. It has no initial-state estimate, so that is least squares."""

from argparse import Namespace

import numpy as np
from sippy_unipi import functionsetSIM, system_identification
from task import Array, Simulator, run


def fit(u: Array, y: Array, options: Namespace) -> Simulator:
    model = system_identification(y, u, "N4SID", SS_fixed_order=options.order, SS_D_required=True)

    def respond(inputs: Array, state: Array) -> Array:
        matrices = (model.A, model.B, model.C, model.D)
        _, outputs = functionsetSIM.SS_lsim_process_form(*matrices, inputs.T, state[:, None])
        return np.asarray(outputs.T)

    def simulate(inputs: Array, window: Array) -> Array:
        lags = range(len(window))
        observability = np.vstack([model.C @ np.linalg.matrix_power(model.A, k) for k in lags])
        free = window - respond(inputs[: len(window)], np.zeros(options.order))
        return respond(inputs, np.linalg.lstsq(observability, free.ravel())[0])

    return simulate


run(fit, order=10)
