"""First points for the primal-dual methods."""

import numpy as np

from ..problem import Solution
from ..sparse import Floats
from .embedding import Embedding

WARM_SHARE = 0.99


def centred_start(embedding: Embedding, size: float = 1.0) -> Floats:
    """A point whose products all equal size²: the papers' x = s = e, but for far bounds."""
    form = embedding.form
    x = np.where(form.lower == 0, np.minimum(size, form.upper / 2), 0.0)
    p = np.maximum(embedding.slacks(x), size)
    return embedding.point(x, np.zeros(form.rows), p, size * size / p, size * size)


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
