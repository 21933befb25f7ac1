"""What stands in for the logarithm of a pure number that reaches zero or changes sign, such as an angle."""

from dataclasses import dataclass

import numpy as np

from swelllib.regression import Array

_DECADES = 20  # a greatest size so many times the lower quartile would crowd most rows together


@dataclass(frozen=True)
class Axis:
    """x / `size`, or if `stretched` its asinh, which is a logarithm far from zero and a line through it."""

    size: float
    stretched: bool

    @classmethod
    def of(cls, values: Array) -> "Axis":
        sizes = np.abs(values[values != 0]) if values.any() else np.ones(1)
        if sizes.max() > _DECADES * (small := np.quantile(sizes, 0.25)):
            return cls(float(f"{small:.1g}"), stretched=True)
        return cls(1.0 if 0.05 < sizes.max() < 7 else float(f"{sizes.max():.1g}"), stretched=False)

    def forward(self, values: Array) -> Array:
        return np.arcsinh(values / self.size) if self.stretched else values / self.size

    def factor(self, name: str) -> str:
        """What the number stands for in a product of powers."""
        ratio = name if self.size == 1 else f"{name}/{self.size:g}"
        return f"exp(asinh({ratio}))" if self.stretched else f"exp({ratio})"
