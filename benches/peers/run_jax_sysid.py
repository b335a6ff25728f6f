"""jax-sysid in 64 bits: Adam, then L-BFGS, and the start with the least training error.

A static block is x plus eight tanh units. `neural` is a linear state space plus five sigmoid units
in each of its two equations, the form that the package's own guide recommends.
"""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax_sysid.models import LinearModel, Model
from task import Array, Simulator, run

jax.config.update("jax_enable_x64", True)
UNITS = 8
# The package passes `x`, `u` and `params` by name.
Normal = Callable[..., Array]


def curve(x: Any, weights: list[Any]) -> Any:
    inner, bias, outer = weights
    return x + outer @ jnp.tanh(inner @ x + bias)


def curve_start(normal: Normal) -> list[Array]:
    return [normal(1.0, UNITS, 1), normal(1.0, UNITS), normal(0.01, 1, UNITS)]


def linear_start(n: int, normal: Normal) -> list[Array]:
    return [0.5 * np.eye(n), normal(0.3, n, 1), normal(0.3, 1, n), normal(0.01, 1, 1)]


def wiener_hammerstein(n: int, normal: Normal) -> Model:
    def inner(x: Any, u: Any, params: list[Any]) -> Any:
        p = params
        return curve(p[2] @ x[:n] + p[3] @ u, p[8:11])

    def update(x: Any, u: Any, params: list[Any]) -> Any:
        p = params
        return jnp.concatenate([p[0] @ x[:n] + p[1] @ u, p[4] @ x[n:] + p[5] @ inner(x, u, p)])

    def output(x: Any, u: Any, params: list[Any]) -> Any:
        p = params
        return p[6] @ x[n:] + p[7] @ inner(x, u, p) + p[11]

    model = Model(2 * n, 1, 1, state_fcn=jax.jit(update), output_fcn=jax.jit(output))
    filters = linear_start(n, normal) + linear_start(n, normal)
    model.init(params=[*filters, *curve_start(normal), np.zeros(1)])
    return model


def feedback(n: int, normal: Normal) -> Model:
    def output(x: Any, u: Any, params: list[Any]) -> Any:
        p = params
        return p[2] @ x + p[3] @ u + p[8]

    def update(x: Any, u: Any, params: list[Any]) -> Any:
        p = params
        return p[0] @ x + p[1] @ u + p[7] @ curve(output(x, u, p), p[4:7])

    model = Model(n, 1, 1, state_fcn=jax.jit(update), output_fcn=jax.jit(output))
    loop = [*curve_start(normal), normal(0.1, n, 1), np.zeros(1)]
    model.init(params=linear_start(n, normal) + loop)
    return model


def neural(n: int, normal: Normal, inputs: int, outputs: int) -> Model:
    def update(x: Any, u: Any, params: list[Any]) -> Any:
        p = params
        return p[0] @ x + p[1] @ u + p[5] @ jax.nn.sigmoid(p[3] @ x + p[4] @ u + p[6]) + p[7]

    def output(x: Any, u: Any, params: list[Any]) -> Any:
        p = params
        return p[2] @ x + p[9] @ jax.nn.sigmoid(p[8] @ x + p[10]) + p[11]

    model = Model(n, outputs, inputs, state_fcn=jax.jit(update), output_fcn=jax.jit(output))
    linear = [0.5 * np.eye(n), normal(0.1, n, inputs), normal(0.1, outputs, n)]
    in_state = [normal(0.1, 5, n), normal(0.5, 5, inputs), normal(0.5, n, 5)]
    in_state += [np.zeros(5), np.zeros(n)]
    in_output = [normal(0.5, 5, n), normal(0.5, outputs, 5), np.zeros(5), np.zeros(outputs)]
    model.init(params=linear + in_state + in_output)
    return model


BLOCKS = {"wiener-hammerstein": wiener_hammerstein, "feedback": feedback}


def fit(u: Array, y: Array, options: Namespace) -> Simulator:
    # Its time grows with the samples, and this many already take a minute for each start.
    u, y, random = u[:20_000], y[:20_000], np.random.default_rng(options.seed)

    def normal(size: float, *shape: int) -> Array:
        return size * random.standard_normal(shape)

    def fitted() -> tuple[float, Model]:
        if options.structure == "linear":
            model = LinearModel(options.order, y.shape[1], u.shape[1], feedthrough=True)
        elif options.structure == "neural":
            model = neural(options.order, normal, u.shape[1], y.shape[1])
        else:
            model = BLOCKS[options.structure](options.order, normal)
        model.loss(rho_x0=options.ridge, rho_th=options.ridge)
        model.optimization(adam_epochs=options.adam, lbfgs_epochs=options.lbfgs, iprint=-1)
        model.fit(y, u)
        error = float(np.mean((model.predict(model.x0, u)[0] - y) ** 2))
        return (np.inf if np.isnan(error) else error), model

    _, best = min((fitted() for _ in range(options.starts)), key=lambda pair: pair[0])

    def simulate(inputs: Array, window: Array) -> Array:
        state = best.learn_x0(inputs[: len(window)], window, LBFGS_refinement=True, verbosity=False)
        return np.asarray(best.predict(state, inputs)[0])

    return simulate


run(fit, structure="linear", order=2, starts=1, adam=1000, lbfgs=1000, ridge=1e-4)
