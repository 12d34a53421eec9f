"""The stand-ins for librosa's functions."""
import re

import numpy as np
import pytest
import scipy.fft
import scipy.signal

import models
import pghi
from harness import error_db, level_db, recording, stft

pytestmark = pytest.mark.filterwarnings("error::pghi.PghiWarning")


def test_griffinlim(either_place, magnitudes):
    audio = pghi.griffinlim(magnitudes.astype(float), length=16001)
    assert (audio.dtype, len(audio)) == (np.float64, 16001)
    assert pghi.griffinlim([magnitudes] * 2, n_iter=0).dtype == np.float64  # A list has no dtype.
    cold = pghi.griffinlim(magnitudes, init="random", random_state=np.random.RandomState(1))
    assert error_db(magnitudes, abs(stft(audio))) < error_db(magnitudes, abs(stft(cold))) - 3
    by_samples = pghi.griffinlim(magnitudes, n_iter=2, window=scipy.signal.get_window("hann", 512))
    assert error_db(magnitudes, abs(stft(by_samples))) < -15
    for unsupported in ({"pad_mode": "wrap"}, {"init": "ones"}):
        with pytest.raises(ValueError, match="cannot be honoured"):
            pghi.griffinlim(magnitudes, **unsupported)


def test_griffinlim_takes_librosas_sources_of_randomness(either_place, magnitudes):
    def cold(**source):
        with pytest.warns(pghi.PghiWarning, match="poor result") as caught:
            audio = pghi.griffinlim(magnitudes, n_iter=0, init="random", **source)
        assert len(caught) == 1
        return audio.tobytes()

    assert cold(rng=1) == cold(random_state=1) == cold(rng=np.int64(1)) != cold(rng=2)
    for make in (np.random.default_rng, np.random.RandomState, np.random.SeedSequence,
                 np.random.PCG64, lambda seed: [seed, 5]):
        assert cold(rng=make(1)) == cold(rng=make(1)) != cold(rng=make(2))
    for bad in ({"rng": 1, "random_state": 1}, {"rng": -1}, {"rng": "seed"}):
        with pytest.raises(pghi.InvalidArgumentError, match="rng"):
            pghi.griffinlim(magnitudes, **bad)
    assert pghi.griffinlim(magnitudes, init=None, rng=1).size  # And no warning.


@pytest.mark.parametrize("window", ["bohman", "parzen", "hamm", ("kaiser", 9), 8.0, np.float32(8),
                                    ("gaussian", 80)], ids=str)
def test_griffinlim_takes_scipys_windows(either_place, window):
    def analyse(audio):
        return abs(scipy.signal.stft(audio, window=samples, nperseg=512, noverlap=384)[2])

    speech, samples = recording(length=16000), scipy.signal.get_window(window, 512)
    audio = pghi.griffinlim(analyse(speech) * samples.sum(), window=window)
    assert error_db(analyse(speech), analyse(audio)) < -18
    assert np.array_equal(audio, pghi.griffinlim(analyse(speech) * samples.sum(), window=samples))
    with pytest.raises(pghi.InvalidArgumentError, match="window: SciPy refuses 'kaiser'"):
        pghi.griffinlim(analyse(speech), window="kaiser")


@pytest.mark.parametrize("norm, htk", [(1, False), (2.0, True), (np.inf, False), (0, True)])
def test_mel_to_audio_takes_a_numeric_norm(either_place, norm, htk):
    # The bands of single bins are the server's own triangles, which are made independently.
    sizes = {"sample_rate": 16000, "fft_size": 512, "mel_bands": 60, "mel_norm": "none",
             "mel_scale": "htk" if htk else "slaney", "mel_min_hz": 60, "mel_max_hz": 7000}
    tones = np.cos(2 * np.pi / 512 * np.outer(np.arange(1, 256), np.arange(512)))
    with pytest.warns(pghi.PghiWarning, match="far from a Gaussian"):
        bank = pghi.analyze(tones, window="rectangular", center=False, **sizes)[..., 0].T / 256
    bank = np.pad(np.where(bank > 1e-4, bank, 0), [(0, 0), (1, 1)])
    bank /= np.linalg.norm(bank, norm, axis=1, keepdims=True)
    bands = bank @ abs(stft(recording(length=16000))) ** 2
    audio = pghi.mel_to_audio(bands, sr=16000, n_fft=512, fmin=60, fmax=7000, norm=norm, htk=htk)
    assert error_db(np.sqrt(bands), np.sqrt(bank @ abs(stft(audio)) ** 2)) < -22


def test_mel_to_audio_takes_numpy_scalars_and_keeps_the_inputs_precision(either_place):
    sizes = {"sr": np.float32(16000), "n_fft": np.int64(512), "power": np.float32(2), "n_iter": 4}
    bands = pghi.analyze(recording(length=8000), sample_rate=16000, fft_size=512, hop=128,
                         scale="power", mel_bands=60)
    for kind in (np.float32, np.float64):
        assert pghi.mel_to_audio(bands.astype(kind), dtype=None, **sizes).dtype == kind
        assert pghi.mel_to_audio(bands.astype(kind), **sizes).dtype == np.float32


def test_mel_to_audio(either_place):
    speech = recording(length=16000)
    bands = pghi.analyze(speech, sample_rate=16000, fft_size=1024, hop=256, scale="power",
                         mel_bands=80, mel_scale="htk", mel_max_hz=7000)
    audio = pghi.mel_to_audio(bands, sr=16000, n_fft=1024, htk=True, fmax=7000, length=16000)
    assert abs(level_db(speech, audio)) < 0.5
    assert error_db(abs(stft(speech)), abs(stft(audio))) < -8
    other = models.htk(16000, 1024, 80, 7000) @ abs(stft(speech, 1024, 256)) ** 1.5
    with pytest.warns(pghi.PghiWarning, match="power: .* approximated"):
        audio = pghi.mel_to_audio(other, sr=16000, n_fft=1024, htk=True, fmax=7000, norm=None,
                                  power=1.5, length=16000)
    assert abs(level_db(speech, audio)) < 1.5
    with pytest.raises(TypeError):
        pghi.mel_to_audio(bands, n_mels=80)


@pytest.mark.parametrize("given", [
    {}, {"lifter": 22, "ref": 3.0}, {"power": 1}, {"norm": None, "lifter": 30}, {"dct_type": 3},
    {"dct_type": 1, "power": 1, "ref": 0.5}], ids=str)
def test_mfcc_to_audio(either_place, given):
    kind = {"type": given.get("dct_type", 2), "norm": given.get("norm", "ortho"), "axis": 0}
    power, reference, lifter = given.get("power", 2), given.get("ref", 1), given.get("lifter", 0)

    def bands(audio):
        return models.slaney(16000, 512, 60) @ abs(stft(audio)) ** power

    speech = recording(length=16000)
    terms = scipy.fft.dct(10 * np.log10(bands(speech) / reference), **kind)[:40]
    wanted = reference * 10 ** (scipy.fft.idct(terms, n=60, **kind) / 10)
    if lifter:
        terms *= 1 + lifter / 2 * np.sin(np.pi * np.arange(1, 41) / lifter)[:, None]
    audio = pghi.mfcc_to_audio(terms, n_mels=60, sr=16000, n_fft=512, **given)
    assert audio.dtype == np.float32
    assert error_db(wanted ** (1 / power), bands(audio) ** (1 / power)) < -14


def test_mfcc_to_audio_refuses(either_place):
    for bad, words in (({"lifter": -1}, "lifter"), ({"lifter": -1, "norm": None}, "lifter"),
                       ({"dct_type": 9}, "dct_type")):
        with pytest.raises(pghi.InvalidArgumentError, match=words):
            pghi.mfcc_to_audio(np.zeros((20, 9)), **bad)
    with pytest.raises(TypeError, match="'n_mfcc'"):
        pghi.mfcc_to_audio(np.zeros((20, 9)), n_mfcc=20)


def test_lists_of_unequal_arrays(either_place, magnitudes):
    sizes = {"sr": 16000, "n_fft": 512, "n_iter": 8}
    bands = models.slaney(16000, 512, 60) @ magnitudes ** 2
    terms = models.cepstrum(10 * np.log10(bands), 40)
    for function, values, options in (
            (pghi.griffinlim, magnitudes, {"init": None}), (pghi.mel_to_audio, bands, sizes),
            (pghi.mfcc_to_audio, terms, {"n_mels": 60, **sizes})):
        clips = [values, values[:, 30:]]
        for result, clip in zip(function(clips, **options), clips, strict=True):
            assert np.array_equal(result, function(clip, **options))
    with pytest.raises(pghi.InvalidArgumentError, match="item 1"):
        pghi.griffinlim([magnitudes, magnitudes[:129]])


@pytest.mark.parametrize("hop", [512, 500, 700])
@pytest.mark.parametrize("center", [True, False])
def test_windows_that_leave_gaps_give_audio(either_place, hop, center):
    audio = recording()
    values = models.centered(audio, 512, hop, pad="constant", margin=None if center else 0)
    with pytest.warns(pghi.PghiWarning, match="hop_length: .* gaps"):
        rebuilt = pghi.griffinlim(values, hop_length=hop, center=center)
    assert len(rebuilt) == hop * (values.shape[1] - 1) + (0 if center else 512)
    assert abs(rebuilt).max() < 2 * abs(audio).max()
    again = models.centered(rebuilt, 512, hop, pad="constant", margin=None if center else 0)
    # The fades take away the outer halves of each window, which hold -11 dB of its energy.
    assert error_db(values, again) < -11


@pytest.mark.parametrize("offset, options, doubt", [
    (0, {"momentum": 2}, "momentum"), (0.008, {}, "S: negative"),
    (0, {"pad_mode": "edge"}, "pad_mode")])
def test_what_librosa_takes_gives_audio(either_place, magnitudes, offset, options, doubt):
    values = magnitudes.copy()
    values[200, 7] = -offset * values.max()
    with pytest.warns(pghi.PghiWarning, match=doubt):
        assert error_db(magnitudes, abs(stft(pghi.griffinlim(values, **options)))) < -25


def test_linked_channels_keep_their_image(either_place):
    audio = recording()
    values = abs(np.stack([stft(audio), stft(0.5 * audio + 1e-3 * audio[::-1])]))
    assert np.corrcoef(pghi.griffinlim(values, channels="linked"))[0, 1] > 0.98
    bands = models.slaney(16000, 512, 60) @ values ** 2
    rebuilt = pghi.mel_to_audio(bands, sr=16000, n_fft=512, channels="linked")
    assert np.corrcoef(rebuilt)[0, 1] > 0.98


def test_messages_name_only_keywords_of_the_function(either_place, magnitudes):
    def said(function, *arguments, **options):
        with pytest.warns(pghi.PghiWarning) as caught:
            function(*arguments, **options)
        text = " ".join(str(warning.message) for warning in caught)
        assert not re.search(r"\b(transform|values|method)\.[a-z]", text)
        return text

    assert "full_scale" not in said(pghi.griffinlim, magnitudes * 100)
    assert "full_scale" in said(pghi.invert, magnitudes * 100, hop=128)
    assert "hop_length" in said(pghi.griffinlim, magnitudes, n_iter=0, init="random")
    with pytest.raises(pghi.InvalidArgumentError, match="^hop_length: "):
        pghi.griffinlim(magnitudes, hop_length=0)


def test_whole_numbers_may_be_floats(client, magnitudes):
    assert np.array_equal(client.invert(magnitudes ** 2, power=2.0, sample_rate=16000.0, hop=128.0),
                          client.invert(magnitudes ** 2, power=2, sample_rate=16000, hop=128))
    with pytest.raises((TypeError, ValueError), match="hop"):
        client.invert(magnitudes, hop=128.5)
