import asyncio
import pickle
import queue
import warnings
from pathlib import Path

import numpy as np
import pytest

import pghi
from harness import Server, error_db, eventually, free_port, recording, run, stft

pytestmark = pytest.mark.filterwarnings("error::pghi.PghiWarning")


def test_the_functions(either_place, magnitudes):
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


def test_errors_and_warnings_carry_the_cores_words(client, magnitudes):
    with pytest.raises(pghi.InvalidArgumentError, match="leaves gaps"):
        client.invert(magnitudes, hop=512)
    with pytest.raises(ValueError, match="none of: hann"):
        client.invert(magnitudes, window="kaiser")
    with pytest.raises(TypeError, match="did you mean 'hop'"):
        client.invert(magnitudes, hop_length=128)
    with pytest.raises(pghi.TooLargeError, match="^iterations"):
        client.invert(magnitudes, hop=128, iterations=10**6 + 1)
    with pytest.warns(pghi.PghiWarning, match="hop was not given") as caught:
        client.invert(magnitudes)
    assert caught[0].filename == __file__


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


def test_a_stream_yields_before_its_input_ends(either_place, magnitudes):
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


def test_a_list_of_unequal_arrays_is_a_batch(client, magnitudes):
    clips = [magnitudes, magnitudes[:, :50], np.stack([magnitudes[:, 20:90]] * 2)]
    for call in (client.invert, client.phase):
        results = call(clips, hop=128)
        assert isinstance(results, list) and len(results) == 3
        assert all(np.array_equal(result, call(clip, hop=128))
                   for result, clip in zip(results, clips))
    assert [result.report["frames"] for result in client.reconstruct(clips, hop=128)] == [
        126, 50, 70]
    audio = (recording(length=5000), recording(length=7001))
    analysed = client.analyze(audio, fft_size=512, hop=128, output="coefficients")
    known = client.invert([abs(item) for item in analysed], hop=128, known_phase=analysed,
                          length=[5000, 7001])
    assert all(error_db(*pair) < -100 for pair in zip(audio, known))
    assert list(map(len, client.stretch(audio, sample_rate=16000, rate=0.5))) == [10000, 14002]


def test_a_list_of_equal_arrays_is_stacked_unless_each_has_its_length(client, magnitudes):
    assert client.invert([magnitudes] * 2, hop=128).shape == (2, 16000)
    apart = client.invert([magnitudes] * 2, hop=128, length=np.array([16001, 16002]))
    assert list(map(len, apart)) == [16001, 16002]


def test_a_bad_list_is_refused_by_its_item(client, magnitudes):
    for clips, options, words in [
        ([magnitudes, magnitudes[:, :9] * np.nan], {}, r"nan.*\(at item 1 of the list\)"),
        ([magnitudes.T[:65], magnitudes.T], {"hop": 16}, "128 and 250.*frames-bins"),
        ([magnitudes, magnitudes[:, :9]], {"length": [1]}, "^length: .*one for each"),
        ([[1, 2], [3]], {}, "no array|no input"),
    ]:
        with pytest.raises(pghi.InvalidArgumentError, match=words), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            client.invert(clips, **{"hop": 128, **options})


def test_a_client_pickles_as_its_settings(magnitudes, monkeypatch):
    Path("tokens").write_text("secret")
    with Server("--token-file tokens") as server:
        with monkeypatch.context() as settings:
            settings.setenv("PGHI_SERVER", server.address)
            settings.setenv("PGHI_TOKEN_FILE", "tokens")
            pickles = [pickle.dumps(kind(request_id="batch 7", timeout=60))
                       for kind in (pghi.Client, pghi.AsyncClient)]
        plain, asynchronous = map(pickle.loads, pickles)
        audio = pickle.loads(pickle.dumps(plain.invert))(magnitudes, hop=128)
        assert np.array_equal(audio, asyncio.run(asynchronous.invert(magnitudes, hop=128)))
        assert [call["request_id"] for call in server.calls()] == ["batch 7"] * 2
    with pytest.raises(pghi.InvalidArgumentError, match="request_id"):
        pghi.Client(request_id="two\nlines")


def test_a_passed_timeout_names_the_fix(server, magnitudes):
    with pytest.raises(pghi.DeadlineError, match="within 0.05 s; raise the client's timeout"):
        pghi.Client(server.address, timeout=0.05).invert(magnitudes, hop=128, iterations=10000)
    assert "within 0.05 s; raise --timeout" in run(
        "invert m.npy -o o.npy --hop 128 --iterations 10000 --timeout 0.05 --server",
        server.address, status=1).stderr
