"""The wheel that these tests use, and the sdist with today's setuptools."""
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pghi
from harness import ROOT


def test_the_core_is_that_of_the_installed_wheel(magnitudes):
    pghi.invert(magnitudes, hop=128)
    assert Path(pghi.__file__).is_relative_to(sys.prefix)
    assert str(Path(pghi.__file__).parent / "lib") in Path("/proc/self/maps").read_text()


def test_setuptools_builds_it_through_the_sdist_without_a_warning():
    done = subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", ".", ROOT / "client/python"],
        env={**os.environ, "PGHI_WHEEL_CORE": "no"}, text=True, stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT)
    assert done.returncode == 0 and "Warning" not in done.stdout, done.stdout
    [wheel] = Path().glob("*.whl")
    metadata = zipfile.Path(wheel, f"pghi-{pghi.__version__}.dist-info/METADATA").read_text()
    assert "License: Apache-2.0" in metadata
