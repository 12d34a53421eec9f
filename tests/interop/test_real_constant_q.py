"""Constant-Q analysis and inversion, beside the real librosa."""
import librosa
import numpy as np
import pytest

import pghi
from harness import MUSIC, error_db, level_db, recording, report

pytestmark = pytest.mark.filterwarnings("ignore")
RATE = 22050
NAMES = {"sr": "sample_rate", "hop_length": "hop", "fmin": "cqt_min_hz", "n_bins": "cqt_bins",
         "gamma": "cqt_gamma", "pad_mode": "padding", "scale": "normalization"}
VALUES = {("gamma", None): -1, ("scale", False): "none"}


def music(length=100_000):
    return sum(recording(MUSIC.with_stem(name), 2 * length)[::2]
               for name in ("guit_em9", "loop_amen_full"))


def keywords(arguments):
    return {"cqt": True, "sample_rate": RATE, "hop": 512,
            **{NAMES.get(name, name): VALUES.get((name, value), value)
               for name, value in arguments.items()}}


def true_error(audio, other):
    return error_db(*(abs(librosa.stft(x, n_fft=2048, hop_length=256))[3:365]
                      for x in (audio, other)))


@pytest.mark.parametrize("arguments", [
    {}, {"hop_length": 256, "bins_per_octave": 36, "n_bins": 252}, {"gamma": None}, {"gamma": 20},
    {"scale": False}, {"pad_mode": "reflect"}, {"window": "hamming"}, {"filter_scale": 0.25},
    {"filter_scale": 2}, {"hop_length": 441}, {"hop_length": 96, "n_bins": 100}, {"sr": 48000},
    {"sr": 16000, "hop_length": 160, "fmin": 55, "n_bins": 41, "bins_per_octave": 6}], ids=str)
def test_analysis_gives_librosas_coefficients(arguments):
    audio = music(300_000)
    theirs = librosa.vqt(audio, **{"gamma": 0, **arguments})
    ours = pghi.analyze(audio, output="coefficients", **keywords(arguments))
    assert error_db(abs(theirs), abs(ours)) < -35
    # librosa reflects each octave after resampling it, which has changed the ends already.
    inner = slice(12, -12) if "pad_mode" in arguments else slice(None)
    assert error_db(theirs[:, inner], ours[:, inner]) < -38


def test_the_command_has_librosas_defaults():
    stereo = np.stack([music(), music()[::-1]])
    np.save("audio.npy", stereo)
    report("analyze audio.npy -o c.npy --cqt --sample-rate", RATE)
    assert error_db(abs(librosa.cqt(stereo)), np.load("c.npy")) < -35


@pytest.mark.parametrize("arguments", [
    {}, {"hop_length": 256, "bins_per_octave": 36, "n_bins": 252}, {"gamma": None}], ids=str)
def test_tones_return_within_3_cents_and_half_a_decibel(arguments):
    times = np.arange(4 * RATE) / RATE
    window = np.hanning(2 * RATE)
    for hz in librosa.note_to_hz("C1") * 2 ** (np.linspace(0, 83, 24) / 12):
        values = abs(librosa.vqt(0.5 * np.sin(2 * np.pi * hz * times), **{"gamma": 0, **arguments}))
        audio = pghi.invert(values, **keywords(arguments))[RATE:3 * RATE]
        spectrum = abs(np.fft.rfft(audio * window, 128 * RATE)) * 2 / window.sum()
        assert abs(1200 * np.log2(spectrum.argmax() / 128 / hz)) < 3, hz
        assert abs(20 * np.log10(spectrum.max() / 0.5)) < 0.5, hz


@pytest.mark.parametrize("length", [None, 40_000])
def test_the_stand_in_returns_librosas_shape_with_less_error(length):
    audio = music(40_000)
    values = abs(librosa.cqt(np.stack([audio, audio[::-1]])))
    ours, theirs = (function(values, length=length, n_iter=8, rng=0)
                    for function in (pghi.griffinlim_cqt, librosa.griffinlim_cqt))
    assert (ours.shape, ours.dtype) == (theirs.shape, values.dtype)
    audio = audio[:ours.shape[1]]
    assert error_db(values, abs(librosa.cqt(ours))) < -20
    assert true_error(audio, ours[0]) < true_error(audio, theirs[0]) - 4


@pytest.mark.parametrize("arguments", [
    {"norm": 2}, {"norm": np.inf, "sr": 44100}, {"norm": None, "hop_length": 96, "scale": False},
    {"tuning": 0.4, "window": ("kaiser", 7)}], ids=str)
def test_the_stand_in_gets_the_level_of_every_row_right(arguments):
    audio = music(40_000)
    found = pghi.griffinlim_cqt(abs(librosa.cqt(audio, **arguments)), length=40_000, **arguments)
    rows = [abs(librosa.cqt(x, **arguments)) for x in (audio, found)]
    assert max(abs(level_db(*pair)) for pair in zip(*rows)) < 1


def test_librosas_inverse_takes_our_coefficients():
    audio = music(40_000)
    found = pghi.reconstruct(abs(librosa.cqt(audio, hop_length=32)), length=40_000,
                             outputs=["audio", "coefficients"], **keywords({"hop_length": 32}))
    # That inverse has an error of its own, so both sides go through it.
    assert error_db(*(librosa.icqt(values, hop_length=32, length=40_000) for values in (
        librosa.cqt(found.audio, hop_length=32), found.coefficients))) < -25
