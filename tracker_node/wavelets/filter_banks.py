"""Analysis filters by name."""

from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
import pywt

from tracker_node.kernels.types import Array, Taps

ZBO = "zbo6.6"


def named_wavelet(name: str) -> pywt.Wavelet:
    """zbo6.6, or any discrete wavelet of PyWavelets."""
    if name == ZBO:
        # Mahmoud 2018, eq. 4.3, whose 0.0044 is a misprint for 0.0442.
        low = np.sqrt(2) / 32 * np.array([1, 5, 10, 10, 5, 1])
        dual = np.sqrt(2) / 16 * np.array([3, -15, 20, 20, -15, 3])
        signs = np.array([1, -1, 1, -1, 1, -1])
        return pywt.Wavelet(ZBO, [low, -signs * dual, dual, signs * low])
    if name not in pywt.wavelist(kind="discrete"):
        raise ValueError(
            f"choose {ZBO} or a discrete wavelet of PyWavelets, such as haar, db2, sym4 or bior2.2"
        )
    return pywt.Wavelet(name)


@dataclass(frozen=True)
class FilterBank:
    """Output k of a filter is the sum over j of `filter[j] * input[2k + delay - j]`."""

    low: Array
    high: Array
    delay: int

    @classmethod
    def named(cls, name: str) -> "FilterBank":
        """PyWavelets' coefficients, shifted by whole places to lie over their pixels."""
        wavelet = named_wavelet(name)
        low, high = np.array(wavelet.dec_lo), np.array(wavelet.dec_hi)
        centre = np.average(np.arange(low.size), weights=low)
        return cls(low, high, 2 * round((centre - 0.5) / 2) + 1)

    def in_grey_levels(self) -> "FilterBank":
        """Rescaled so that a flat area keeps its value, and noise is alike in both outputs."""
        low = self.low / self.low.sum()
        high = self.high * np.linalg.norm(low) / np.linalg.norm(self.high)
        return FilterBank(low, high, self.delay)

    @cached_property
    def taps(self) -> tuple[Taps, Taps, int]:
        """The form that the analysis kernel takes."""
        low, high = (cast(Taps, tuple(f[::-1].astype(np.float32))) for f in (self.low, self.high))
        return low, high, self.low.size - 1 - self.delay
