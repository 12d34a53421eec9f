"""Against the real PyTorch and torchaudio."""
import librosa
import numpy as np
import pytest
import torch
import torchaudio

from harness import error_db, level_db, recording
from models import MODELS, assert_restored, speech

pytestmark = pytest.mark.filterwarnings("ignore")
SPEECH = torch.tensor(recording()[5000:29011])  # Cut in mid-sound at both ends.


def assert_equal_to_peak(theirs, ours):
    assert theirs.shape == ours.shape
    assert abs(theirs.numpy() - ours).max() < 1e-5 * abs(theirs).max()


@pytest.mark.parametrize("size, length, hop, center, pad_mode, normalized", [
    (512, 512, 128, True, "reflect", False), (512, 400, 100, True, "constant", False),
    (401, 333, 80, True, "reflect", True), (512, 401, 160, True, "reflect", False),
    (512, 512, 128, False, "reflect", False)])
def test_stft_both_ways(client, size, length, hop, center, pad_mode, normalized):
    name = "hann" if center else "hamming"  # torch.istft refuses Hann without centring.
    theirs = {"n_fft": size, "hop_length": hop, "win_length": length, "center": center,
              "window": getattr(torch, name + "_window")(length), "normalized": normalized}
    ours = {"convention": "torch" if pad_mode == "reflect" else "librosa", "fft_size": size,
            "hop": hop, "window_length": length, "center": center, "window": name,
            "normalization": "fft-size" if normalized else None}

    def stft(audio):
        return torch.stft(audio, pad_mode=pad_mode, return_complex=True, **theirs)

    expected = stft(SPEECH)
    assert_equal_to_peak(expected, client.analyze(SPEECH, output="coefficients", **ours))
    for samples in (None, len(SPEECH)):
        result = client.reconstruct(abs(expected), outputs=["audio", "phase"], length=samples,
                                    **ours)
        audio = torch.istft(torch.polar(abs(expected), torch.tensor(result.phase)), length=samples,
                            **theirs)
        assert len(audio) == len(result.audio)
        assert error_db(abs(expected), abs(stft(audio))) == pytest.approx(
            result.report["spectral_convergence_db"], abs=0.5)
        assert abs(level_db(SPEECH, result.audio)) < 0.5


@pytest.mark.parametrize("transform, options", [
    (torchaudio.transforms.Spectrogram(), {}),
    (torchaudio.transforms.Spectrogram(1024, hop_length=256, power=1, normalized=True),
     {"fft_size": 1024, "hop": 256, "scale": "magnitude", "normalization": "window-energy"}),
    (torchaudio.transforms.MelSpectrogram(n_mels=64), {"mel_bands": 64}),
    (torchaudio.transforms.MelSpectrogram(n_fft=1024, n_mels=80, norm="slaney", mel_scale="slaney"),
     {"fft_size": 1024, "mel_bands": 80, "mel_norm": "slaney", "mel_scale": "slaney"}),
    (torch.nn.Sequential(torchaudio.transforms.MelSpectrogram(n_mels=40),
                         torchaudio.transforms.AmplitudeToDB()), {"mel_bands": 40, "scale": "db"})])
def test_torchaudio(client, transform, options):
    batch = torch.stack([SPEECH, SPEECH.flip(0)]).requires_grad_()
    options = {"preset": "torchaudio", "sample_rate": 16000, **options}
    theirs, ours = transform(batch).detach(), client.analyze(batch, **options)
    if options.get("scale") == "db":  # A logarithm magnifies the rounding of quiet bands.
        theirs, ours = 10 ** (theirs / 10), 10 ** (ours / 10)
    assert_equal_to_peak(theirs, ours)
    audio = client.invert(transform(batch), length=len(SPEECH), **options)
    assert audio.shape == batch.shape and abs(level_db(SPEECH, audio[0])) < 0.5


def kaldi(function, audio, **options):
    return getattr(torchaudio.compliance.kaldi, function)(torch.as_tensor(audio)[None], **options)


def magnitudes(audio, size, hop, length=None, periodic=True, **options):
    window = torch.hann_window(length or size, periodic, dtype=audio.dtype)
    return abs(torch.stft(audio, size, hop, length, window, return_complex=True, **options))


def slaney(spectrum, rate, bands, low, high):
    bank = torchaudio.functional.melscale_fbanks(len(spectrum), low, high, bands, rate,
                                                 "slaney", "slaney")
    return bank.T.double() @ spectrum


def mel(rate, size, hop, bands, **options):
    return torchaudio.transforms.MelSpectrogram(rate, size, hop_length=hop, n_mels=bands,
                                                **options).double()


def unpadded(audio):
    padded = torch.nn.functional.pad(audio[None], (384, 384), "reflect")[0]
    return (magnitudes(padded, 1024, 256, center=False) ** 2 + 1e-9).sqrt()


def emphasized(audio):
    return torch.cat([audio[:1], audio[1:] - 0.97 * audio[:-1]])


# Each model's bands, by the real libraries.
BANDS = {
    "torchaudio": mel(16000, 400, 200, 128),
    "tacotron2": lambda x: slaney(magnitudes(x, 1024, 256), 22050, 80, 0, 8000),
    "hifigan": lambda x: slaney(unpadded(x), 22050, 80, 0, 8000),
    "whisper": lambda x: slaney(magnitudes(x, 400, 160)[:, :-1] ** 2, 16000, 80, 0, 8000),
    "riffusion": mel(44100, 17640, 441, 512, win_length=4410, f_max=10000, power=1),
    "coqui": lambda x: slaney(magnitudes(x, 1024, 256), 22050, 80, 0, 11025),
    "tacotron": lambda x: slaney(magnitudes(emphasized(x), 2048, 250, 1000), 20000, 80, 0, 10000),
    "parallel-wavegan": lambda x: slaney(magnitudes(x, 1024, 256), 22050, 80, 80, 7600),
    "speecht5": lambda x: slaney(magnitudes(x, 1024, 256), 16000, 80, 80, 7600),
    "vocos": mel(24000, 1024, 256, 100, power=1),
    "bigvgan": lambda x: slaney(unpadded(x), 24000, 100, 0, 12000),
    "nemo": lambda x: slaney(magnitudes(emphasized(x), 512, 160, 400, False,
                                        pad_mode="constant") ** 2, 16000, 80, 0, 8000),
    "kaldi": lambda x: kaldi("fbank", x, num_mel_bins=80, use_log_fbank=False).T,
    "ast": lambda x: kaldi("fbank", x, num_mel_bins=128, use_log_fbank=False, htk_compat=True,
                           window_type="hanning").T,
    "audio-diffusion": mel(22050, 2048, 512, 256, pad_mode="constant", norm="slaney",
                           mel_scale="slaney"),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_statement_of_a_model_is_that_of_the_real_libraries(name):
    audio = speech(MODELS[name].rate) + 0.01
    assert error_db(BANDS[name](torch.tensor(audio)).numpy(), MODELS[name].bands(audio)) < -75


@pytest.mark.parametrize("rate, bands", [(16000, 23), (16000, 80), (8000, 40), (22050, 80)])
def test_kaldis_features(client, rate, bands):
    original = speech(rate)
    options = {"preset": "kaldi", "sample_rate": rate, "mel_bands": bands}
    theirs = {"num_mel_bins": bands, "sample_frequency": rate}
    values = kaldi("fbank", original, **theirs)
    assert error_db(values.numpy(), client.analyze(original, **options)) < -80
    assert_restored(original, client.invert(values, **options),
                    lambda x: (kaldi("fbank", x, **theirs) / 2).exp().numpy())
    terms = kaldi("mfcc", original, **theirs)
    assert error_db(terms.numpy(), client.analyze(original, mfcc=True, **options)) < -80
    assert error_db(terms.numpy(), kaldi("mfcc", client.invert(terms, mfcc=True, **options),
                                         **theirs).numpy()) < -15


T = torchaudio.transforms


@pytest.mark.parametrize("transform", [
    T.Spectrogram(512, 400, 100, window_fn=torch.hamming_window, power=1, normalized=True),
    T.Spectrogram(512, hop_length=128, pad_mode="constant", onesided=False),
    T.Spectrogram(512, hop_length=128, center=False, normalized="frame_length"),
    T.MelSpectrogram(16000, 1024, 800, 200, 40, 7000, n_mels=80, norm="slaney", mel_scale="slaney"),
    torch.nn.Sequential(T.MelSpectrogram(n_fft=512, hop_length=128, n_mels=64), T.AmplitudeToDB()),
    torch.nn.Sequential(T.Spectrogram(512, hop_length=128, power=1), T.MelScale(64, n_stft=257),
                        T.AmplitudeToDB("power")),
    T.MFCC(n_mfcc=64, log_mels=True, melkwargs={"n_fft": 512, "hop_length": 128, "n_mels": 64}),
    T.MFCC(n_mfcc=64, melkwargs={"n_fft": 512, "hop_length": 128, "n_mels": 64})])
def test_a_transform_object_as_the_configuration(client, transform):
    original = torch.tensor(speech(16000) + 1e-3 * np.random.default_rng(0).standard_normal(
        len(speech(16000)))).float()
    values = transform(original)
    assert error_db(values.numpy(), client.analyze(original, config=transform)) < -40
    audio = client.invert(values, config=transform, length=len(original))
    assert abs(level_db(original, audio)) < 0.5
    assert error_db(values.numpy(), transform(torch.tensor(audio)).numpy()) < -18


@pytest.mark.parametrize("transform, part", [
    (T.Spectrogram(pad=9), "pad=9"), (T.Spectrogram(power=0.3), "power=0.3"),
    (T.Spectrogram(pad_mode="circular"), "pad_mode"), (T.Resample(), "Resample"),
    (T.AmplitudeToDB(), "AmplitudeToDB"), (T.MFCC(norm=None), "norm=None"), (7, "int"),
    (torch.nn.Sequential(T.Spectrogram(), T.AmplitudeToDB(), T.MelScale()), "MelScale")])
def test_a_transform_that_cannot_be_honoured(client, transform, part):
    with pytest.raises(ValueError, match=part):
        client.invert(np.ones((201, 9)), config=transform)


def test_a_bank_that_was_overwritten_is_used(client):
    transform = torchaudio.transforms.MelSpectrogram(n_fft=512, hop_length=128, n_mels=80)
    transform.mel_scale.fb = torch.tensor(librosa.filters.mel(sr=16000, n_fft=512, n_mels=80).T)

    def bands(audio):
        return transform(torch.tensor(audio, dtype=torch.float32))

    assert_restored(speech(16000), client.invert(bands(speech(16000)), config=transform),
                    lambda audio: bands(audio).sqrt().numpy())


@pytest.mark.filterwarnings("error::pghi.PghiWarning")
def test_the_default_mfcc_gets_no_advice(client):
    transform = torchaudio.transforms.MFCC()
    assert abs(level_db(SPEECH, client.invert(transform(SPEECH), config=transform))) < 4
    result = client.reconstruct(transform(torch.tensor(recording())), config=transform)
    assert result.report["spectral_convergence_db"] > -13


@pytest.mark.filterwarnings("error::pghi.PghiWarning")
@pytest.mark.parametrize("kind, theirs, ours, within_db", [
    ("spectrogram", {}, {}, 0.5), ("fbank", {"num_mel_bins": 80, "use_energy": True}, {}, 0.5),
    ("mfcc", {"use_energy": True}, {"mfcc": True, "mel_bands": 23}, 2)])
def test_kaldis_log_energy(client, kind, theirs, ours, within_db):
    values = kaldi(kind, speech(16000), energy_floor=0, **theirs)
    assert abs(level_db(speech(16000), client.invert(values, preset="kaldi", **ours))) < within_db
