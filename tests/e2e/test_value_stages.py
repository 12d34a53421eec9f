"""The general stages between a model's array and magnitudes, each against NumPy or SciPy."""
import itertools

import numpy as np
import pytest
import scipy.fft
import scipy.signal

import models
from harness import array_message, error_db, flags_of, invert, level_db, refusal, run, stft
from models import assert_restored, speech
from pghi.v1 import service_pb2

# The only warnings are about SciPy's own window and overlap.
pytestmark = pytest.mark.filterwarnings(
    "error::pghi.PghiWarning", "ignore:low overlap", "ignore:the window is far",
    "ignore:hop was not given, so 224")
SPEECH = speech(16000)[8000:24000]
SIZES = {"fft_size": 512, "hop": 128}
ORDERS = {"one-sided": lambda full: full[:len(full) // 2 + 1], "two-sided": lambda full: full,
          "no-nyquist": lambda full: full[:len(full) // 2],
          "no-dc": lambda full: full[1:len(full) // 2 + 1],
          "centered": lambda full: np.fft.fftshift(full, 0)}


def two_sided(audio, size):
    window = scipy.signal.get_window("hann", size)
    return np.fft.fft(models.frames_of(np.pad(audio, size // 2), size, 128) * window).T


@pytest.mark.parametrize("bins", ORDERS)
@pytest.mark.parametrize("size", [512, 405])
def test_bins(client, bins, size):
    def coefficients(audio):
        return ORDERS[bins](two_sided(audio, size))

    expected = coefficients(SPEECH)
    options = {"bins": bins, "fft_size": size, "hop": 128}
    assert error_db(expected, client.analyze(SPEECH, output="coefficients", **options)) < -110
    assert error_db(abs(expected), client.analyze(SPEECH, **options)) < -110
    result = client.reconstruct(abs(expected), outputs=["audio", "phase", "coefficients"],
                                length=len(SPEECH), **options)
    assert_restored(SPEECH, result.audio, lambda x: abs(coefficients(x)), -18)
    assert error_db(abs(expected) * np.exp(1j * result.phase), result.coefficients) < -80
    assert error_db(result.coefficients, coefficients(result.audio)) < -18
    known = client.invert(abs(expected), known_phase=np.angle(expected), length=len(SPEECH),
                          **options)
    assert error_db(SPEECH, known) < -50
    if size == 512:  # The rows imply it.
        assert np.array_equal(client.invert(abs(expected), bins=bins, hop=128), result.audio)


@pytest.mark.parametrize("layout, order, streamed", itertools.product(
    ["bins-frames-channels", "frames-bins-channels"], "CF", ["", "--stream"]))
@pytest.mark.parametrize("channels", [(), (2,), (2, 3)])
def test_channels_last(client, layout, order, streamed, channels):
    audio = np.resize(speech(16000), (*channels, 7001))
    first = np.apply_along_axis(lambda x: abs(stft(x)), -1, audio.reshape(*channels or (1,), -1))

    def moved(array):
        return np.moveaxis(array if layout.startswith("bins") else array.swapaxes(-1, -2), -3, -1)

    values = np.asarray(moved(first), order=order)
    np.save("in.npy", audio)
    flags = f"--fft-size 512 --hop 128 --layout {layout} {streamed}"
    run("analyze in.npy -o analysed.npy", flags)
    assert error_db(values, np.load("analysed.npy")) < -110
    expected = client.reconstruct(first, hop=128, outputs=["audio", "phase"])
    assert np.array_equal(invert(values, flags)[0], expected.audio)
    run("phase values.npy -o phase.npy", flags)
    assert np.array_equal(np.load("phase.npy"), moved(expected.phase))
    chunks = np.array_split(values, 5, -2 if layout.startswith("bins") else -3)
    pieces = list(client.stream(chunks, hop=128, layout=layout, output="phase"))
    assert np.concatenate(pieces, -2 if layout.startswith("bins") else -3).shape == values.shape


def test_channels_last_in_a_bare_stream(server):
    values = np.stack([abs(stft(SPEECH)), abs(stft(SPEECH[::-1]))], axis=-1)
    config = {"channels": 2, "rows": 257, "outputs": {"coefficients": True},
              "transform": {"hop": 128, "layout": "LAYOUT_BINS_FRAMES_CHANNELS"}}
    messages = [{"config": config}, *({"frames": array_message(chunk)}
                                      for chunk in np.array_split(values, 3, 1))]
    replies = server.method("ReconstructStream")(
        service_pb2.ReconstructStreamRequest(**message) for message in messages)
    pieces = [np.frombuffer(reply.coefficients.data, "c8").reshape(reply.coefficients.shape)
              for reply in replies if reply.coefficients.data]
    assert error_db(values[None], abs(np.concatenate(pieces, 2))) < -100


@pytest.mark.parametrize("options, store", [
    ({"stored_range": (-1, 1), "value_range": (-100, 30)}, lambda db: (db + 35) / 65),
    ({"stored_range": (255, 0), "value_range": (-100, 30)}, lambda db: (30 - db) / 130 * 255),
    ({"mean": -40, "std": 20}, lambda db: (db + 40) / 20),
    ({"mean": np.linspace(0, -60, 257), "std": np.linspace(9, 20, 257)},
     lambda db: (db - np.linspace(0, -60, 257)[:, None]) / np.linspace(9, 20, 257)[:, None]),
    ({"mean": -40, "std": 20, "stored_range": (0, 255), "value_range": (-4, 4)},
     lambda db: ((db + 40) / 20 + 4) * 255 / 8)])
@pytest.mark.parametrize("layout", ["bins-frames", "frames-bins"])
def test_ranges_and_statistics(client, options, store, layout):
    magnitudes = np.maximum(abs(stft(SPEECH)), 1e-5)
    values = store(20 * np.log10(magnitudes))
    values = values if layout == "bins-frames" else values.T
    options = {**SIZES, "scale": "db", "layout": layout, **options}
    assert np.quantile(abs(client.analyze(SPEECH, **options) - values),
                       0.99) < 1e-4 * np.ptp(values)
    audio, found = invert(values, flags_of(options))
    assert found["warnings"] == []
    assert_restored(SPEECH, audio, lambda x: abs(stft(x)))
    result = client.reconstruct(values, **options)
    assert np.array_equal(result.audio, audio)
    again = {name: value for group in ("transform", "values") for name, value
             in result.report[group].items()}
    assert error_db(abs(stft(audio)), abs(stft(client.invert(values, **again)))) < -40


def test_analysis_says_when_the_stored_range_clips(client):
    with pytest.warns(UserWarning, match="louder than its end"):
        assert client.analyze(100 * speech(22050), preset="coqui").max() == 4


@pytest.mark.parametrize("convention", ["librosa", "torch", "tensorflow", "ltfat"])
def test_preemphasis(client, convention):
    options = {**SIZES, "convention": convention}
    expected = client.analyze(models.emphasized(SPEECH), output="coefficients", **options)
    assert error_db(expected, client.analyze(SPEECH, output="coefficients", preemphasis=0.97,
                                             **options)) < -100
    plain = client.invert(abs(expected), **options)
    assert error_db(scipy.signal.lfilter([1], [1, -0.97], plain),
                    client.invert(abs(expected), preemphasis=0.97, **options)) < -100


@pytest.mark.parametrize("count, lifter", [(20, 0), (13, 22), (40, 22), (128, 0)])
def test_mfcc_as_librosa_makes_and_undoes_it(client, count, lifter):
    bank = models.slaney(16000, 512, 128)
    options = {**SIZES, "sample_rate": 16000, "mel_bands": 128}
    levels = models.decibels((bank @ abs(stft(SPEECH)) ** 2) ** 0.5, 1e-5)
    terms = models.cepstrum(levels, count, lifter)
    assert error_db(terms, client.analyze(SPEECH, mfcc=count, lifter=lifter, **options)) < -80
    smooth = scipy.fft.idct(models.cepstrum(levels, count), n=128, axis=0, norm="ortho")
    audio, found = invert(terms, flags_of({"lifter": lifter, **options}), "--mfcc")
    assert found["warnings"] == [] and found["values"]["mfcc"] == count
    plain = client.reconstruct(smooth, scale="db", **options)
    assert abs(level_db(plain.audio, audio)) < 0.1
    assert error_db(10 ** (smooth / 20), (bank @ abs(stft(audio)) ** 2) ** 0.5) < (
        plain.report["spectral_convergence_db"] + 1)
    assert np.array_equal(client.invert(terms, mfcc=True, lifter=lifter, **options), audio)


@pytest.mark.parametrize("theirs, ours", [
    ({}, {}), ({"scaling": "spectrum"}, {"normalization": "window-sum"}),
    ({"mode": "magnitude"}, {"scale": "magnitude"}),
    ({"fs": 1}, {"normalization": "window-energy"}),
    ({"return_onesided": False}, {"bins": "two-sided"}),
    ({"window": "hann", "nperseg": 255, "noverlap": 195, "nfft": 301},
     {"window": "hann", "window_length": 255, "hop": 60, "fft_size": 301})])
def test_scipys_spectrogram(client, theirs, ours):
    expected = scipy.signal.spectrogram(SPEECH + 0.1, **{"fs": 16000, **theirs})[2]
    ours = {"convention": "scipy-spectrogram", "sample_rate": 16000, **ours}
    assert error_db(expected, client.analyze(SPEECH + 0.1, **ours)) < -100
    assert abs(level_db(SPEECH, client.invert(expected, iterations=99, **ours))) < 0.5


@pytest.mark.parametrize("window, samples", [
    ("povey", np.hanning(400) ** 0.85), ("tukey", scipy.signal.get_window(("tukey", 0.25), 400))])
def test_windows(client, window, samples):
    assert error_db(client.analyze(SPEECH, window=samples, **SIZES),
                    client.analyze(SPEECH, window=window, window_length=400, **SIZES)) < -110


@pytest.mark.parametrize("flags, part", [
    ("--stored-range 0:1", "needs --value-range"), ("--value-range 0:1", "needs --stored-range"),
    ("--stored-range 1:1", "two different"), ("--stored-range 0:nan --value-range 0:1", "nan"),
    ("--std 0", "--std: 0 is out of range"), ("--mean m.npy", "one number for each row"),
    ("--mean three.npy", "it has 3 numbers, but a frame has 257"), ("--mean none.npy", "none.npy"),
    ("--preemphasis 1", "0 to 0.999"), ("--lifter 22", "set --mfcc"),
    ("--mfcc --sample-rate 8000", "--mfcc: 257 is out of range"),
    ("--layout bins-frames-channels", "no third axis"), ("--row-order low-first", "pictures only"),
    ("--convention scipy-spectrogram", "a density needs it"), ("--full-scale 0", "out of range")])
def test_refusals(magnitudes, flags, part):
    np.save("three.npy", np.ones(3))
    assert part in refusal("invert m.npy -o out.npy --hop 128", flags)
