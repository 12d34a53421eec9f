"""Kaldi's features with their log energy, and after apply-cmvn."""
from pathlib import Path

import numpy as np
import pytest

from harness import invert, level_db, refusal
from models import MODELS, cepstrum, frames_of, kaldi_power, log, speech
from test_model_files import kaldi

AUDIO = speech(16000)


def log_energy(audio):
    return log(400 * frames_of(audio, 400, 160).var(axis=1), 2 ** -23)


def spectrogram(audio):
    frames = frames_of(audio, 400, 160)
    frames = frames - frames.mean(axis=1, keepdims=True)
    frames = frames - 0.97 * np.concatenate([frames[:, :1], frames[:, :-1]], axis=1)
    values = log(abs(np.fft.rfft(frames * np.hanning(400) ** 0.85, 512)) ** 2, 2 ** -23)
    return np.column_stack([log_energy(audio), values[:, 1:]])


def fbank(audio, count=80):
    return log(kaldi_power(audio, count, 0.85), 2 ** -23).T


def mfcc(audio, energy):
    terms = cepstrum(fbank(audio, 23).T, 13, 22, first=0).T
    return np.column_stack([log_energy(audio), terms[:, 1:]]) if energy else terms


def archive(values):
    Path("feats.ark").write_bytes(b"one " + kaldi("FM", values))
    return "feats.ark"


@pytest.mark.parametrize("units", [1, 32768])
@pytest.mark.parametrize("features, flags, within_db", [
    (spectrogram, "", 0.5), (lambda x: np.column_stack([log_energy(x), fbank(x)]), "", 0.5),
    (lambda x: np.column_stack([log_energy(x), fbank(x, 40)]), "--mel-bands 40", 1),
    (lambda x: mfcc(x, True), "--mfcc --mel-bands 23 --lifter 22", 2),
    (lambda x: mfcc(x, False), "--mfcc --mel-bands 23 --lifter 22", 2)],
    ids=["spectrogram", "80 bands", "40 bands", "mfcc", "mfcc without"])
def test_the_log_energy_is_not_taken_for_sound(where, units, features, flags, within_db):
    """Fewer values say less about a level, also without the energy."""
    audio, found = invert(archive(features(units * AUDIO)), "--preset kaldi", flags, where)
    assert abs(level_db(AUDIO, audio)) < within_db and found["warnings"] == []
    spectrum = abs(np.fft.rfft(audio)) ** 2
    assert spectrum[np.fft.rfftfreq(len(audio), 1 / 16000) < 40].sum() < 0.03 * spectrum.sum()


def test_a_stream_of_cepstra_is_told_to_state_the_energy():
    values = np.tile(mfcc(AUDIO, True), (60, 1))
    flags = "--preset kaldi --mfcc --mel-bands 23 --lifter 22 --stream --iterations 2"
    assert "state --energy" in invert(values, flags)[1]["warnings"][0]
    audio, found = invert(values, flags, "--energy")
    assert abs(level_db(np.tile(AUDIO, 60), audio)) < 2 and found["warnings"] == []


def test_only_kaldi_has_an_energy():
    np.save("values.npy", MODELS["hifigan"].features(speech(22050)))
    assert "only Kaldi" in refusal("invert values.npy -o out.npy --preset hifigan --energy")


@pytest.mark.parametrize("divides", [False, True])
def test_apply_cmvn_in_16_bit_units(divides):
    values = fbank(32768 * AUDIO)
    np.save("mean.npy", values.mean(0))
    np.save("std.npy", values.std(0))
    stored = archive((values - values.mean(0)) / (values.std(0) if divides else 1))
    audio, found = invert(stored, "--preset kaldi --mean mean.npy", "--std std.npy" * divides)
    assert abs(level_db(AUDIO, audio)) < 0.5 and found["warnings"] == []
    if not divides:
        _, found = invert(stored, "--preset kaldi --mean mean.npy --std std.npy")
        assert "only the mean" in found["warnings"][0]
