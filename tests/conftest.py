import os

import numpy as np
import pytest

import pghi
from harness import KEPT_SETTINGS, Server, recording, stft
from web import WEB


@pytest.fixture(autouse=True)
def clean_start(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("PGHI_")]:
        if name not in KEPT_SETTINGS:
            monkeypatch.delenv(name)


@pytest.fixture(scope="session")
def server():
    with Server(WEB) as running:
        yield running


@pytest.fixture
def remote(server):
    with pghi.Client(server.address) as connected:
        yield connected


@pytest.fixture(params=["embedded", "remote"])
def client(request):
    """The package's own functions, which work in this process, and then a server's client."""
    return request.getfixturevalue("remote") if request.param == "remote" else pghi


@pytest.fixture(params=["embedded", "remote"])
def either_place(request, server, monkeypatch):
    """Has the package's functions work in this process, and then on a server."""
    if request.param == "remote":
        monkeypatch.setenv("PGHI_SERVER", server.address)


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
