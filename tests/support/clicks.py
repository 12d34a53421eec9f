"""Measures of the clicks that stretching may add. Each compares the result with its source."""
import numpy as np
from scipy.ndimage import uniform_filter1d

# Ten million samples of Gaussian noise reach about 5.5 times their root mean square.
LEAST_CREST = 6
# Another phase alone can raise a peak by this much.
MOST_GAIN = 2


def spikes(source, result, rate, semitones, sample_rate):
    """How far each spike exceeds the source's peak within 40 ms. Both signals are one channel.

    A spike stands out from the 20 ms around it, and is more than twice that peak. The steps from
    sample to sample are searched too, since bass can hide a click in the samples themselves.
    """
    factor = max(1, 2 ** (semitones / 12))  # A higher pitch has steeper steps.
    found = []
    for theirs, ours in ((source, result), (np.float32(factor) * np.diff(source), np.diff(result))):
        reach = int(0.04 * sample_rate * max(1, rate))
        power, floor = ours ** 2, 0.01 * abs(theirs).max()
        standing_out = power > LEAST_CREST ** 2 * uniform_filter1d(power, int(0.02 * sample_rate))
        for place in np.flatnonzero(standing_out & (power > floor ** 2)):
            near = theirs[max(0, int(place * rate) - reach):int(place * rate) + reach]
            found.append(abs(ours[place]) / (abs(near).max() + floor))
    return [gain for gain in found if gain > MOST_GAIN]


def end_steps(source, result, semitones, sample_rate):
    """For the start and the end: the result's largest step there over the source's.

    The step from or to silence counts apart from those within the outermost 2 ms.
    """
    factor = max(1, 2 ** (semitones / 12))
    ratios = []
    for theirs, ours in ((source, result), (source[::-1], result[::-1])):
        steps = abs(np.diff(theirs[:int(0.04 * sample_rate)]))
        usual = factor * steps.max() + 1e-3 * abs(source).max()
        ratios.append(max(abs(np.diff(ours[:int(0.002 * sample_rate)])).max() / usual,
                          abs(ours[0]) / (abs(theirs[0]) + usual)))
    return ratios
