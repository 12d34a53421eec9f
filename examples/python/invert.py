"""Rebuilds a chirp from its magnitudes, in this process or on the server in PGHI_SERVER."""
import numpy as np

import pghi

chirp = np.sin(2e-5 * np.arange(16000) ** 2)
magnitudes = pghi.analyze(chirp, fft_size=1024, hop=256)

audio = pghi.invert(magnitudes, hop=256, length=len(chirp))

error = pghi.analyze(audio, fft_size=1024, hop=256) - magnitudes
decibels = 20 * np.log10(np.linalg.norm(error) / np.linalg.norm(magnitudes))
print(f"{len(audio)} samples, {decibels:.1f} dB")
