"""Looks for clicks in stretched audio: in Sonic Pi's loops, and in excerpts cut in mid-sound."""
import warnings

import numpy as np
import soundfile

import pghi
from clicks import MOST_GAIN, end_steps, spikes
from harness import MUSIC, SPEECH

RATES = (0.25, 1 / 3, 0.4, 0.499, 0.5, 2 / 3, 0.75, 0.9, 1.1, 1.25, 1.5, 2, 3, 4)
SHIFTS = (-24, -12, -5, 3, 7, 12, 19, 24)
SETTINGS = [*((rate, 0) for rate in RATES), *((1, shift) for shift in SHIFTS),
            (0.5, 12), (2, 12), (0.5, -12), (0.75, 7), (0.25, 24), (4, -24)]


def clips():
    """Whole loops of up to 8 s, and three excerpts of each of them and of some other sounds."""
    random = np.random.default_rng(0)
    loops = sorted(MUSIC.parent.glob("loop_*"))
    others = [*sorted(MUSIC.parent.glob("ambi_*")), *sorted(MUSIC.parent.glob("bass_*")),
              *sorted(SPEECH.parent.glob("*.wav"))]
    for path in loops + others:
        audio, sample_rate = soundfile.read(path, dtype="float32", always_2d=True)
        if path in loops:
            yield path.stem, audio[:8 * sample_rate].T, sample_rate
        for _ in range(3):
            first, end = np.sort(random.integers(len(audio), size=2))
            end = np.clip(end, first + sample_rate // 10, first + sample_rate)
            yield f"{path.stem}[{first}:{end}]", audio[first:end].T, sample_rate


def main():
    found = {"spike": [], "step at an end": []}
    count = 0
    for name, audio, sample_rate in clips():
        for rate, semitones in SETTINGS:
            count += 1
            result = pghi.stretch(audio, sample_rate=sample_rate, rate=rate, semitones=semitones)
            place = f"{name} at rate {rate:.3g} and {semitones} semitones"
            pairs = list(zip(audio, result))
            for kind, gains in zip(found, (
                    [spikes(*pair, rate, semitones, sample_rate) for pair in pairs],
                    [end_steps(*pair, semitones, sample_rate) for pair in pairs])):
                if (gain := max(sum(gains, [0]))) > MOST_GAIN:
                    found[kind].append((gain, place))
    for kind, cases in found.items():
        print(f"results with a {kind}: {len(cases)} of {count}")
        for gain, place in sorted(cases, reverse=True)[:5]:
            print(f"  {gain:.1f} times the source's: {place}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", pghi.PghiWarning)
    main()
