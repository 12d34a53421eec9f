"""Every format that the command reads, written by the real tools."""
import io
import json
import os
import pickle
import struct
import zipfile
import zlib
from pathlib import Path

import h5py
import numpy as np
import pandas
import pytest
import scipy.io
import scipy.sparse
import soundfile
from PIL import Image

from harness import ROOT, SPEECH, error_db, level_db, recording, refusal, report, run, stft

VALUES = np.random.default_rng(1).integers(1, 100, (9, 12)) / 4


def read(name, flags=""):
    """The magnitudes that the command finds in a file."""
    run("phase", Path(name), "-o read.npy --complex --init zero --hop 1", flags)
    return abs(np.load("read.npy"))


def refused(name, flags=""):
    return refusal("phase", Path(name), "-o read.npy --hop 1", flags)


def assert_reads(name, expected=VALUES, flags=""):
    assert error_db(expected, read(name, flags)) < -100


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype",
                         "<f2 >f2 <f4 >f4 >f8 <c8 >c16 i1 >i2 <i4 >i8 u1 <u2 >u4 <u8".split())
def test_npy_types(dtype, order):
    batch = np.stack([[VALUES * 4, VALUES[::-1] * 4, VALUES * 0 + 1], [VALUES * 4] * 3])
    np.save("a.npy", (batch * (1j if "c" in dtype else 1)).astype(dtype, order))
    assert_reads("a.npy", batch)
    assert_reads("a.npy", batch, "--stream")


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_npy_versions_are_recognised_by_content(version):
    with open("a.csv", "wb") as file:
        np.lib.format.write_array(file, VALUES, version)
    assert_reads("a.csv")


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz(save):
    save("a.npz", rate=16000, S=VALUES, label="text")
    assert_reads("a.npz")
    save("b.npz", first=VALUES * 2, second=VALUES)
    assert "--key: first, second" in refused("b.npz")
    assert "no array 'third'" in refused("b.npz", "--key third")
    assert_reads("b.npz", flags="--key second")


@pytest.mark.parametrize("options", [{"format": "4"}, {}, {"do_compression": True}])
def test_mat(options):
    scipy.io.savemat("a.mat", {"fs": 16000.0, "S": VALUES * np.exp(1j)}, **options)
    assert_reads("a.mat")
    Path("cut.mat").write_bytes(Path("a.mat").read_bytes()[:-40])
    assert "cut off" in refused("cut.mat", "--key S")


def test_mat_channels_come_last_and_other_classes_are_refused():
    scipy.io.savemat("a.mat", {"S": np.dstack([VALUES, 2 * VALUES]).astype("f4"),
                               "sparse": scipy.sparse.csc_matrix(VALUES), "struct": {"a": 1}})
    assert_reads("a.mat", np.stack([VALUES, 2 * VALUES]))
    for key in ("sparse", "struct"):
        assert "not a plain matrix" in refused("a.mat", f"--key {key}")


def save_mat_73(name, compression=None, **arrays):
    """As MATLAB does: HDF5 after a block of 512 bytes, with the axes in reverse."""
    with h5py.File(name, "w", userblock_size=512) as file:
        for key, array in arrays.items():
            part = array.real.dtype
            if np.iscomplexobj(array):
                array = np.rec.fromarrays([array.real, array.imag], names="real,imag")
            kind = {"float64": "double", "float32": "single"}.get(part.name, part.name)
            dataset = file.create_dataset(key, data=array.T, compression=compression)
            dataset.attrs["MATLAB_class"] = np.array(kind, f"S{len(kind) + 1}")
    with open(name, "r+b") as file:
        file.write(b"MATLAB 7.0 MAT-file, HDF5 schema 0.05".ljust(124) + b"\0\2IM")


@pytest.mark.parametrize("how", ["", "--stream"])
def test_mat_73_from_a_file_and_a_pipe(how):
    save_mat_73("a.mat", S=VALUES, fs=np.ones((1, 1)))
    assert_reads("a.mat", flags=how)
    os.mkdir("scratch")
    run("phase - -o read.npy --complex --init zero --hop 1", how, stdin=Path("a.mat").read_bytes(),
        env={"TMPDIR": "scratch"})
    assert error_db(VALUES, abs(np.load("read.npy"))) < -100 and os.listdir("scratch") == []


@pytest.mark.parametrize("dtype", ["f8", "f4", "c16", "c8", "i2", "u1"])
def test_mat_73_types_channels_and_compression(dtype):
    planes = np.stack([VALUES * 4, VALUES[::-1] * 4])
    stored = np.dstack(planes) * (np.exp(1j) if "c" in dtype else 1)
    save_mat_73("a.mat", "gzip", S=stored.astype(dtype), other=VALUES)
    assert "--key: S, other" in refused("a.mat")
    assert_reads("a.mat", planes, "--key S")


def test_mat_73_as_matlab_itself_wrote_it():
    """SciPy ships this file of MATLAB 7.4 for its own tests. It holds 0:pi/4:2*pi."""
    saved = Path(scipy.io.__file__).parent / "matlab/tests/data/testhdf5_7.4_GLNX86.mat"
    assert_reads(saved, np.arange(9)[None] * np.pi / 4, "--key testdouble --layout frames-bins")


def test_octaves_text():
    saved = ROOT / "tests/data/octave.txt"  # By Octave 7's plain `save`.
    matrix = np.arange(1, 13).reshape(4, 3).T
    assert "--key: S, cube, fields, fs, list, note, rotated, thin, whole" in refused(saved)
    for key, expected in {"S": matrix / 4, "rotated": matrix, "whole": matrix,
                          "cube": np.stack([matrix, 2 * matrix])}.items():
        assert_reads(saved, expected, f"--key {key}")
    for key in ("fields", "list", "note", "thin"):
        assert "not a plain matrix" in refused(saved, f"--key {key}")
    assert "no array 'inner'" in refused(saved, "--key inner")


def octave_text(**arrays):
    return "".join(f"# name: {key}\n# type: matrix\n# rows: {len(array)}\n"
                   f"# columns: {len(array.T)}\n"
                   + "".join(" " + " ".join(map(str, row)) + "\n" for row in array)
                   for key, array in arrays.items())


def test_octaves_text_needs_no_key_for_its_only_matrix():
    Path("a.mat").write_text(octave_text(time=VALUES[:1], S=VALUES))
    assert_reads("a.mat")
    two = octave_text(first=2 * VALUES, second=VALUES)
    for content in (two.encode(), two.replace("\n", " \r\n").encode("utf-16")):
        Path("b.mat").write_bytes(content)
        assert_reads("b.mat", flags="--key second")


NOISE = np.random.default_rng(2).integers(1, 255, (33, 40)).astype(float)
SAVERS = {
    "a.npy": lambda name: np.save(name, NOISE),
    "a.npz": lambda name: np.savez(name, NOISE),
    "packed.npz": lambda name: np.savez_compressed(name, NOISE),
    "4.mat": lambda name: scipy.io.savemat(name, {"S": NOISE}, format="4"),
    "5.mat": lambda name: scipy.io.savemat(name, {"S": NOISE}),
    "7.mat": lambda name: scipy.io.savemat(name, {"S": NOISE}, do_compression=True),
    "73.mat": lambda name: save_mat_73(name, S=NOISE),
    "octave.mat": lambda name: Path(name).write_text(octave_text(S=NOISE)),
    "a.png": lambda name: Image.fromarray(NOISE.astype("u1")).save(name),
    "a.csv": lambda name: np.savetxt(name, NOISE, delimiter=","),
}


@pytest.mark.parametrize("name", SAVERS)
def test_a_cut_array_is_refused_or_warned_of(name):
    SAVERS[name](name)
    content = Path(name).read_bytes()
    flags = "-o out.npy --hop 16 --init zero " + ("--value-range 0:1" if "png" in name else "")
    run("phase", name, flags)
    # A picture ends with 16 bytes that hold no pixels.
    for size in (40, 150, len(content) // 2 + 7, len(content) - (20 if "png" in name else 3)):
        Path("cut").write_bytes(content[:size])
        for source in ("cut", "- --stream"):
            done = run("phase", source, flags, stdin=content[:size], status=None)
            assert done.returncode == 2 or (
                name == "a.csv" and done.returncode == 0 and "may be cut off" in done.stderr), size


FRAME = pandas.DataFrame(VALUES)
NAMED = pandas.DataFrame(VALUES, np.arange(9) * 31.25, [f"Zeit µ{n}" for n in range(12)])
PLAIN = FRAME.to_csv(header=False, index=False)
TABLES = {
    "plain": PLAIN,
    "pandas": FRAME.to_csv(),
    "pandas without index": FRAME.to_csv(index=False),
    "pandas without header": FRAME.to_csv(header=False),
    "pandas with an index name": FRAME.to_csv(index_label="bin"),
    "axes of frequency and time": NAMED.set_axis(np.arange(12) / 80, axis=1).to_csv(),
    "labels": NAMED.set_axis([f"bin {k}" for k in range(9)]).to_csv(),
    "tabs": NAMED.to_csv(sep="\t", index_label="Hz"),
    "decimal commas": NAMED.to_csv(sep=";", decimal=","),
    "quoted decimal commas": FRAME.to_csv(decimal=",", header=False, index=False),
    "quotes": FRAME.to_csv(quoting=1),
    "title and empty rows": "Take 2, left; 16 kHz,,\n\n" + PLAIN.replace("\n", "\n,,,\n", 2) + "\n",
    "Excel's hint": "sep=;\n" + PLAIN.replace(",", ";"),
    "comments and blanks": "# magnitudes\n" + PLAIN.replace(",", "   "),
    "trailing commas": PLAIN.replace("\n", ",\n"),
    "old line ends": PLAIN.replace("\n", "\r"),
}


@pytest.mark.parametrize("name", TABLES)
def test_tables(name):
    Path("a.csv").write_bytes(TABLES[name].encode())
    assert_reads("a.csv")


def test_what_is_passed_over_in_a_window_or_a_phase_is_said():
    np.savetxt("window.csv", np.hanning(64), header="taper", comments="")
    assert report("analyze", SPEECH, "-o a.npy --fft-size 64 --window window.csv")["warnings"] == [
        "window.csv: line 1 was taken for a title or header"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_table_encodings(encoding):
    Path("a.csv").write_bytes(TABLES["decimal commas"].replace("\n", "\r\n").encode(encoding))
    assert_reads("a.csv")


@pytest.mark.parametrize("text, part", [
    ("5,2,3\n4,,6\n7,8,1\n", "line 2, column 2"), ("5,2,3\n4,5\n7,8,1\n", "line 2 has 2 cells"),
    ("5,2,3\nx,5,6\n7,8,1\n", "line 2, column 1"), ("x,2,3\n4,5,6\n7,8,1\n", "line 1, column 1"),
    ("1,234;5\n12;7\n", "thousands or decimals"), ("1.234,5;5\n12;7\n", "line 1"),
    ("1+2i,3-1i\n", "complex"), ("hello\n", "no table"), ("", "empty")])
def test_bad_tables(text, part):
    Path("a.csv").write_text(text)
    assert part in refused("a.csv")


@pytest.mark.parametrize("mode", ["L", "I;16", "RGBA", "P"])
def test_grey_pictures(mode):
    pixels = (VALUES[::-1] * 8).astype("u1")
    image = Image.fromarray(pixels.astype("u2") * 257 if mode == "I;16" else pixels)
    image.convert(mode).save("a.png")
    assert "--value-range" in refused("a.png")
    decibels = VALUES * 8 / 255 * 60 - 60
    assert_reads("a.png", 10 ** (decibels / 20), "--scale db --value-range -60:0")


def test_a_riffusion_picture_and_a_coloured_one():
    soundfile.write("in.wav", recording(length=22050), 44100)
    reference = report("analyze in.wav -o r.npy --preset riffusion")["values"]["reference"]
    pixels = np.load("r.npy").round().astype("u1")
    Image.fromarray(np.dstack([pixels * 0, pixels, pixels])).save("a.png")
    run("invert a.png -o out.wav --preset riffusion --reference", reference)
    assert abs(level_db(recording(length=22050), soundfile.read("out.wav")[0][:, 1])) < 0.5
    assert "colours" in refused("a.png", "--value-range 0:1")


def test_pickles_are_refused_with_the_line_that_saves_a_usable_file():
    Path("a.pkl").write_bytes(pickle.dumps(VALUES))
    np.save("b.npy", np.array([{}]))
    with zipfile.ZipFile("c.pt", "w") as archive:
        archive.writestr("archive/data.pkl", b"")
    for name in ("a.pkl", "b.npy", "c.pt"):
        assert "numpy.save('spectrogram.npy'" in refused(name)
    assert "pghi roundtrip" in refused(SPEECH)


def test_headers_that_claim_too_much():
    for shape, part in (((513, 10**7), "cut off"), ((2**40, 2**40), "impossible")):
        header = io.BytesIO()
        np.lib.format.write_array_header_1_0(
            header, {"descr": "<f4", "fortran_order": False, "shape": shape})
        Path("a.npy").write_bytes(header.getvalue() + bytes(64))
        with zipfile.ZipFile("a.npz", "w") as archive:
            archive.write("a.npy")
        assert part in refused("a.npy") and part in refused("a.npz")

    Image.new("L", (4, 4)).save("a.png")
    png = bytearray(Path("a.png").read_bytes())
    png[16:24] = struct.pack(">II", 90000, 90000)
    png[29:33] = struct.pack(">I", zlib.crc32(png[12:29]))
    Path("a.png").write_bytes(png)
    assert "90000 by 90000" in refused("a.png", "--value-range 0:1")

    Path("a.wav").write_bytes(SPEECH.read_bytes()[:5000])
    assert "cut off" in refusal("analyze a.wav -o a.npy")


def test_a_wav_that_libsndfile_would_guess_at():
    layout = struct.pack("<IHHIIHH", 16, 1, 1, 8000, 32000, 4, 24)
    Path("a.wav").write_bytes(b"RIFF,\0\0\0WAVEfmt " + layout + b"data\x08\0\0\0" + bytes(8))
    assert "24-bit samples" in refusal("analyze a.wav -o a.npy")


@pytest.mark.parametrize("flags", ["--preset whisper", "--convention tensorflow --scale db",
                                   "--preset hifigan --complex", "--window gauss --stream"])
def test_our_npz_needs_no_flags(flags, where):
    run("analyze", SPEECH, "-o a.npz", flags, where)
    with np.load("a.npz") as stored:
        assert stored["pghi_format_version"] == 1
        assert json.loads(stored["pghi_parameters"].item())["transform"]["sample_rate"] == 16000
    assert report("invert a.npz -o out.wav", where)["spectral_convergence_db"] < -18
    audio, rate = soundfile.read("out.wav")
    assert (len(audio), rate) == (len(recording()), 16000)
    assert abs(level_db(recording(), audio)) < 0.5


def test_format_version_1_still_opens_and_a_later_one_is_named():
    stored = ROOT / "tests/data/format-1.npz"  # A chirp, as power in dB at FFT size 128 and hop 32.
    run("invert", stored, "-o out.wav")
    audio, rate = soundfile.read("out.wav")
    chirp = 0.5 * np.sin(4e-4 * np.arange(2000) ** 2)
    assert rate == 8000 and error_db(abs(stft(chirp, 128, 32)), abs(stft(audio, 128, 32))) < -25
    np.savez("later.npz", **{**np.load(stored), "pghi_format_version": 4})
    assert "upgrade pghi" in refusal("invert later.npz -o out.wav")
