import os

import numpy as np
import pytest

import pghi
from harness import Server, recording, stft


@pytest.fixture(autouse=True)
def clean_start(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("PGHI_")]:
        monkeypatch.delenv(name)


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture
def client(server):
    with pghi.Client(server.address) as connected:
        yield connected


@pytest.fixture(params=["embedded", "remote"])
def where(request, server):
    """Flags that run the command in its own process, and then on a server."""
    return f"--server {server.address}" if request.param == "remote" else ""


@pytest.fixture
def magnitudes():
    """Of one second of speech at FFT size 512 and hop 128, also saved as m.npy."""
    values = np.ascontiguousarray(abs(stft(recording(length=16000))))
    np.save("m.npy", values)
    return values
