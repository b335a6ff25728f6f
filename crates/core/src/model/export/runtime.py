"""The functions that an exported model calls; runtime.c has the same.

A section is exported if one of the names after its mark is called. `w` holds the state and the
signals, and `c` a block's constants.
"""

import math

import numpy as np
import numpy.typing as npt


# == polynomial spline saturation dead_zone table
def clamp(x: float, low: float, high: float) -> float:
    return low if x < low else high if x > high else x


# == polynomial
def polynomial(x: float, c: list[float], count: int) -> float:
    """c: the range, then the coefficients from the constant up."""
    at, value, term, rise = clamp(x, c[0], c[1]), 0.0, 1.0, 0.0
    for coefficient in c[2:count]:
        value += coefficient * (term + rise * (x - at))
        term, rise = term * at, rise * at + term
    return value


# == spline
def spline(x: float, c: list[float], count: int) -> float:
    """c: the range, then the coefficients of cubic B-splines."""
    pieces = count - 5
    position = (x - c[0]) * (pieces / (c[1] - c[0]))
    at = clamp(position, 0, pieces)
    first = int(at) if at < pieces else pieces - 1
    t = at - first
    s = 1 - t
    bases = s * s * s, 4 + t * t * (3 * t - 6), 4 + s * s * (3 * s - 6), t * t * t
    rises = -s * s, t * (3 * t - 4), s * (4 - 3 * s), t * t
    beyond = 0.5 * (position - at)
    return sum(c[2 + first + i] * (bases[i] / 6 + rises[i] * beyond) for i in range(4))


# == piecewise_linear table
def piece(x: float, knots: list[float]) -> int:
    return sum(knot <= x for knot in knots[1:-1])


# == piecewise_linear
def piecewise_linear(x: float, c: list[float], count: int) -> float:
    """c: the knots, then the values."""
    n = count // 2
    i = piece(x, c[:n])
    return c[n + i] + (c[n + i + 1] - c[n + i]) / (c[i + 1] - c[i]) * (x - c[i])


# == logistic
def logistic(x: float, c: list[float]) -> float:
    return c[0] + (c[1] - c[0]) / (1 + math.exp(min(-c[3] * (x - c[2]), 700)))


# == saturation
def saturation(x: float, c: list[float]) -> float:
    return c[3] + c[2] * clamp(x, c[0], c[1])


# == dead_zone
def dead_zone(x: float, c: list[float]) -> float:
    return c[3] + c[2] * (x - clamp(x, c[0], c[1]))


# == softplus
def softplus(x: float) -> float:
    return max(x, 0) + math.log1p(math.exp(-abs(x)))


# == table
def table(w: list[float], to: int, source: int, inputs: int, c: list[float], outputs: int) -> None:
    """c: each input's number of levels, then the levels, then the outputs at each grid point."""
    corners, first = [(0, 1.0)], inputs
    for x, count in zip(w[source : source + inputs], map(int, c[:inputs]), strict=True):
        levels = c[first : first + count]
        i = piece(x, levels)
        share = clamp((x - levels[i]) / (levels[i + 1] - levels[i]), 0, 1)
        sides = (i, 1 - share), (i + 1, share)
        corners = [(at * count + k, weight * part) for at, weight in corners for k, part in sides]
        first += count
    for i in range(outputs):
        w[to + i] = sum(weight * c[first + at * outputs + i] for at, weight in corners)


# == inverse
Vector = npt.NDArray[np.float64]


def descend(y: Vector, v: Vector, c: list[float], degree: int) -> tuple[Vector, float, bool]:
    """Projected Levenberg-Marquardt, in shares of each range. Also says if the result is exact."""
    n = len(y)
    low, high = np.reshape(c[: 2 * n], (n, 2)).T
    coefficients, powers = np.reshape(c[2 * n :], (degree * n, n)), np.arange(1, degree + 1)

    def miss(y: Vector) -> Vector:
        return np.asarray((y ** powers[:, None]).ravel() @ coefficients - v)

    def moved(step: npt.ArrayLike) -> Vector:
        return np.asarray(np.clip(y + np.asarray(step) * (high - low), low, high))

    errors, damping, trace = miss(y), 1e-6, 0.0
    cost = float(errors @ errors)
    for _ in range(200):
        jacobian = np.zeros((n, n))
        for j in np.flatnonzero(high > low):
            up, down = moved(1e-6 * np.eye(n)[j]), moved(-1e-6 * np.eye(n)[j])
            slope = (miss(up) - miss(down)) / ((up - down)[j] / (high - low)[j])
            gradient = slope @ errors
            if not ((y[j] <= low[j] and gradient > 0) or (y[j] >= high[j] and gradient < 0)):
                jacobian[j] = slope
        gram, descent = jacobian @ jacobian.T, -jacobian @ errors
        trace, gained = float(np.trace(gram)), 0.0
        while trace > 0 and damping <= 1e12 and not gained > 0:
            step = np.linalg.solve(gram + damping * trace * np.eye(n), descent)
            if np.abs(step).max() < 1e-10:
                break
            gained = cost - float(np.sum(miss(moved(step)) ** 2))
            damping *= 1 if gained > 0 else 10
        if not gained > 0:
            break
        predicted = 2 * descent @ step - step @ gram @ step
        damping = max(damping / 5, 1e-13) if gained > 0.4 * predicted else damping * 4
        has_stalled, y = gained < 1e-13 * cost, moved(step)
        errors = miss(y)
        cost = float(errors @ errors)
        if has_stalled:
            break
    return y, cost, cost <= 1e-16 * trace


def inverse(w: list[float], to: int, source: int, n: int, c: list[float], degree: int) -> None:
    """c: each unknown's limits, then the coefficients of each power of each."""
    low, high = np.reshape(c[: 2 * n], (n, 2)).T
    corners = [[0.85 if k >> j % 6 & 1 else 0.15 for j in range(n)] for k in range(1 << min(n, 6))]
    least, w[to : to + n] = math.inf, [math.nan] * n
    for shares in [[0.5] * n, *corners]:
        first = low + np.array(shares) * (high - low)
        y, cost, is_exact = descend(first, np.array(w[source : source + n]), c, degree)
        if cost < least * (1 - 1e-6):
            least, w[to : to + n] = cost, y.tolist()
        if is_exact:
            break


# == run_filter
def run_filter(w: list[float], at: int, n: int, c: list[float], x: float) -> float:
    """Transposed direct form II, with n states from `at`. c: the numerator and the denominator."""
    y = (w[at] if n > 0 else 0) + c[0] * x
    for i in range(1, n + 1):
        w[at + i - 1] = (w[at + i] if i < n else 0) + c[i] * x - c[n + 1 + i] * y
    return y


# == settle_filter
def settle_filter(w: list[float], at: int, n: int, c: list[float], x: float) -> float:
    """An integrator has no steady state, and is zeroed."""
    above = below = later = 0.0
    for i in range(n + 1):
        above, below = above + c[i], below + c[n + 1 + i]
    for i in range(n if below != 0 else 0, 0, -1):
        w[at + i - 1] = later = later + (c[i] * x - c[n + 1 + i] * (x * above / below))
    return (w[at] if n > 0 else 0) + c[0] * x


# == delay
def delay(w: list[float], at: int, n: int, x: float) -> float:
    oldest = w[at]
    w[at : at + n] = [*w[at + 1 : at + n], x]
    return oldest


# == settle_delay
def settle_delay(w: list[float], at: int, n: int, x: float) -> float:
    w[at : at + n] = [x] * n
    return x


# == carry
def carry(w: list[float], at: int, n: int, source: int) -> bool:
    """Gives n signals the values of their states. Returns whether one has moved."""
    old, new = w[at : at + n], w[source : source + n]
    w[at : at + n] = new
    return any(abs(old[i] - new[i]) > 1e-13 * (1 + abs(old[i])) for i in range(n))


# == clear_if_lost
def clear_if_lost(w: list[float], at: int, n: int) -> None:
    """A loop that runs away as it settles starts from zero."""
    if not all(abs(x) < 1e6 for x in w[at : at + n]):
        w[at : at + n] = [0.0] * n
