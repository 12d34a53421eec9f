"""The stand-ins and the recipes, beside the real librosa."""
import functools
import inspect

import librosa
import numpy as np
import pytest

import pghi
from harness import error_db, level_db
from models import assert_restored, speech

pytestmark = pytest.mark.filterwarnings("ignore")
SPEECH = speech(16000)[4000:28011].astype("f")
INVERSE = librosa.feature.inverse


@pytest.mark.parametrize("theirs", [librosa.griffinlim, librosa.griffinlim_cqt,
                                    INVERSE.mel_to_audio, INVERSE.mfcc_to_audio])
def test_the_stand_ins_have_librosas_keywords_and_defaults(theirs):
    ours = inspect.signature(getattr(pghi, theirs.__name__)).parameters
    for name, parameter in inspect.signature(theirs).parameters.items():
        if name not in ("init", "kwargs", "random_state"):
            assert ours[name].default == parameter.default


@pytest.mark.parametrize("framing", [
    {"n_fft": 512}, {"n_fft": 401, "hop_length": 80}, {"n_fft": 512, "win_length": 333},
    {"n_fft": 512, "pad_mode": "reflect", "window": "hamming"},
    {"n_fft": 512, "window": ("kaiser", 8)}, {"n_fft": 512, "center": False, "window": "hamming"},
    {"n_fft": 512, "hop_length": 512}], ids=str)
@pytest.mark.parametrize("length", [None, len(SPEECH)])
def test_griffinlim_returns_librosas_shape_with_less_error(framing, length):
    values = abs(librosa.stft(np.stack([SPEECH, SPEECH[::-1]]), **framing))
    ours, theirs = (function(values, length=length, rng=0, **framing)
                    for function in (pghi.griffinlim, librosa.griffinlim))
    assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
    assert abs(level_db(SPEECH, ours[0])) < 4 and abs(ours).max() < 2 * abs(SPEECH).max()
    # Without overlap, librosa fits exactly by dividing by the window's ends, which makes spikes.
    if framing.get("hop_length") != 512:
        errors = [error_db(values, abs(librosa.stft(audio, **framing))) for audio in (ours, theirs)]
        assert errors[0] < errors[1] - 2


@pytest.mark.parametrize("bank", [{}, {"htk": True, "norm": None, "fmin": 60, "fmax": 7000},
                                  {"power": 1}, {"norm": 1}], ids=str)
def test_mel_to_audio_fits_better_than_librosas(bank, monkeypatch):
    # librosa's takes no seed, and its error varies by more than 1 dB from run to run.
    monkeypatch.setattr(INVERSE, "griffinlim", functools.partial(librosa.griffinlim, rng=0))
    options = {"sr": 16000, "n_fft": 512, "hop_length": 128, **bank}

    def bands(audio):
        return librosa.feature.melspectrogram(y=audio, n_mels=64, **options)

    values, root = bands(SPEECH), 1 / bank.get("power", 2)
    ours, theirs = (function(values, **options)
                    for function in (pghi.mel_to_audio, INVERSE.mel_to_audio))
    assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
    errors = [error_db(values ** root, bands(audio) ** root) for audio in (ours, theirs)]
    assert errors[0] < errors[1] - 6


@pytest.mark.parametrize("cepstrum", [{}, {"lifter": 22}, {"dct_type": 3}], ids=str)
def test_mfcc_to_audio_gives_the_bands_that_librosa_finds(cepstrum):
    options = {"sr": 16000, "n_fft": 512, "hop_length": 128}
    values = librosa.feature.mfcc(y=SPEECH, n_mfcc=40, n_mels=60, **cepstrum, **options)
    audio = pghi.mfcc_to_audio(values, n_mels=60, **cepstrum, **options)
    assert error_db(INVERSE.mfcc_to_mel(values, n_mels=60, **cepstrum) ** 0.5,
                    librosa.feature.melspectrogram(y=audio, n_mels=60, **options) ** 0.5) < -14


def test_the_recipes(client):
    def linear(audio):
        return abs(librosa.stft(audio, n_fft=1024, hop_length=256))

    assert error_db(linear(SPEECH), client.analyze(SPEECH, fft_size=1024, hop=256)) < -100
    levels = librosa.amplitude_to_db(linear(SPEECH), ref=np.max)
    assert_restored(SPEECH, client.invert(levels, hop=256, scale="db", length=len(SPEECH),
                                          reference=linear(SPEECH).max()), linear)
    assert error_db(librosa.feature.melspectrogram(y=SPEECH, sr=22050), client.analyze(
        SPEECH, fft_size=2048, hop=512, sample_rate=22050, mel_bands=128, scale="power")) < -100
