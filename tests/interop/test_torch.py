"""Against the real PyTorch and torchaudio. The models' recipes are restated from their sources."""
import pytest
import torch
import torchaudio

from harness import error_db, level_db, recording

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


def slaney(spectrum, rate, bands=80):
    bank = torchaudio.functional.melscale_fbanks(len(spectrum), 0, 8000, bands, rate,
                                                 "slaney", "slaney")
    return bank.T @ spectrum


def magnitudes(audio, size, hop, center=True):
    return abs(torch.stft(audio, size, hop, window=torch.hann_window(size), center=center,
                          return_complex=True))


def tacotron2(audio):
    return slaney(magnitudes(audio, 1024, 256), 22050).clamp(1e-5).log()


def hifigan(audio):
    padded = torch.nn.functional.pad(audio[None], (384, 384), "reflect")[0]
    power = magnitudes(padded, 1024, 256, False) ** 2
    return slaney((power + 1e-9).sqrt(), 22050).clamp(1e-5).log()


def whisper(audio):
    logs = slaney(magnitudes(audio, 400, 160)[:, :-1] ** 2, 16000).clamp(1e-10).log10()
    return (logs.clamp(logs.max() - 8) + 4) / 4


@pytest.mark.parametrize("recipe", [tacotron2, hifigan, whisper])
def test_models(client, recipe):
    expected = recipe(SPEECH)
    linear = (lambda v: 10 ** (2 * v)) if recipe is whisper else torch.exp  # To magnitudes.
    ours = torch.tensor(client.analyze(SPEECH, preset=recipe.__name__))
    assert_equal_to_peak(linear(expected), linear(ours).numpy())
    audio = torch.tensor(client.invert(expected, preset=recipe.__name__, length=len(SPEECH)))
    assert error_db(linear(expected), linear(recipe(audio))) < -18
    assert abs(level_db(SPEECH, audio)) < 0.5
