"""The shortest decimals of many doubles at once: what `repr` gives, without a loop in Python."""

from decimal import Decimal
from typing import Any

import numpy as np

_POWERS = np.array([float(10**k) for k in range(23)])  # all that are exact
_CLOSE = 1e-6  # in units of the 17th digit: a choice this close is left to `repr`


def shortest_decimals(values: Any) -> tuple[Any, Any]:
    """Each value, which must be under 10^15 in size, as ``digits / 10**places``."""
    size = np.where(values == 0, 1.0, np.abs(values))
    places = np.minimum(16 - np.floor(np.log10(size)).astype(np.int64), len(_POWERS) - 1)
    high, low = _product(size, _POWERS[places])
    unsure = (high < 1e16) | ((high == 1e16) & (low < 0)) | (high >= 1e17)
    nearest, rest = high.astype(np.int64) + np.rint(low).astype(np.int64), low - np.rint(low)
    reach = np.spacing(size) / 2 * _POWERS[places]  # any decimal this near reads back as the value
    digits, lopsided = nearest, np.frexp(size)[0] == 0.5  # under a power of 2 the reach is halved
    for step in (1, 10, 100):  # 17, 16 and 15 digits. Only one decimal of 15 is within reach.
        excess = nearest % step + rest
        up = excess > step / 2
        miss = np.abs(excess - step * up)
        digits = np.where(miss < reach, nearest - nearest % step + step * up, digits)
        unsure |= (np.abs(miss - reach) < _CLOSE) | (np.abs(miss - step / 2) < _CLOSE)
    digits = np.where(values < 0, -digits, digits) * (values != 0)
    for i in np.flatnonzero((unsure | (lopsided & (miss > 0))) & (values != 0)).tolist():
        sign, figures, exponent = Decimal(repr(values.item(i))).as_tuple()
        digits[i], places[i] = int(Decimal((sign, figures, 0))), -int(exponent)
    return digits, places


def _product(a: Any, b: Any) -> tuple[Any, Any]:
    """Dekker's exact product: the rounded one, and what it lacks."""
    (a1, a2), (b1, b2) = _halves(a), _halves(b)
    return a * b, a1 * b1 - a * b + a1 * b2 + a2 * b1 + a2 * b2


def _halves(a: Any) -> tuple[Any, Any]:
    spread = a * (2**27 + 1)
    high = spread - (spread - a)
    return high, a - high
