"""Files that change, are protected or are too much, while the command works on them."""
import fcntl
import os
import re
import resource
import subprocess
from pathlib import Path

import h5py
import numpy as np
import PIL.Image
import pytest
import soundfile

from harness import (ENVIRONMENT, PGHI, SANITIZER, SPEECH, python, recording, refusal, run, stft,
                     words)


def test_a_folders_broken_link_fails_and_its_subfolder_is_named(magnitudes):
    Path("in/more").mkdir(parents=True)
    np.save("in/good.npy", magnitudes)
    assert "in/more: it is a folder" in run("invert in -o out --format npy --hop 128").stderr
    Path("in/broken.npy").symlink_to("gone.npy")
    done = run("invert in -o again --format npy --hop 128", status=None)
    assert done.returncode != 0 and "in/broken.npy" in done.stderr
    assert os.listdir("again") == ["good.npy"]


@pytest.mark.parametrize("command, save", [
    ("invert in.npy --hop 128 --sample-rate 16000", lambda x: np.save("in.npy", abs(stft(x)))),
    ("roundtrip in.wav", lambda x: soundfile.write("in.wav", x, 16000))], ids=["npy", "wav"])
def test_an_input_that_is_saved_again_meanwhile_is_an_error(command, save):
    audio = recording(length=6_000_000)
    save(audio)
    with subprocess.Popen([PGHI, *words(command, "-o - --stream --iterations 0")], env=ENVIRONMENT,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.read(10000)  # The full pipe now holds the job in its first part.
        save(audio / 2)
        message = process.communicate()[1].decode()
    assert process.returncode != 0 and "changed" in message


def test_a_write_protected_output_stays(magnitudes):
    Path("out.npy").write_text("kept")
    os.chmod("out.npy", 0o444)
    assert "write-protected" in refusal("invert m.npy -o out.npy --hop 128")
    assert Path("out.npy").read_text() == "kept"


def test_a_part_file_that_nobody_holds_is_removed(magnitudes):
    """HDF5 from a pipe needs a named copy, as every output does on some file systems."""
    with h5py.File("a.h5", "w") as file:
        file["values"] = magnitudes
    Path("scratch").mkdir()
    with open("scratch/.pghi-held.part", "w") as held:
        fcntl.flock(held, fcntl.LOCK_SH)
        Path("scratch/.pghi-left.part").touch()
        for path in Path("scratch").iterdir():
            os.utime(path, (0, 0))
        run("invert - -o out.npy --hop 128", stdin=Path("a.h5").read_bytes(),
            env={"TMPDIR": "scratch"})
    assert os.listdir("scratch") == [".pghi-held.part"]


def test_an_escape_in_a_name_reaches_no_report():
    Path("a\x1b[2Jb.wav").write_bytes(SPEECH.read_bytes())
    run("compare", Path("a\x1b[2Jb.wav"), "-o page.html --csv table.csv")
    for report in ("page.html", "table.csv"):
        assert "[2Jb.wav" in Path(report).read_text() and "\x1b" not in Path(report).read_text()


@pytest.mark.skipif(bool(SANITIZER), reason="a sanitizer needs all of the address space")
def test_a_picture_that_is_too_large_is_not_told_to_stream():
    def little_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (150 << 20,) * 2)

    noise = np.random.default_rng(0).integers(255, size=(2049, 40), dtype="u1")
    PIL.Image.fromarray(np.repeat(noise, 1000, axis=1)).save("huge.png", compress_level=1)
    message = run("invert huge.png -o out.npy --scale db --value-range=-80:0 --stream", status=1,
                  preexec_fn=little_memory).stderr
    assert "save it as .npy" in message and "--stream" not in message


@pytest.mark.skipif(bool(SANITIZER), reason="a sanitizer needs all of the address space")
def test_python_without_memory_raises_an_error_of_its_own():
    assert "give less at once" in python("""
        import resource, numpy as np, pghi
        audio = np.zeros(30_000_000, "f")
        pghi.analyze(audio[:9999])
        resource.setrlimit(resource.RLIMIT_DATA, (900 << 20,) * 2)
        try:
            pghi.analyze(audio, fft_size=2048, hop=128)
        except pghi.PghiError as error:
            print(isinstance(error, MemoryError) and error)""")


def test_many_linked_channels_are_read_and_written_in_runs():
    """A system call for each row of each channel in each chunk would grow with their square."""
    def system_calls(channels):
        np.save("in.npy", np.tile(abs(stft(recording(length=64000), 128, 32)), (channels, 1, 1)))
        counts = subprocess.check_output(
            ["sh", "-c", '"$@" && cat /proc/$$/io', "sh", PGHI, *words(
                "invert in.npy -o out.npy --hop 32 --channels linked --stream --iterations 0 -q")],
            text=True, env=ENVIRONMENT)
        return sum(map(int, re.findall(r"sysc[rw]: (\d+)", counts)))

    assert system_calls(256) < 2.5 * system_calls(128)


@pytest.mark.parametrize("order", "<>")
def test_a_damaged_name_in_an_old_matlab_file_takes_no_memory(magnitudes, order):
    def variable(name, values, name_length):
        kind = {"<": 10, ">": 1010}[order]  # Single precision, in this byte order.
        head = np.array([kind, *values.shape, 0, name_length], order + "i4")
        return head.tobytes() + name + values.astype(order + "f4").tobytes("F")

    Path("a.mat").write_bytes(variable(b"fs\0", np.ones((1, 1)), 3)
                              + variable(b"S\0", magnitudes, 2)
                              + variable(b"T\0", np.ones((1, 1)), 2**31 - 2))
    kilobytes = python("""
        import resource, harness
        harness.run("invert a.mat -o from-mat.npy --hop 128")
        print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)""")
    assert int(kilobytes) < 2**20
    run("invert m.npy -o from-npy.npy --hop 128")
    assert np.array_equal(np.load("from-mat.npy"), np.load("from-npy.npy"))


def test_no_library_is_taken_from_the_working_directory():
    for name in ("libc.so.6", "libfftw3f.so.3"):
        Path(name).write_text("A folder of other people's data may hold any file.")
    assert re.fullmatch(rb"[\d.]+\n", run("--version").stdout)
