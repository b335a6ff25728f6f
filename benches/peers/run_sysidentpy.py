"""SysIdentPy's FROLS on a polynomial basis. Without a count of terms, BIC picks up to 20."""

from argparse import Namespace

import numpy as np
from sysidentpy.basis_function import Polynomial
from sysidentpy.model_structure_selection import FROLS
from sysidentpy.parameter_estimation import LeastSquares
from task import Array, Simulator, run


def advanced(inputs: Array) -> Array:
    """Its lags begin at 1, so this lets the present input act."""
    return np.vstack([inputs[1:], inputs[-1:]])


def fit(u: Array, y: Array, options: Namespace) -> Simulator:
    lags = list(range(1, options.lags + 1))

    def fitted(output: Array) -> FROLS:
        model = FROLS(
            ylag=lags,
            xlag=lags if u.shape[1] == 1 else [lags] * u.shape[1],
            order_selection=not options.terms,
            n_terms=options.terms or None,
            n_info_values=20,
            info_criteria="bic",
            estimator=LeastSquares(),
            basis_function=Polynomial(degree=options.degree),
        )
        model.fit(X=advanced(u), y=output[:, None])
        return model

    # It takes one output at a time.
    models = [fitted(output) for output in y.T]

    def simulate(inputs: Array, window: Array) -> Array:
        def of_output(i: int, model: FROLS) -> Array:
            first = len(window) - model.max_lag
            later = model.predict(X=advanced(inputs)[first:], y=window[first:, [i]])
            return np.vstack([window[:first, [i]], later])

        return np.hstack([of_output(i, model) for i, model in enumerate(models)])

    return simulate


run(fit, degree=2, lags=5, terms=0)
