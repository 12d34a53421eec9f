"""The command's main jobs, flags and exit statuses."""
import io
import os
import pty
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from PIL import Image

from harness import (ENVIRONMENT, MUSIC, PGHI, SPEECH, Server, error_db, eventually, free_port,
                     level_db, open_files, recording, refusal, report, run, stft, words)

INVERT = "invert m.npy --hop 128 --sample-rate 16000"


def test_invert_writes_float_wav_with_the_error_that_it_reports(magnitudes, where):
    result = report(INVERT, "-o out.wav", where)
    audio, rate = soundfile.read("out.wav", dtype="float32")
    assert (rate, len(audio), soundfile.info("out.wav").subtype) == (16000, 16000, "FLOAT")
    assert result["spectral_convergence_db"] < -18
    assert error_db(magnitudes, abs(stft(audio))) == pytest.approx(
        result["spectral_convergence_db"], abs=0.01)
    assert (result["iterations"], result["warnings"]) == (6, [])
    assert set(result["seconds"]) == {"init", "refine", "synthesis", "total"}


def test_the_same_bytes_remotely_and_on_any_thread_count(server):
    for name, flags in enumerate(["--threads 1", "--threads 2", f"--server {server.address}"]):
        run("roundtrip", MUSIC, f"-o {name}.wav", flags)
    assert len({Path(f"{name}.wav").read_bytes() for name in range(3)}) == 1
    assert soundfile.info("0.wav").channels == 2


@pytest.mark.parametrize("flags, init, refine, iterations", [
    ("--quality fast", "pghi", "none", 0), ("--init spsi", "spsi", "none", 0),
    ("--refine gla", "pghi", "gla", 32), ("--init zero --iterations 3", "zero", "fgla", 3),
    ("--iterations 0", "pghi", "none", 0), ("--quality best --iterations 9", "pghi", "admm", 9),
    ("--quality best --refine fgla", "pghi", "fgla", 180),
    ("--lookahead 0", "rtpghi-causal", "none", 0), ("--lookahead 1", "rtpghi", "none", 0),
    ("--stream --lookahead 2 --iterations 8", "rtpghi", "rtisi-la", 8)])
def test_method_flags_combine(magnitudes, flags, init, refine, iterations):
    method = report(INVERT, "-o out.wav", flags)["method"]
    assert (method["init"], method["refine"], method["iterations"]) == (init, refine, iterations)


def test_phase_and_analysis_are_in_the_callers_convention(magnitudes, where):
    run("analyze", SPEECH, "-o c.npy --fft-size 512 --complex", where)
    assert error_db(stft(recording()), np.load("c.npy")) < -110
    run("phase m.npy -o p.npy --hop 128", where)
    run(INVERT, "-o out.wav")
    audio = soundfile.read("out.wav")[0]
    assert error_db(magnitudes * np.exp(1j * np.load("p.npy")), stft(audio)) < -17


def test_known_and_initial_phase(magnitudes, where):
    truth = recording(length=16000)
    phase = np.angle(stft(truth))
    mask = np.zeros(phase.shape, bool)
    mask[:, ::2] = True
    np.save("mask.npy", mask)
    np.save("known.npy", np.where(mask, phase, np.nan))
    np.save("true.npy", phase)
    run("phase m.npy -o p.npy --hop 128 --known-phase known.npy --known-mask mask.npy", where)
    assert np.array_equal(np.load("p.npy")[mask], phase[mask])
    run(INVERT, "-o out.wav --initial-phase true.npy", where)
    assert error_db(truth, soundfile.read("out.wav")[0]) < -80


def test_a_window_and_a_filter_bank_from_files():
    window = np.kaiser(512, 9)
    bank = np.maximum(0, 1 - abs(np.arange(257)[:, None] / 4 - np.arange(65)))  # Bins by bands.
    np.savetxt("window.txt", window)
    np.save("bank.npy", bank)
    run("analyze", SPEECH, "-o b.npz --window window.txt --mel-filters bank.npy --hop 128")
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(recording(), 256), 512)[::128]
    assert error_db((abs(np.fft.rfft(frames * window)) @ bank).T,
                    np.load("b.npz")["spectrogram"]) < -100
    assert report("invert b.npz -o out.wav")["spectral_convergence_db"] < -25


@pytest.mark.parametrize("name, flags, subtype", [
    ("a.flac", "", "PCM_24"), ("a.WAV", "--sample-format pcm16", "PCM_16"), ("a.aiff", "", "FLOAT"),
    ("a.ogg", "", "VORBIS"), ("a.mp3", "", "MPEG_LAYER_III")])
def test_audio_formats(magnitudes, name, flags, subtype):
    run(INVERT, "-o", name, flags)
    assert soundfile.info(name).subtype == subtype
    run("roundtrip", name, "-o again.wav")
    assert abs(level_db(recording(length=16000), soundfile.read("again.wav")[0])) < 0.7


def test_integer_output_warns_when_it_clips_and_reports_what_is_left(magnitudes):
    np.save("m.npy", 30 * magnitudes)
    result = report(INVERT, "-o out.wav --sample-format pcm16")
    level, clipped, poor = result["warnings"]
    assert "above full scale" in level and "clipped" in clipped and "clipping may be" in poor
    assert error_db(30 * magnitudes, abs(stft(soundfile.read("out.wav")[0]))) == pytest.approx(
        result["spectral_convergence_db"], abs=0.01)


@pytest.mark.parametrize("flags, part", [
    ("--hop 512", "--hop: a hop of 512 leaves gaps"), ("--hop 0", "--hop"),
    ("--fft-size 1024", "set --fft-size to 512"), ("--window kaiser", "none of: hann"),
    ("--layout frames-bins --fft-size 512", "set --layout to bins-frames"),
    ("--length 32000", "a hop near 256"), ("--init best", "none of: pghi"),
    ("--iterations -1", "--iterations"), ("--frobnicate", "--frobnicate"),
    ("--lookahead 2 --quality best", "--lookahead"), ("-o out.txt", "no audio format"),
    ("-o missing/out.wav", "cannot write"), ("-o m.npy", "the input itself")])
def test_bad_usage_names_the_flag_and_leaves_no_file(magnitudes, where, flags, part):
    assert part in refusal(INVERT, "-o out.wav", flags, where)
    assert os.listdir() == ["m.npy"]


@pytest.mark.parametrize("line, flag", [
    (f"{INVERT} --refine gla", "--momentum 0.5"), (INVERT, "--key S"), (INVERT, "--tls"),
    (INVERT, "--request-id 7"), (INVERT, "--token-file m.npy"), (f"{INVERT} --stream", "--key S"),
    (f"{INVERT} --format flac", "--sample-format float"), ("invert m.npz", "--preset torchaudio"),
    ("invert m.png --hop 128 --sample-rate 16000 --value-range 0:9", "--layout frames-bins")])
def test_a_flag_that_has_no_effect_warns(magnitudes, line, flag):
    Image.fromarray((magnitudes[::-1] * 20).astype("u1")).save("m.png")
    run("analyze", SPEECH, "-o m.npz --mel-bands 40 --fft-size 511")
    without, given = report(line, "-o a.wav"), report(line, flag, "-o b.wav")
    added = [text for text in given["warnings"] if text not in without["warnings"]]
    assert [text.split(",")[0] for text in added] == [flag.split()[0] + ": it has no effect"]
    assert all(given[part] == without[part] for part in ("transform", "values", "method"))
    assert Path("a.wav").read_bytes() == Path("b.wav").read_bytes()


def test_flags_for_the_other_way_of_running_warn_but_variables_do_not(magnitudes, server):
    assert "--threads: it has no effect" in run(
        INVERT, "-o a.wav --threads 1 --server", server.address).stderr
    assert "--tls: it has no effect" in run("info --tls").stderr
    assert report(INVERT, "-o a.wav", env={"PGHI_TLS": "1"})["warnings"] == []
    with Server("--tls-reload-seconds 5") as plain:
        assert plain.events("no_effect")[0]["flag"] == "--tls-reload-seconds"


def test_pad_end_warns_when_nothing_is_analysed(magnitudes):
    assert "--pad-end: it has no effect" in run(
        INVERT, "-o a.wav --convention tensorflow --layout bins-frames --pad-end").stderr


def test_a_preset_still_gives_a_stored_file_the_rate_that_it_lacks():
    np.save("in.npy", recording(length=8000))
    run("analyze in.npy -o s.npz --fft-size 512")
    result = report("invert s.npz -o out.wav --preset tacotron2")
    assert result["transform"]["sample_rate"] == 22050 and "preset" not in result["transform"]
    assert "all but the sample rate" in result["warnings"][0]


def test_a_failure_keeps_the_old_output(magnitudes, where):
    Path("out.wav").write_text("old")
    magnitudes[3, 100] = np.nan
    np.save("m.npy", magnitudes)
    for flags in ("", "--stream"):
        assert "frame 100, row 3" in refusal(INVERT, "-o out.wav", flags, where)
    assert "--sample-rate" in refusal("invert m.npy -o out.wav --hop 128")
    assert Path("out.wav").read_text() == "old"
    assert sorted(os.listdir()) == ["m.npy", "out.wav"]


def test_other_failures_exit_with_1(magnitudes, where):
    assert "pghi-server" in run(INVERT, f"-o out.wav --server 127.0.0.1:{free_port()} --timeout 1",
                                status=1).stderr
    run("roundtrip", MUSIC, "-o out.wav --iterations 10000 --timeout 0.05", where, status=1)
    assert os.listdir() == ["m.npy"]


@pytest.mark.parametrize("kind", [signal.SIGTERM, signal.SIGKILL])
def test_an_interrupt_leaves_no_file(magnitudes, kind):
    process = subprocess.Popen([PGHI, *words(INVERT, "-o out.wav --iterations 1000000")],
                               env=ENVIRONMENT)
    eventually(lambda: {path.name for path in open_files(process)} - {"m.npy"})
    process.send_signal(kind)
    assert (process.wait(), os.listdir()) == (-kind, ["m.npy"])


@pytest.mark.parametrize("flags", ["", "--stream", "--lookahead 1"])
def test_pipes(where, flags):
    array = run("analyze - -o - --fft-size 512", where, stdin=SPEECH.read_bytes()).stdout
    wav = run("invert - -o - --hop 128 --sample-rate 16000", flags, where, stdin=array).stdout
    again = run("roundtrip - -o - --fft-size 512", flags, where, stdin=wav).stdout
    Path("m.npy").write_bytes(array)
    run(INVERT, "-o a.wav", flags)
    # A live pipe's length is not known, so its tiles are not those of a file.
    run("roundtrip", "-" if flags == "--stream" else "a.wav", "-o b.wav --fft-size 512", flags,
        stdin=Path("a.wav").read_bytes())
    assert np.array_equal(soundfile.read(io.BytesIO(again))[0], soundfile.read("b.wav")[0])


def test_one_bad_file_does_not_stop_the_others(magnitudes, where):
    os.mkdir("in")
    for name in ("a", "c\x1b[31m"):
        np.save(f"in/{name}.npy", magnitudes)
    Path("in/b.npy").write_bytes(b"\x93NUMPY")
    np.savetxt("in/a.txt", magnitudes)
    done = run("invert in -o out --hop 128 --sample-rate 16000 --format flac", where, status=2)
    assert sorted(os.listdir("out")) == ["a.flac", "c\x1b[31m.flac"]
    assert "in/b.npy: its .npy header is damaged" in done.stderr
    assert "another input's output" in done.stderr
    assert "\x1b" not in done.stderr
    assert report("invert in -o out --hop 128 --sample-rate 16000", status=2)["failed"] == 2


def test_a_terminal_shows_a_progress_bar_and_a_pipe_does_not(magnitudes):
    ours, theirs = pty.openpty()
    subprocess.run([PGHI, *words(INVERT, "-o out.wav")], stderr=theirs, env=ENVIRONMENT, check=True)
    os.close(theirs)
    assert b"[#####" in os.read(ours, 1 << 16)
    assert "[" not in run(INVERT, "-o out.wav").stderr


def test_stretch(where):
    for flags in ("", "--stream"):
        run("stretch", SPEECH, f"-o out{flags}.wav --rate 1.5 --semitones -2", flags, where)
    audio = soundfile.read("out.wav")[0]
    assert len(audio) == round(len(recording()) / 1.5)
    assert np.array_equal(audio, soundfile.read("out--stream.wav")[0])


def test_info_health_and_help(server, where):
    assert "whisper" in report("info", where)["presets"]
    assert report("health", where)["status"] == "SERVING"
    assert report("info", env={"PGHI_SERVER": server.address})["limits"]["streams"] == 64
    run(f"health --server 127.0.0.1:{free_port()}", status=1)
    for command in ("", "invert", "phase", "analyze", "roundtrip", "stretch", "compare", "info"):
        assert b"Examples:\n  pghi " in run(command, "--help").stdout
    assert "Subcommands" in refusal("")
