"""Random feature code in NumPy and SciPy, with the options that are true of it."""
import dataclasses
import warnings
from typing import Callable

import numpy as np
import scipy.signal

import models
import pghi
from harness import SPEECH, error_db, level_db


@dataclasses.dataclass
class Case:
    """`bands` gives rows by frames as magnitudes or power, and `store` what the model keeps."""

    rate: int
    bands: Callable
    store: Callable
    options: dict
    about: str = ""

    def features(self, audio):
        return self.store(self.bands(np.asarray(audio, float))).astype("f")

    def plain(self, features):
        """The array that the options describe."""
        return features

    def magnitudes(self, audio):
        return self.bands(audio) ** (1 / self.options["power"])


def draw_window(dice, length):
    name = dice.pick("hann", "hann", "hann", "hann", "hamming", "hamming", "blackman",
                     "blackmanharris", "bartlett", ("kaiser", dice.uniform(5, 10)),
                     ("gaussian", length / dice.uniform(5, 7)))
    return name, scipy.signal.get_window(name, length, dice.chance(0.7))


def draw_transform(dice, rate):
    """A function from audio to magnitudes, its options, and a description."""
    if dice.chance(0.5):
        size = length = dice.pick(*{8000: (256, 512), 16000: (400, 512, 800, 1024)}.get(
            rate, (1024, 1200, 2048)))
    else:
        length = round(rate * dice.pick(0.02, 0.025, 0.032, 0.04, 0.05))
        size = dice.pick(1, 1, 1, 2) << (length - 1).bit_length()
    hop = dice.pick(length // 4, length // 4, 2 * length // 5, length // 5, length // 2)
    name, window = draw_window(dice, length)
    inset = (size - length) // 2
    front, mode = dice.pick(
        (size // 2 - inset, "reflect"), (size // 2 - inset, "constant"), (0, "constant"),
        ((size - hop) // 2 - inset, "reflect"), (int(dice.integers(size)), "constant"))
    emphasis = dice.pick(0, 0, 0, 0.97, 0.9)
    gain = dice.pick(1, 1, 1, 32768, 1 / window.sum(), size ** -0.5)

    def transform(audio):
        padded = np.pad(scipy.signal.lfilter([gain, -gain * emphasis], [1], audio), front, mode)
        return abs(np.fft.rfft(models.frames_of(padded, length, hop) * window, size)).T

    options = {"convention": "tensorflow", "fft_size": size, "hop": hop, "window": window,
               "frame_offset": -front, "padding": "zeros" if mode == "constant" else mode,
               "preemphasis": emphasis, "full_scale": gain, "sample_rate": rate}
    return transform, options, f"{name} {length}"


def draw_bank(dice, rate, size, named):
    count = dice.pick(40, 64, 80, 80, 128) if size > 512 else dice.pick(26, 40, 64, 80)
    low = dice.pick(0, 0, 20, 40, 55, 80)
    high = dice.pick(rate / 2, rate / 2, round(0.475 * rate), min(8000, 0.4 * rate))
    places = np.fft.rfftfreq(size, 1 / rate)
    kind = dice.pick("slaney", "slaney", "htk", "tensorflow",
                     *(() if named else ("rounded", "bark", "other rate")))
    corners = np.geomspace(700 + low, 700 + high, count + 2) - 700
    bank = {
        "slaney": lambda: models.slaney(rate, size, count, low, high),
        "htk": lambda: models.triangles(corners, places),
        "tensorflow": lambda: models.triangles(np.log(700 + corners), np.log(700 + places)),
        "rounded": lambda: models.triangles(
            np.floor(corners * size / rate) + 1e-6 * np.arange(count + 2), np.arange(len(places))),
        "bark": lambda: models.triangles(
            600 * np.sinh(np.linspace(*np.arcsinh(np.array([low, high]) / 600), count + 2)),
            places),
        "other rate": lambda: models.slaney(rate * 1.2, size, count, low, high),
    }[kind]()
    return bank, f"{count} {kind} bands from {low} to {high}"


def draw_scale(dice, power, typical, cepstral):
    """A function of the rows, and its options. `typical` is near the loudest row of speech."""
    def decade(share):
        return 10.0 ** round(np.log10(typical * share ** power))

    floor, top = decade(1e-6), round(20 / power * np.log10(typical) + 10, -1)
    kinds = [
        (lambda q: models.log(q, floor), {"scale": "log"}),
        (lambda q: models.decibels(q, floor) / power, {"scale": "db"}),
        (lambda q: np.log(q + decade(1e-4)), {"scale": "log", "log_offset": decade(1e-4)}),
        (lambda q: np.log10(np.maximum(q, floor)), {"scale": "log10"}),
        (lambda q: q, {}),
        (lambda q: q ** 0.3, {"exponent": 0.3}),
        (lambda q: np.log1p(q / decade(1e-2)),
         {"scale": "log", "log_offset": decade(1e-2), "mean": np.log(decade(1e-2))}),
        (lambda q: np.clip(8 * (models.decibels(q, floor) / power - top) / 100 + 4, -4, 4),
         {"scale": "db", "stored_range": (-4, 4), "value_range": (top - 100, top)}),
        (lambda q: (lambda v: np.maximum(v, v.max() - 80))(models.decibels(q, floor) / power),
         {"scale": "db"})]
    return dice.pick(*kinds[:3] if cepstral else kinds[:2] + kinds)


class Dice(np.random.Generator):
    def pick(self, *choices):
        return choices[self.integers(len(choices))]

    def chance(self, share):
        return bool(self.random() < share)


def random_case(seed):
    dice = Dice(np.random.PCG64(seed))
    rate = dice.pick(8000, 16000, 16000, 16000, 22050, 24000, 44100)
    transform, options, about = draw_transform(dice, rate)
    size = options["fft_size"]
    kind = dice.pick("bands", "bands", "bands", "bands", "bands", "bins", "cropped", "mfcc")
    options["power"] = power = dice.pick(1, 2)
    bank, rows = None, size // 2 + 1
    if kind == "cropped":
        rows = int(rows * dice.uniform(0.4, 0.9))
        options.update(bins="cropped")
    elif kind != "bins":
        bank, name = draw_bank(dice, rate, size, kind == "mfcc")
        rows, about = len(bank), f"{about}, {name}"
        options.update(mel_filters=bank)

    def bands(audio):
        spectra = transform(audio) ** power
        return spectra[:rows] if bank is None else bank @ spectra

    scale, more = draw_scale(dice, power, bands(models.speech(rate)).max(), kind == "mfcc")
    options.update(more)
    steps = [scale]
    if kind == "mfcc":
        terms, lifter = dice.pick(13, 20, min(rows, 40)), dice.pick(0, 0, 80)
        steps.append(lambda v: models.cepstrum(v, terms, lifter))
        options.update(mfcc=terms, lifter=lifter)
    elif more.get("scale") and len(more) == 1 and dice.chance(0.3):
        shape = dice.pick((rows, 1), (1, 1))
        mean, std = dice.uniform(-5, 0, shape), dice.uniform(1, 4, shape)
        steps.append(lambda v: (v - mean) / std)
        options.update(mean=mean.ravel(), std=std.ravel())
    stack = dice.pick(2, 3, 4) if kind == "bands" and dice.chance(0.15) else 1
    frames_first, seconds = dice.chance(0.4), dice.pick(None, None, None, None, 4, 12)
    options.update(stack=stack, layout="frames-bins" if frames_first else "bins-frames")

    def fixed_length(audio):
        return bands(audio if seconds is None else np.pad(audio, (0, 12 * rate))[:seconds * rate])

    def store(values):
        for step in steps:
            values = step(values)
        columns = models.stacked(values, stack)
        return columns.T if frames_first else columns

    shown = {name: value for name, value in options.items() if np.size(value) < 3}
    return Case(rate, fixed_length, store, options, f"{kind}, {about}, {seconds} s, {shown}")


def outcome(case, original, recipe):
    """The level's miss by the recipe, and the errors by the recipe and by the true options, in dB.

    Where the true options themselves lack some level, as from a few cepstral terms, that counts.
    """
    def first_channel(audio):
        return np.reshape(audio, (-1, len(original)))[0].astype(float)

    values, length = case.features(original), len(original)
    rebuilt = first_channel(pghi.invert(values, config=recipe, length=length))
    reference = first_channel(pghi.invert(case.plain(values), **case.options, length=length,
                                          padded=True))
    wanted = case.magnitudes(original)
    return (min(abs(level_db(audio, rebuilt)) for audio in (original, reference)),
            *(error_db(wanted, case.magnitudes(audio)) for audio in (rebuilt, reference)))


def misalignment(recipe, options, rate):
    """How many samples later a click lies under the recipe's frames than under the true ones."""
    def place(**given):
        click = (np.arange(rate) == rate // 2).astype("f")
        plain = pghi.analyze(click, output="coefficients", layout="bins-frames", preemphasis=0,
                             **given)
        energies = (abs(plain) ** 2).sum(axis=0)
        return options["hop"] * np.average(range(len(energies)), weights=energies)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pghi.PghiWarning)
        framing = ("convention", "fft_size", "hop", "window", "window_length", "symmetric_window",
                   "frame_offset")
        true = {name: options[name] for name in framing if name in options}
        return place(config=recipe) - place(**true)


def fault_of(case, recipe):
    """How speech comes back worse by the recipe than by the true options; or nothing."""
    if "lost" in recipe:
        return f"it says that the {recipe['lost']} cannot be known"
    if abs(late := misalignment(recipe, case.options, case.rate)) >= 0.5:
        return f"its frames are off by {late:.1f} samples"
    # A change in the last bit can move the error of one sentence by over 1 dB, so there are five.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pghi.PghiWarning)
        levels, errors, true_errors = zip(*(outcome(case, models.speech(case.rate, path), recipe)
                                            for path in sorted(SPEECH.parent.glob("*.wav"))))
    if max(levels) > 0.5:
        return f"the level is off by {max(levels):.1f} dB"
    error, true_error = np.mean(errors), np.mean(true_errors)
    return f"the error is {error:.1f} dB, not {true_error:.1f}" if error > true_error + 1 else ""


def try_case(case):
    """"found", "refused", "warned" or "wrong", and why."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            recipe = pghi.identify(case.features, sample_rate=case.rate)
        except pghi.InvalidArgumentError as error:
            return "refused", str(error)
    fault = fault_of(case, recipe)
    said = "; ".join(str(warning.message) for warning in caught)
    return ("found", said) if not fault else ("warned" if said else "wrong", f"{fault}; {said}")
