"""The rounding of a limit, which must never make it look larger than it is."""

import math


def rounded_down(value: float, figures: int = 4) -> float:
    """Return a positive value to that many significant figures, and never above itself."""
    if value <= 0:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(value)) + 1 - figures)
    return float(f"{math.floor(value / step + 1e-9) * step:.{figures}g}")
