import queue

import numpy as np
import pytest
import scipy.signal

import pghi
from harness import Server, error_db, eventually, free_port, level_db, recording, stft

pytestmark = pytest.mark.filterwarnings("error::pghi.PghiWarning")


@pytest.fixture
def default_server(server, monkeypatch):
    monkeypatch.setenv("PGHI_SERVER", server.address)


def test_the_functions(default_server, magnitudes):
    speech = recording(length=16000)
    assert error_db(stft(speech), pghi.analyze(speech, fft_size=512, output="coefficients")) < -110
    audio = pghi.invert(magnitudes, hop=np.int64(128))
    assert error_db(magnitudes, abs(stft(audio))) < -18
    assert error_db(magnitudes * np.exp(1j * pghi.phase(magnitudes, hop=128)), stft(audio)) < -17
    assert pghi.stretch(np.stack([speech] * 2), sample_rate=16000, rate=2).shape == (2, 8000)


def test_anything_that_converts_to_an_array(client, magnitudes):
    expected = client.invert(magnitudes, hop=128)
    for same in (magnitudes.tolist(), magnitudes.astype(">f8"), np.asfortranarray(magnitudes),
                 np.repeat(magnitudes, 2, 1)[:, ::2]):
        assert np.array_equal(client.invert(same, hop=128), expected)


def test_the_report_and_a_given_phase(client, magnitudes):
    speech = recording(length=16000)
    result = client.reconstruct(magnitudes, hop=128, initial_phase=np.angle(stft(speech)),
                                outputs=["audio", "phase"], refine="gla", iterations=1)
    assert error_db(speech, result.audio) < -80 and result.phase.shape == magnitudes.shape
    assert result.report["method"]["refine"] == "gla" and result.report["warnings"] == []
    assert "relative_error_db" not in result.report


def test_errors_and_warnings_carry_the_servers_words(client, magnitudes):
    with pytest.raises(pghi.InvalidArgumentError, match="leaves gaps"):
        client.invert(magnitudes, hop=512)
    with pytest.raises(ValueError, match="none of: hann"):
        client.invert(magnitudes, window="kaiser")
    with pytest.raises(TypeError, match="did you mean 'hop'"):
        client.invert(magnitudes, hop_length=128)
    with pytest.raises(pghi.TooLargeError, match="method.iterations"):
        client.invert(magnitudes, hop=128, iterations=10**6)
    with pytest.warns(pghi.PghiWarning, match="hop was not given"):
        client.invert(magnitudes)


def test_deadlines_and_a_missing_server(server, magnitudes):
    with pytest.raises(pghi.DeadlineError):
        pghi.Client(server.address, timeout=0.05).invert(magnitudes, hop=128, iterations=10000)
    with pytest.raises(pghi.UnavailableError, match="pghi-server"):
        pghi.Client(f"127.0.0.1:{free_port()}", attempts=2).invert(magnitudes, hop=128)


def test_arrays_too_large_for_a_message_are_streamed():
    audio = np.stack([recording()] * 2)[:, None]
    with Server("--max-message 200KiB") as server, pghi.Client(server.address) as client:
        options = {"hop": 128, "layout": "frames-bins"}
        magnitudes = client.analyze(audio, fft_size=512, **options)
        assert error_db(abs(stft(audio[0, 0])).T, magnitudes[1, 0]) < -110
        rebuilt = client.invert(magnitudes, length=audio.shape[-1], **options)
        assert rebuilt.shape == audio.shape
        assert error_db(magnitudes[1, 0].T, abs(stft(rebuilt[1, 0]))) < -18
        assert client.stretch(audio, sample_rate=16000, rate=0.5).shape[-1] == 2 * audio.shape[-1]


def test_a_stream_yields_before_its_input_ends(default_server, magnitudes):
    frames = queue.Queue()
    pieces = pghi.stream(iter(lambda: frames.get()[0], "end"), hop=128, lookahead=2)
    for frame in magnitudes.T:
        frames.put([frame.tolist()])
    first = next(pieces)
    frames.put(["end"])
    assert error_db(magnitudes, abs(stft(np.concatenate([first, *pieces])))) < -18


def test_a_stream_passes_on_its_sources_error_and_can_be_left(client, server, magnitudes):
    def broken():
        yield magnitudes
        raise KeyError("from the model")

    with pytest.raises(KeyError, match="from the model"):
        list(client.stream(broken(), hop=128))
    pieces = client.stream([magnitudes] * 1000, hop=128)
    next(pieces)
    pieces.close()
    eventually(lambda: server.metric("pghi_open_streams") == 0)


def test_griffinlim(default_server, magnitudes):
    audio = pghi.griffinlim(magnitudes.astype(float), length=16001)
    assert (audio.dtype, len(audio)) == (np.float64, 16001)
    cold = pghi.griffinlim(magnitudes, init="random", random_state=np.random.RandomState(1))
    assert error_db(magnitudes, abs(stft(audio))) < error_db(magnitudes, abs(stft(cold))) - 3
    by_samples = pghi.griffinlim(magnitudes, n_iter=2, window=scipy.signal.get_window("hann", 512))
    assert error_db(magnitudes, abs(stft(by_samples))) < -15
    for unsupported in ({"pad_mode": "edge"}, {"init": "ones"}):
        with pytest.raises(ValueError, match="cannot be honoured"):
            pghi.griffinlim(magnitudes, **unsupported)


def test_griffinlim_takes_librosas_sources_of_randomness(default_server, magnitudes):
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
def test_griffinlim_takes_scipys_windows(default_server, window):
    def analyse(audio):
        return abs(scipy.signal.stft(audio, window=samples, nperseg=512, noverlap=384)[2])

    speech, samples = recording(length=16000), scipy.signal.get_window(window, 512)
    audio = pghi.griffinlim(analyse(speech) * samples.sum(), window=window)
    assert error_db(analyse(speech), analyse(audio)) < -18
    assert np.array_equal(audio, pghi.griffinlim(analyse(speech) * samples.sum(), window=samples))
    with pytest.raises(pghi.InvalidArgumentError, match="window: SciPy refuses 'kaiser'"):
        pghi.griffinlim(analyse(speech), window="kaiser")


@pytest.mark.parametrize("norm, htk", [(1, False), (2.0, True), (np.inf, False), (0, True)])
def test_mel_to_audio_takes_a_numeric_norm(default_server, norm, htk):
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


def test_mel_to_audio_takes_numpy_scalars_and_keeps_the_inputs_precision(default_server):
    sizes = {"sr": np.float32(16000), "n_fft": np.int64(512), "power": np.float32(2), "n_iter": 4}
    bands = pghi.analyze(recording(length=8000), sample_rate=16000, fft_size=512, hop=128,
                         scale="power", mel_bands=60)
    for kind in (np.float32, np.float64):
        assert pghi.mel_to_audio(bands.astype(kind), dtype=None, **sizes).dtype == kind
        assert pghi.mel_to_audio(bands.astype(kind), **sizes).dtype == np.float32


def test_mel_to_audio(default_server):
    speech = recording(length=16000)
    bands = pghi.analyze(speech, sample_rate=16000, fft_size=1024, hop=256, scale="power",
                         mel_bands=80, mel_scale="htk", mel_max_hz=7000)
    audio = pghi.mel_to_audio(bands, sr=16000, n_fft=1024, htk=True, fmax=7000, length=16000)
    assert abs(level_db(speech, audio)) < 0.5
    assert error_db(abs(stft(speech)), abs(stft(audio))) < -8
    with pytest.raises(ValueError, match="power: 1.5 cannot be honoured"):
        pghi.mel_to_audio(bands, power=1.5)
    with pytest.raises(TypeError):
        pghi.mel_to_audio(bands, n_mels=80)
