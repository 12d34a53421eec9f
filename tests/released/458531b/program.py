"""A program written against this release's Python package: program.py HOST:PORT.

It uses the names that the release added.
"""
import asyncio
import os
import sys
import warnings

import numpy as np

import pghi

os.environ["PGHI_SERVER"] = sys.argv[1]
warnings.simplefilter("error", pghi.PghiWarning)
SIZES = {"fft_size": 256, "hop": 64}
sweep = 0.5 * np.sin(1e-4 * np.arange(4096) ** 2)
bins = pghi.analyze(sweep, threads=1, **SIZES)


def error_db(audio):
    return 20 * np.log10(np.linalg.norm(pghi.analyze(audio, **SIZES) - bins) / np.linalg.norm(bins))


result = pghi.reconstruct(bins, hop=64, gradient="formula", outputs=["audio", "phase"])
assert error_db(result.audio) < -25 and result.report["energies"]["target"] > 0
long, short = pghi.invert([bins, bins[:, :33]], hop=64, length=[4096, 2050])
assert error_db(long) < -25 and short.shape == (2050,)
left, right = pghi.invert(np.stack([bins, bins / 2]), hop=64, channels="linked")
assert np.corrcoef(left, right)[0, 1] > 0.99
assert error_db(pghi.griffinlim(bins, window=("kaiser", 6), rng=1, threads=1)) < -15

STORED = {"scale": "db", "stored_range": (0, 1), "value_range": (-80, 40), "preemphasis": 0.5,
          "bins": "no-nyquist", **SIZES}
assert error_db(pghi.invert(pghi.analyze(sweep, **STORED), **STORED)) < -20
terms = pghi.analyze(sweep, sample_rate=8000, mel_bands=60, mfcc=60, lifter=60, **SIZES)
assert error_db(pghi.mfcc_to_audio(terms, n_mels=60, lifter=60, sr=8000, n_fft=256)) < -10
WHISPER = {"feature_extractor_type": "WhisperFeatureExtractor", "feature_size": 128}
assert pghi.analyze(sweep, config=WHISPER).shape == (128, 25)


async def main():
    async with pghi.AsyncClient(sys.argv[1], timeout=60, jobs=2) as client:
        assert error_db(await client.invert(bins, hop=64)) < -25
        assert sum([len(piece) async for piece in client.stream([bins], hop=64)]) == 4096


asyncio.run(main())
assert pghi.__version__.startswith("1.") and pghi.v1.service_pb2.StreamConfig(items=2).items == 2
print("done")
