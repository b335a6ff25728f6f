"""The helper module of the polynomial example."""


def dot(a: list[float], b: list[float]) -> float:
    return sum(x * y for x, y in zip(a, b, strict=True))


def least_squares(columns: list[list[float]], target: list[float]) -> tuple[float, list[float]]:
    """The least sum of squared errors and its weights, by Gauss-Jordan on the normal equations."""
    rows = [[dot(a, b) for b in [*columns, target]] for a in columns]
    moments = [row[-1] for row in rows]
    for i in range(len(rows)):
        pivot = [x / rows[i][i] for x in rows[i]]
        rows = [[x - row[i] * p for x, p in zip(row, pivot, strict=True)] for row in rows]
        rows[i] = pivot
    weights = [row[-1] for row in rows]
    return dot(target, target) - dot(weights, moments), weights
