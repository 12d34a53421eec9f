"""HDF5, safetensors, Kaldi's archives, and files of statistics."""
import json
import struct
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

from harness import error_db, invert, refusal, run
from models import MODELS, assert_restored, features, speech
from test_files import VALUES, assert_reads, read, refused


@pytest.mark.parametrize("dtype", ["<f2", "<f4", ">f8", "<c8", "<c16"])
@pytest.mark.parametrize("storage", [{}, {"compression": "gzip", "shuffle": True}])
def test_hdf5(dtype, storage):
    with h5py.File("a.h5", "w") as file:
        file["wave"] = np.zeros(99)
        file["name"] = "text"
        file.create_dataset("one/feats", data=VALUES.astype(dtype), **storage)
    assert_reads("a.h5")
    assert_reads("a.h5", flags="--key /one/feats")
    run("phase - -o piped.npy --complex --init zero --hop 1", stdin=Path("a.h5").read_bytes())
    assert error_db(VALUES, abs(np.load("piped.npy"))) < -100
    assert "holds text" in refused("a.h5", "--key name")
    assert "name, one/feats, wave" in refused("a.h5", "--key feats")


def test_hdf5_that_is_not_read():
    VALUES.tofile("beside.raw")
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("outside", VALUES.shape, "f8", external=[("beside.raw", 0, 999)])
        file.create_dataset("plugged", data=VALUES, compression="lzf")
        file.create_dataset("huge", (10 ** 6, 10 ** 6), "f4", chunks=(9, 9), compression="gzip")
        file.create_dataset("empty", (9, 12), "f4")
        file["linked"] = h5py.ExternalLink("a.h5", "/plugged")
    for key, part in {"outside": "other files", "plugged": "lzf", "huge": "claims the shape",
                      "empty": "never written", "linked": "no array 'linked'"}.items():
        assert part in refused("a.h5", f"--key {key}")
    assert "pick one with --key" in refused("a.h5")


def safetensors(**tensors):
    """Each is its dtype, shape and bytes."""
    header, data = {"__metadata__": {"format": "pt"}}, b""
    for name, (dtype, shape, content) in tensors.items():
        header[name] = {"dtype": dtype, "shape": shape,
                        "data_offsets": [len(data), len(data) + len(content)]}
        data += content
    text = json.dumps(header).encode() + b"   "
    return struct.pack("<Q", len(text)) + text + data


@pytest.mark.parametrize("dtype, content", [
    ("F32", VALUES.astype("f4").tobytes()), ("F64", VALUES.tobytes()),
    ("F16", VALUES.astype("f2").tobytes()), ("C64", (1j * VALUES).astype("c8").tobytes()),
    ("BF16", VALUES.astype("f4").view("u2")[:, 1::2].tobytes())], ids=range(5))
def test_safetensors(dtype, content):
    Path("a.st").write_bytes(safetensors(length=("I64", [], bytes(8)),
                                         mel=(dtype, [9, 12], content)))
    assert_reads("a.st")
    assert "length, mel" in refused("a.st", "--key x")


@pytest.mark.parametrize("tensor, part", [
    (("F8_E4M3", [9, 12], bytes(108)), "save it as float32"),
    (("F32", [9, 12], bytes(8)), "damaged"),
    (("F32", [-9, -12], bytes(432)), "damaged"), (("F32", [2 ** 40, 2 ** 40], b""), "impossible"),
    ((7, [9, 12], bytes(432)), "damaged")], ids=range(5))
def test_bad_safetensors(tensor, part):
    Path("a.st").write_bytes(safetensors(mel=tensor))
    assert part in refused("a.st")


def kaldi(kind, matrix):
    """One object of an archive, as Kaldi's matrix library writes it."""
    if kind == "text":
        rows = "\n".join("  " + " ".join(f"{value:.8g}" for value in row) + " " for row in matrix)
        return f" [\n{rows}]\n".encode()
    start = b"\0B" + kind.encode() + b" "
    if kind in ("FM", "DM"):
        return (start + struct.pack("<bibi", 4, len(matrix), 4, matrix.shape[1])
                + matrix.astype("f4" if kind == "FM" else "f8").tobytes())
    start += struct.pack("<ffii", matrix.min(), np.ptp(matrix), *matrix.shape)
    shares = (matrix - matrix.min()) / np.ptp(matrix)
    if kind != "CM":
        dtype = "u2" if kind == "CM2" else "u1"
        return start + (shares * np.iinfo(dtype).max).round().astype(dtype).tobytes()
    quartiles = (np.quantile(shares, [0, 0.25, 0.75, 1], axis=0).T * 65535).round()
    codes = [np.interp(column * 65535, knots, [0, 64, 192, 255])
             for column, knots in zip(shares.T, quartiles)]
    return start + quartiles.astype("u2").tobytes() + np.round(codes).astype("u1").tobytes()


@pytest.mark.parametrize("kind, below_db", [("text", -100), ("FM", -100), ("DM", -100),
                                            ("CM", -45), ("CM2", -90), ("CM3", -45)])
def test_kaldi_archives(kind, below_db):
    Path("a.ark").write_bytes(b"first " + kaldi(kind, VALUES[:, :5].T + 1)
                              + b"second-1 " + kaldi(kind, VALUES.T))
    assert error_db(VALUES.T, read("a.ark", "--key second-1")) < below_db
    assert "--key: first, second-1" in refused("a.ark")
    Path("a.mat").write_bytes(kaldi(kind, VALUES.T))
    assert error_db(VALUES.T, read("a.mat")) < below_db
    Path("twice.ark").write_bytes(2 * (b"a " + kaldi(kind, VALUES.T)))
    assert "several arrays 'a'" in refused("twice.ark", "--key a")


@pytest.mark.parametrize("kind", ["text", "FM", "CM", "CM2", "safetensors", "hdf5"])
def test_a_file_that_is_cut_off(kind):
    with h5py.File("a", "w") as file:
        file["feats"] = VALUES
    content = (Path("a").read_bytes() if kind == "hdf5"
               else safetensors(mel=("F64", [9, 12], VALUES.tobytes())) if kind == "safetensors"
               else b"key " + kaldi(kind, VALUES.T))
    for size in (14, 40, len(content) // 2, len(content) - 3):
        Path("a").write_bytes(content[:size])
        assert "cut" in refused("a"), size


@pytest.mark.parametrize("unit", [1, 32768])
def test_kaldis_features_in_either_unit(unit):
    Path("a.ark").write_bytes(b"utt " + kaldi("CM", MODELS["kaldi"].features(unit * speech(16000))))
    audio, found = invert("a.ark", "--preset kaldi")
    assert found["warnings"] == []
    assert_restored(speech(16000), audio, MODELS["kaldi"].magnitudes)


def test_each_projects_file_of_statistics():
    values = features("parallel-wavegan")
    mean, std = values.mean(0), values.std(0)
    with h5py.File("utterance.h5", "w") as file:
        file["feats"], file["wave"] = (values - mean) / std, speech(22050)
    with h5py.File("stats.h5", "w") as file:
        file["mean"], file["scale"] = mean, std
    np.save("stats.npy", [mean, std])
    np.savez("feats_stats.npz", count=len(values), sum=values.sum(0),
             sum_square=(values ** 2).sum(0))
    Path("cmvn.ark").write_bytes(kaldi("DM", np.array(
        [[*values.sum(0), len(values)], [*(values ** 2).sum(0), 0]])))
    for name in ("stats.h5", "stats.npy", "feats_stats.npz", "cmvn.ark"):
        audio, found = invert("utterance.h5",
                              f"--preset parallel-wavegan --mean {name} --std {name}")
        assert found["warnings"] == [] and error_db(std, found["values"]["std"]) < -70
        assert_restored(speech(22050), audio, MODELS["parallel-wavegan"].magnitudes)
    assert "--mean" in refusal("invert utterance.h5 --mean stats.npy -o stats.npy")


def test_matlabs_own_habits():
    stereo = np.dstack([VALUES, 2 * VALUES])
    scipy.io.savemat("a.mat", {"s": stereo})
    assert_reads("a.mat", stereo, "--layout bins-frames-channels")
    assert "matlab-spectrogram" in run("phase a.mat -o p.npy --hop 1 --no-center").stderr


@pytest.mark.parametrize("making", [{"libver": "latest"}, {"userblock_size": 512},
                                    {"userblock_size": 4096}], ids=str)
def test_other_layouts_of_hdf5(making):
    with h5py.File("a.h5", "w", **making) as file:
        file["feats"] = VALUES
    assert_reads("a.h5")


def test_a_dataset_that_is_too_new_blocks_no_other():
    with h5py.File("a.h5", "w") as file:
        file["feats"] = VALUES
        file["later"] = np.zeros((7, 7), "i2")
    # The version in the message that describes a signed 16-bit integer.
    content, message = Path("a.h5").read_bytes(), bytes([0x10, 8, 0, 0, 2, 0, 0, 0, 0, 0, 16, 0])
    assert content.count(message) == 1
    Path("a.h5").write_bytes(content.replace(message, b"\x70" + message[1:]))
    assert_reads("a.h5", flags="--key feats")
    assert "too new" in refused("a.h5", "--key later")


def test_a_half_written_dataset_is_warned_of():
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("feats", (9, 12), "f4", chunks=(9, 3))[:, :6] = VALUES[:, :6]
    assert "only 2 of the 4 chunks" in run("phase a.h5 -o out.npy --hop 1").stderr


def test_a_record_array_beside_the_matrix():
    np.savez("a.npz", notes=np.zeros(3, [("start", "f4"), ("word", "U5")]), values=VALUES)
    assert_reads("a.npz")
    assert "record" in refused("a.npz", "--key notes")


@pytest.mark.parametrize("indent", [None, 2])
def test_a_json_array_of_arrays(indent):
    Path("a.json").write_text(json.dumps(VALUES.tolist(), indent=indent))
    assert_reads("a.json")


@pytest.mark.parametrize("text", ["[[1, 2], [3]]", "[[1, 2], [3, 4]", "[[1, null]]", "[[]]",
                                  '[["1", "2"]]', "[[1, 2]] 3", "[" * 99999], ids=range(7))
def test_json_that_is_no_matrix(text):
    Path("a.json").write_text(text)
    assert "a.json: " in refused("a.json")


@pytest.mark.parametrize("name", ["a.json", "a.csv"])
def test_minus_infinity_is_silence_in_decibels(name):
    levels = 20 * np.log10(VALUES + 1)
    levels[2] = -np.inf
    rows = [json.dumps(row)[1:-1] for row in levels.tolist()]
    Path(name).write_text(json.dumps(levels.tolist()) if "json" in name else "\n".join(rows))
    assert_reads(name, 10 ** (levels / 20), flags="--scale db")


def test_text_around_a_json_array_is_named():
    Path("a.json").write_text("// A comment.\n" + json.dumps(VALUES.tolist(), indent=1))
    assert "no other text" in refused("a.json")
