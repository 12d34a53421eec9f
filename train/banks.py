"""Mel filter banks, and the core's first estimate of the bins under them."""
from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.ndimage
import scipy.sparse
from numpy.typing import NDArray

from train.lattices import Lattice
from train.signals import Floats

BANDS = (40, 512)
STEP_POWERS = (1, 1, 2, 1, 3, 2, 4, 1)


@dataclass(frozen=True)
class Bank:
    lattice: Lattice
    rate: int
    bands: int
    power: int
    slaney: bool = True
    lowest_hz: float = 0
    highest_hz: float = 0  # Zero stands for half the rate.

    @cached_property
    def filters(self) -> Floats:
        """Bands by bins."""
        hz = np.linspace(0, self.rate / 2, 4096)
        mel = (np.where(hz < 1000, hz * 3 / 200, 15 + 27 * np.log(hz / 1000 + 1e-9) / np.log(6.4))
               if self.slaney else np.log1p(hz / 700))
        ends = np.interp([self.lowest_hz, self.highest_hz or self.rate / 2], hz, mel)
        edges = np.interp(np.linspace(ends[0], ends[1], self.bands + 2), mel, hz)
        bins = np.fft.rfftfreq(self.lattice.fft_size, 1 / self.rate)
        return np.array([np.interp(bins, edges[i:i + 3], [0, 1, 0]) * (
            2 / (edges[i + 2] - edges[i]) if self.slaney else 1) for i in range(self.bands)], "f4")

    def observe(self, magnitudes: Floats) -> Floats:
        return np.asarray(self.sparse @ magnitudes.T**self.power).T

    @cached_property
    def sparse(self) -> scipy.sparse.csr_matrix:
        return scipy.sparse.csr_matrix(self.filters)

    @cached_property
    def lobe(self) -> Floats:
        distance = np.arange(-31, 32) * self.lattice.width / self.lattice.fft_size
        heights = np.exp(-np.pi * self.power * distance**2)
        return np.asarray(heights[heights > 0.02], np.float32)

    @cached_property
    def blurred(self) -> scipy.sparse.csr_matrix:
        """What each band gets from a tone at each bin."""
        return scipy.sparse.csr_matrix(self.blur(self.filters))

    def blur(self, values: Floats) -> Floats:
        return np.asarray(scipy.ndimage.convolve1d(values, self.lobe, mode="constant"))

    def estimate(self, bands: Floats) -> Floats:
        """As MelBank::Estimate: the sum of tones' lobes that gives these bands."""
        cover = np.asarray(self.blurred.sum(0)).T + np.float32(1e-30)
        tones = np.ones((len(cover), len(bands)), np.float32)
        for power in STEP_POWERS:
            gain = self.blurred.T @ (bands.T / (self.blurred @ tones + np.float32(1e-30))) / cover
            tones *= gain * np.minimum(gain, 2) ** (power - 1)
        return np.asarray(self.blur(tones.T) ** (1 / self.power))

    @cached_property
    def places(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """For each bin, its place counted in bands, and how many bins apart the bands are there."""
        filters = self.filters[self.filters.any(1)]
        bins = np.arange(filters.shape[1])
        centres = filters @ bins / filters.sum(1)
        return (np.interp(bins, centres, np.arange(len(centres))),
                np.interp(bins, centres, np.maximum(1, np.gradient(centres))))


def draw_bank(random: np.random.Generator, lattice: Lattice, rate: int) -> Bank:
    usual = random.random() < 0.75
    bands = (random.choice([80, 80, 100, 128]) if usual
             else np.exp(random.uniform(*np.log(BANDS))))
    return Bank(lattice, rate, round(bands), power=1 + int(random.random() < 0.4),
                slaney=random.random() < 0.7,
                lowest_hz=random.uniform(20, 125) * (random.random() < 0.25),
                highest_hz=min(rate / 2, random.choice([7600, 8000, rate, rate, rate])))
