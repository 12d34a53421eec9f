"""Every write is checked, what cannot work is refused first, and no input is written over."""
import os
import resource
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

from harness import (SERVER, SPEECH, array_message, failure, inversion, recording, refusal, report,
                     run)

INVERT = "invert m.npy --hop 128 --sample-rate 16000 --quality fast"
AUDIO_FORMATS = ("wav rf64 w64 aiff caf au flac ogg opus mp3 raw mat paf sf voc iff avr htk sds "
                 "pvf mpc").split()
# With this many iterations, a refusal that came after the work would never come.
ENDLESS = "--iterations 1000000 --timeout 20"


def room_for(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def sweep_a_full_disk(command, *names):
    """Fails the write at the start, in the middle and all over the last block."""
    run(command)
    size = max(os.path.getsize(name) for name in names)
    for name in names:
        Path(name).write_text("the last result")
    before = files()
    # A page holds times, so its size varies by a few digits.
    last = size - (200 if "compare" in command else 1)
    for room in {0, 20, size // 2, max(0, last - 4000), last - 100, last}:
        message = run(command, status=1, preexec_fn=room_for(room)).stderr
        assert "cannot write" in message and "File too large" in message
        assert files() == before, room
    run(command, preexec_fn=room_for(2 * size - last - 1))


@pytest.mark.parametrize("how", ["", "--stream"])
@pytest.mark.parametrize("extension", [*AUDIO_FORMATS, "npy"])
def test_a_full_disk_under_audio(magnitudes, extension, how):
    sweep_a_full_disk(f"{INVERT} -o out.{extension} {how}", f"out.{extension}")


@pytest.mark.parametrize("how", ["", "--stream"])
@pytest.mark.parametrize("extension", ["npy", "npz"])
def test_a_full_disk_under_arrays(magnitudes, extension, how, where):
    sweep_a_full_disk(f"phase m.npy --hop 128 -o out.{extension} {how} {where}", f"out.{extension}")


@pytest.mark.parametrize("outputs", ["r.html", "r.json", "r.csv", "r.html --csv r.csv"])
def test_a_full_disk_under_compare(outputs):
    sweep_a_full_disk(f"compare {SPEECH} --seconds 0.1 --iterations 1 -o {outputs}",
                      *outputs.split()[::2])


def test_compare_writes_both_of_its_files_or_neither():
    run("compare", SPEECH, "--seconds 0.1 --iterations 1 -o r.html --csv /dev/full", status=1)
    assert os.listdir() == []


@pytest.mark.parametrize("command", [
    f"{INVERT} -o out.wav --json", f"{INVERT} -o out/ --json", f"{INVERT} -o -",
    f"roundtrip {SPEECH} -o - --lookahead 1",
    f"{INVERT} -o - --format mp3", f"{INVERT} -o - --format npy --stream",
    f"{INVERT} -o out.wav --json --hop 0", "info", "info --json", "health", "--help", "--version",
    "invert --help", f"compare {SPEECH} --seconds 0.1 --iterations 1 -o r.csv --json"])
def test_standard_output_that_is_full_closed_or_unread(magnitudes, command):
    with open("/dev/full", "wb") as full:
        assert "standard output: No space left" in run(command, stdout=full, status=1).stderr
    assert "standard output: Bad file" in run(
        command, preexec_fn=lambda: os.close(1), status=1).stderr
    reader, writer = os.pipe()
    os.close(reader)
    assert "standard output: Broken pipe" in run(command, stdout=writer, status=1).stderr
    os.close(writer)


def test_a_closed_standard_input_and_a_missing_folder_for_temporary_files(magnitudes):
    assert "Bad file descriptor" in refusal("roundtrip - -o a.wav", preexec_fn=lambda: os.close(0))
    assert "missing (TMPDIR): No such file" in run(
        INVERT, "-o -", env={"TMPDIR": "missing"}, status=1).stderr


def test_the_servers_help_is_checked_too():
    with open("/dev/full", "wb") as full:
        assert subprocess.run([SERVER, "--help"], stdout=full).returncode == 1


def test_standard_output_that_does_not_block(magnitudes):
    arguments = "phase m.npy --hop 128 --complex -o -"
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with open("copy.npy", "wb") as copy:
        slow = subprocess.Popen(["sh", "-c", "sleep 0.3; cat"], stdin=reader, stdout=copy)
    run(arguments, stdout=writer)
    os.close(writer)
    os.close(reader)
    assert slow.wait() == 0 and Path("copy.npy").read_bytes() == run(arguments).stdout


@pytest.mark.parametrize("extension, rate, part", [
    ("opus", 22050, "16000, 24000 and 48000 Hz"), ("ogg", 250000, "up to 200000 Hz"),
    ("flac", 96001, "multiples of 10"), ("mp3", 96000, "44100 and 48000 Hz"),
    ("iff", 96000, "use WAV"), ("mpc", 96000, "use WAV"), ("htk", 22050, "use WAV")])
def test_a_rate_that_the_format_lacks_is_refused_first(magnitudes, extension, rate, part):
    message = refusal(INVERT, ENDLESS, f"-o out.{extension} --sample-rate {rate}")
    assert f".{extension} cannot hold audio at {rate} Hz" in message and part in message
    assert os.listdir() == ["m.npy"]


@pytest.mark.parametrize("extension, rates", [
    ("opus", (8000, 12000, 16000, 24000, 48000)), ("ogg", (4000, 200000)),
    ("flac", (1, 65535, 96010, 655350)),
    ("mp3", (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000))])
def test_the_rates_that_a_refusal_names_do_work(magnitudes, extension, rates):
    for rate in rates:
        run(INVERT, f"-o out.{extension} --sample-rate {rate}")
        assert soundfile.info(f"out.{extension}").samplerate == rate


@pytest.mark.parametrize("extension, most", [("mp3", 2), ("flac", 8), ("opus", 255), ("htk", 1)])
def test_more_channels_than_the_format_holds_are_refused_first(magnitudes, extension, most):
    np.save("m.npy", np.stack([magnitudes[:, :5]] * (most + 1)))
    assert f"cannot hold {most + 1} channels" in refusal(INVERT, ENDLESS, f"-o out.{extension}")
    np.save("m.npy", np.stack([magnitudes[:, :5]] * most))
    run(INVERT, f"-o out.{extension}")


def test_a_rate_that_the_pages_players_lack_is_refused_first():
    soundfile.write("in.wav", recording(length=4000), 96001)
    assert "cannot hold 96001 Hz" in refusal("compare in.wav -o r.html")
    run("compare in.wav -o r.json --iterations 1")


def test_the_server_refuses_an_encoding_first(server, magnitudes):
    for channels, rate, part in ((1, 96001, "at 96001 Hz"), (9, 16000, "9 channels")):
        request = inversion(np.stack([magnitudes] * channels), encoding="ENCODING_FLAC",
                            method={"iterations": 10000})
        request.transform.sample_rate = rate
        # With a NaN in it, the request would be refused for that once the work began.
        request.spectrogram.data = array_message(np.full(request.spectrogram.shape, np.nan))["data"]
        details = failure(lambda: server.method("Reconstruct")(request)).details()
        assert details.startswith("encoding: .flac cannot hold") and part in details


def test_more_than_a_format_holds_is_refused_first():
    frames = 2**30 // 512 + 2  # Just over 4 GiB of floats. The file has holes, and takes no room.
    np.lib.format.open_memmap("long.npy", "w+", "u1", (513, frames))
    for extension in ("aiff", "voc"):
        message = refusal(f"invert long.npy --hop 512 --sample-rate 16000 -o out.{extension}",
                          "--timeout 5")
        assert f".{extension} holds at most" in message and "use .wav" in message
    soundfile.write("in.wav", np.zeros(2_500_000), 16000)
    assert "holds at most" in refusal("stretch in.wav -o out.voc --rate 0.25", ENDLESS)
    assert sorted(os.listdir()) == ["in.wav", "long.npy"]


def test_a_pipe_of_unknown_length_is_refused_when_it_outgrows_the_format():
    soundfile.write("in.wav", np.resize(recording(), 1_500_000), 8000)
    header = Path("in.wav").read_bytes()
    endless = header[:40] + b"\xff" * 4 + header[44:]
    assert "holds at most" in refusal("roundtrip - -o out.sds --lookahead 0", stdin=endless)
    assert os.listdir() == ["in.wav"]


def test_a_path_that_cannot_work_is_refused_first(magnitudes):
    os.symlink("loop.wav", "loop.wav")
    for path in ("x" * 300 + ".wav", "m.npy/out.wav", "loop.wav"):
        assert "cannot write there" in refusal(INVERT, ENDLESS, "-o", path)


def test_a_link_stays_a_link_even_to_a_new_file(magnitudes):
    os.symlink("new.wav", "link.wav")
    run(INVERT, "-o link.wav")
    assert Path("link.wav").is_symlink() and soundfile.info("new.wav").frames == 16000


@pytest.fixture
def precious(magnitudes):
    """Files of each kind that a command reads."""
    for name in ("a.wav", "b.wav"):
        soundfile.write(name, recording(length=2000), 16000)
    np.save("p.npy", np.ones(magnitudes.shape))
    np.save("w.npy", np.hanning(512))
    np.save("bank.npy", np.ones((3, 257)))
    os.mkdir("out")
    os.link("p.npy", "out/m.npy")
    os.symlink("a.wav", "link.csv")
    os.symlink("r.html", "dangling.csv")
    Path("secret.npy").write_text("token\n")
    Path("audio.csv").write_bytes(Path("a.wav").read_bytes())
    return files()


PHASE = "phase m.npy --hop 128"


@pytest.mark.parametrize("command", [
    "compare -o r.html --csv a.wav b.wav", "compare a.wav -o r.html --csv a.wav",
    "compare b.wav -o r.html --csv p.npy", "compare a.wav -o r.html --csv r.html",
    "compare a.wav -o r.html --csv ./out/../r.html", "compare a.wav -o r.html --csv dangling.csv",
    "compare a.wav -o link.csv", "compare audio.csv -o audio.csv", "compare a.wav -o - --csv -",
    "compare a.wav -o r.html --csv - --json", f"{PHASE} --initial-phase p.npy -o p.npy",
    f"{PHASE} --known-phase p.npy -o p.npy",
    f"{PHASE} --known-phase m.npy --known-mask p.npy -o p.npy",
    f"{PHASE} --initial-phase out/m.npy -o out/", f"{PHASE} --window w.npy -o w.npy",
    f"{PHASE} --token-file secret.npy -o secret.npy", f"{PHASE} -o /dev/stdout --json",
    "analyze a.wav --mel-filters bank.npy -o bank.npy", "roundtrip a.wav b.wav -o ./"])
def test_no_command_replaces_what_it_reads_or_has_written(precious, command):
    message = refusal(command)
    assert "would be lost" in message or "is already taken" in message
    assert files() == precious


def test_standard_input_and_output_count_as_files_too(precious):
    with open("a.wav", "rb") as source, open("a.wav", "ab") as target:
        assert "would be lost" in refusal("roundtrip - -o a.wav", stdin=source)
        assert "would be lost" in refusal("roundtrip a.wav -o -", stdout=target)
    assert files() == precious
    with open("c.wav", "wb") as target:
        assert "taken by --json" in refusal("roundtrip b.wav -o c.wav --json", stdout=target)


def test_earlier_results_may_be_replaced(precious):
    for _ in range(2):
        assert report("compare a.wav -o r.html --csv r.txt --iterations 1")["warnings"] == []
        assert report("roundtrip a.wav b.wav -o out")["failed"] == 0
