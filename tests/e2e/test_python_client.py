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
    for unsupported in ({"pad_mode": "edge"}, {"window": ("kaiser", 4)}, {"init": "ones"}):
        with pytest.raises(ValueError, match="cannot be honoured"):
            pghi.griffinlim(magnitudes, **unsupported)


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
