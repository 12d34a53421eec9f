"""Batches, long input and awkward jobs, on servers that are small for them."""
import wave
from pathlib import Path

import grpc
import numpy as np
import pytest
import soundfile
from PIL import Image

import pghi
from harness import MUSIC, Server, array_message, failure, recording, refusal, report, run, stft
from pghi.v1 import service_pb2


@pytest.fixture(scope="module")
def small():
    with Server("--memory 256MiB --workers 2") as running:
        yield running


def save_batch(items, frames=100, size=1024):
    magnitudes = abs(stft(recording(MUSIC), size, size // 4))
    batch = np.stack([magnitudes[:, 4 * item:4 * item + frames] for item in range(items)])
    np.save("batch.npy", np.ascontiguousarray(batch))
    return batch


def correlation(path):
    return np.corrcoef(soundfile.read(path)[0].T)[0, 1]


def test_a_large_batch_goes_item_by_item(small):
    batch = save_batch(128)
    run("invert batch.npy -o whole.npy --hop 256 --no-stream")
    whole = np.load("whole.npy")
    for where in ("", f"--server {small.address}"):
        assert report("invert batch.npy -o items.npy --hop 256", where)["channels"] == 128
        assert np.array_equal(np.load("items.npy"), whole)
    with pghi.Client(small.address) as client:
        assert np.array_equal(client.invert(batch, hop=256), whole)
        assert np.array_equal(client.invert(batch[77], hop=256), whole[77])


@pytest.mark.parametrize("output", ["out.npy", "out.wav"])
def test_a_batch_may_have_more_items_than_the_server_takes_channels(client, server, output):
    batch = save_batch(300, frames=20, size=256)
    flags = "--hop 64 --sample-rate 8000 --server", server.address
    assert report("invert batch.npy -o", output, *flags)["warnings"] == []
    audio = np.load(output) if output == "out.npy" else soundfile.read(output, dtype="f4")[0].T
    assert np.array_equal(audio, client.invert(batch, hop=64))
    assert np.array_equal(audio[299], client.invert(batch[299], hop=64))


def test_too_many_channels_at_once_are_refused_by_that_name(remote):
    with pytest.raises(pghi.TooLargeError, match="^channels: 300 channels.*item by item"):
        list(remote.stream([np.ones((300, 129, 5))], hop=64))


@pytest.mark.parametrize("source", ["in.wav", "-"])
@pytest.mark.parametrize("sample_format, width", [("pcm16", 2), ("pcm24", 3), ("float", None)])
def test_a_streamed_wav_is_a_plain_one(source, sample_format, width):
    soundfile.write("in.wav", np.stack([recording(length=9000)] * 2, axis=1), 16000)
    run("roundtrip in.wav -o whole.wav --sample-format", sample_format)
    run("roundtrip", source, "-o out.wav --stream --sample-format", sample_format,
        stdin=Path("in.wav").read_bytes())
    assert soundfile.info("out.wav").format == "WAV"
    assert soundfile.info("out.wav").subtype == soundfile.info("whole.wav").subtype
    assert np.allclose(soundfile.read("out.wav")[0], soundfile.read("whole.wav")[0], atol=1e-4)
    if width:
        with wave.open("out.wav") as file:
            assert file.getparams()[:4] == (2, width, 16000, 9000)


def test_a_circular_analysis_that_a_limit_streams_says_so():
    audio = recording(length=512 * 300)
    np.save("in.npy", audio)
    analyze = "analyze in.npy -o out.npy --convention ltfat --fft-size 512 --hop 128 --server"
    with Server("--max-coefficients 200000") as tiny, pghi.Client(tiny.address) as client:
        [warning] = report(analyze, tiny.address)["warnings"]
        assert "circular" in warning and "256 samples" in warning
        with pytest.warns(pghi.PghiWarning, match="circular"):
            client.analyze(audio, convention="ltfat", fft_size=512, hop=128)


def test_a_scale_that_needs_the_whole_array_is_one_call_however_long(client):
    audio = recording(length=(96 << 20) // 4 + 1000)
    mel = client.analyze(audio, preset="whisper")
    assert mel.shape == (80, len(audio) // 160) and mel.max() - mel.min() == pytest.approx(2)


def test_a_bank_implies_the_fft_size_in_python_too(client):
    audio, bank = recording(length=9000), np.eye(40, 257, 3, dtype="f") + np.eye(40, 257, 4)
    np.save("in.npy", audio)
    np.save("bank.npy", bank)
    run("analyze in.npy -o out.npy --mel-filters bank.npy --hop 128")
    assert np.allclose(np.load("out.npy"), bank @ abs(stft(audio)), atol=1e-4)
    assert np.array_equal(client.analyze(audio, mel_filters=bank, hop=128), np.load("out.npy"))


@pytest.mark.parametrize("flags", ["", "--stream"])
def test_stereo_keeps_its_image(flags, where):
    samples, rate = soundfile.read(MUSIC.with_stem("guit_em9"), frames=132_300)
    soundfile.write("in.wav", samples, rate, "FLOAT")
    run("analyze in.wav -o in.npz")
    for command in ("roundtrip in.wav", "invert in.npz"):
        assert report(command, "-o out.wav", flags, where)["method"]["channels"] == "linked"
        assert correlation("out.wav") == pytest.approx(correlation("in.wav"), abs=0.15)
        downmix = np.linalg.norm(soundfile.read("out.wav")[0].sum(1))
        assert 20 * np.log10(downmix / np.linalg.norm(samples.sum(1))) == pytest.approx(0, abs=1)
    run("invert in.npz -o out.wav --channels independent", flags, where)
    assert correlation("out.wav") < correlation("in.wav") - 0.3


def test_what_the_files_say_of_their_channels_is_only_a_default():
    np.save("two.npy", save_batch(2, frames=20))
    pixels = np.random.default_rng(1).integers(100, 255, (512, 12, 3), "u1")
    Image.fromarray(pixels * np.array([0, 1, 1], "u1")).save("two.png")
    invert = "invert two.npy --hop 256 --sample-rate 8000"
    for command, expected in [(f"{invert} -o out.npy", "independent"),
                              (f"{invert} -o out.wav", "linked"),
                              (f"{invert} -o out.wav --refine rtisi-la", "independent"),
                              ("invert two.png -o out.npy --preset riffusion", "linked")]:
        done = report(command)
        assert done["method"]["channels"] == expected
        assert not [warning for warning in done["warnings"] if "--channels" in warning]


def test_the_end_of_a_stream_is_weighed_before_it_runs(small):
    np.save("in.npy", recording(length=4000))
    sizes = {"convention": "CONVENTION_LTFAT", "fft_size": 8192, "hop": 2205}
    config = {"transform": sizes, "outputs": {"coefficients": True}, "analyze": True}
    requests = [service_pb2.ReconstructStreamRequest(config=config),
                service_pb2.ReconstructStreamRequest(audio=array_message(np.load("in.npy")))]
    error = failure(lambda: list(small.method("ReconstructStream")(iter(requests))))
    assert error.code() == grpc.StatusCode.OUT_OF_RANGE
    assert "working memory" in refusal(
        "analyze in.npy -o out.npy --convention ltfat --fft-size 8192 --hop 2205 --complex",
        "--server", small.address)
    assert not Path("out.npy").exists()


def test_an_idle_small_server_stretches_a_few_seconds_of_stereo(small):
    samples, rate = soundfile.read(MUSIC, frames=5 * 44100)
    soundfile.write("in.wav", samples, rate)
    done = report("stretch in.wav -o out.wav --rate 0.5 --no-stream --server", small.address)
    assert done["samples"] == 10 * 44100


def test_a_flac_reply_counts_as_work():
    request = {"audio": {"samples": array_message(recording(length=2_000_000)),
                         "sample_rate": 16000}, "stretch": {"rate": 1}}
    with Server("--max-work-seconds 0.09") as strict:
        stretch = strict.method("Stretch")
        assert stretch(service_pb2.StretchRequest(**request)).report.samples == 2_000_000
        error = failure(lambda: stretch(service_pb2.StretchRequest(**request,
                                                                   encoding="ENCODING_FLAC")))
    assert "estimated work" in error.details()
