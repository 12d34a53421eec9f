"""Files of today's HDF5, which is newer than the one that the command links."""
import h5py
import numpy as np
import pytest

from harness import invert, run

COMPRESSED = {"chunks": True, "compression": "gzip"}


@pytest.mark.parametrize("making, storing", [
    ({}, {}), ({}, COMPRESSED), ({"userblock_size": 1024}, COMPRESSED), ({"libver": "latest"}, {})],
    ids=str)
def test_a_dataset_is_read(magnitudes, making, storing):
    with h5py.File("a.h5", "w", **making) as file:
        file.create_dataset("feats", data=magnitudes, **storing)
    assert np.array_equal(invert("a.h5", "--hop 128")[0], invert(magnitudes, "--hop 128")[0])


def test_the_latest_storage_is_read_or_called_too_new_and_blocks_no_other(magnitudes):
    with h5py.File("a.h5", "w", libver="latest") as file:
        file["plain"] = magnitudes
        file.create_dataset("packed", data=magnitudes, **COMPRESSED)
    done = run("invert a.h5 -o out.npy --hop 128 --key packed", status=None)
    assert done.returncode == 0 or "too new" in done.stderr
    assert np.array_equal(invert("a.h5", "--hop 128 --key plain")[0],
                          invert(magnitudes, "--hop 128")[0])
