"""How deep a voice's pitch pulses are, which no error figure shows."""
import numpy as np
import scipy.signal


def _band(audio, rate, low, high):
    filters = scipy.signal.butter(4, (low, high), "band", fs=rate, output="sos")
    return scipy.signal.sosfiltfilt(filters, audio)


def _voiced(reference, rate, size):
    """The first sample and the period of each piece that is loud and has a clear pitch."""
    low = _band(reference, rate, 60, 1000)
    shortest, longest = rate // 400, rate // 65
    starts = range(0, len(low) - size - longest, size // 4)
    levels = np.array([np.linalg.norm(low[start:start + size]) for start in starts])
    for start, level in zip(starts, levels):
        if level < 0.15 * levels.max():
            continue
        later = np.lib.stride_tricks.sliding_window_view(
            low[start + shortest:start + longest + size], size)
        likeness = later @ low[start:start + size] / (level * np.linalg.norm(later, axis=1))
        peaks, _ = scipy.signal.find_peaks(likeness, max(0.7, 0.9 * likeness.max()))
        if len(peaks):
            yield start, shortest + peaks[0]


def pulse_depth(audio, reference, rate):
    """How far the envelope of 1.5 to 5 kHz swings at the reference's pitch, over its mean."""
    size = round(0.046 * rate)
    envelope = abs(scipy.signal.hilbert(_band(audio, rate, 1500, 5000)))
    depths = []
    for start, period in _voiced(reference[:len(audio)], rate, size):
        piece = envelope[start:start + size] * np.hanning(size)
        depths.append(2 * abs(piece @ np.exp(2j * np.pi * np.arange(size) / period)) / piece.sum())
    return np.mean(depths)
