"""Which outcomes had arrived by each origin."""

import numpy as np

from famar.model import Array, Mask


def known_by_then(values: Array | Mask, horizon: int) -> Array:
    """For each origin, the sum over the earlier origins whose outcome has arrived."""
    totals = np.zeros(values.shape)
    totals[horizon:] = np.cumsum(values, axis=0)[:-horizon]
    return totals
