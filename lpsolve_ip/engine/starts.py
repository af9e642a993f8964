"""First points for the primal-dual methods."""

import numpy as np

from ..problem import Solution
from ..sparse import Floats
from .embedding import Embedding

WARM_SHARE = 0.99
FAR = 1e3
PS = 1e-2
CL = 1e9


def centred_start(embedding: Embedding, size: float = 1.0) -> Floats:
    """A point whose products all equal size²: the papers' x = s = e, but for far bounds."""
    form = embedding.form
    x = np.where(form.lower == 0, np.minimum(size, form.upper / 2), 0.0)
    p = np.maximum(embedding.slacks(x), size)
    return embedding.point(x, np.zeros(form.rows), p, size * size / p, size * size)


def least_squares_start(embedding: Embedding) -> Floats:
    """Mehrotra's point: the least solutions of the equations, moved well inside the bounds.

    It costs a factorisation, and finds the scale of the solution.
    """
    form, system = embedding.form, embedding.system
    system.factorize(np.ones(form.columns))
    n = form.columns
    sides = [np.concatenate([np.zeros(n), form.rhs]), np.concatenate([form.cost, np.zeros(form.rows)])]
    least = [np.empty_like(side) for side in sides]
    system.solve_stacked(sides, least, (1e-4, 1e-4))
    x, y, z = least[0][:n], least[1][n:], -least[1][:n]
    p = embedding.slacks(x)
    shares = np.bincount(embedding.column_of, minlength=n)[embedding.column_of]
    s = embedding.sign * z[embedding.column_of] / shares
    near = p < FAR * (1 + abs(x).max(initial=0))
    if not near.any():
        return centred_start(embedding)
    p_shift = max(-1.5 * p.min(), 0) + PS
    s_shift = max(-1.5 * s.min(), 0) + PS
    p, s = p + p_shift, s + s_shift
    gap = p[near] @ s[near]
    p, s = p + 0.5 * gap / s[near].sum(), s + 0.5 * gap / p[near].sum()
    mu = float(p[near] @ s[near]) / near.sum()
    s = np.where(near, s, mu / p)
    s = np.minimum(np.maximum(s, mu / p / CL), CL * mu / p)
    lower = (shares == 1) & near
    x[embedding.column_of[lower]] = (embedding.bound + embedding.sign * p)[lower]
    return embedding.point(x, y, p, s, mu)


def warm_start(embedding: Embedding, hint: Solution) -> Floats:
    """Mostly the old solution, with enough of the centred start to lift it off the boundary."""
    form = embedding.form
    x = np.minimum(np.maximum(hint.x, form.lower), form.upper)
    z = form.cost - form.matrix.transposed_times(hint.y)
    s = np.maximum(embedding.sign * z[embedding.column_of], 0)
    old = embedding.point(x, hint.y, embedding.slacks(x), s, 0.0)
    point = WARM_SHARE * old + (1 - WARM_SHARE) * centred_start(embedding)
    embedding.dual(point)[-1] = embedding.products(point)[:-1].mean()
    return point
