"""Six minutes and one hour of music through the command and a server. It needs 4 GB of disk."""
import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from harness import MUSIC, PGHI, Server, error_db, recording, stft, words

RATE = 44100
MINUTE = recording(MUSIC, 60 * RATE // 512 * 512)


def command(*arguments, **options):
    """Returns the seconds and the peak resident MB. A forked child would count our own memory."""
    start = time.perf_counter()
    process = subprocess.Popen([PGHI, *words(*arguments, "--quiet")], **options)
    peak = 0
    while process.poll() is None:
        status = Path(f"/proc/{process.pid}/status").read_text()
        peak = int(status.split("VmHWM:")[1].split()[0]) if "VmHWM" in status else peak
        time.sleep(0.02)
    assert process.returncode == 0
    return time.perf_counter() - start, peak * 1024 / 1e6


def minute_error(minute):
    audio = soundfile.read("out.wav", len(MINUTE), minute * len(MINUTE), dtype="float32")[0]
    return error_db(abs(stft(MINUTE, 2048, 512)), abs(stft(audio, 2048, 512)))


def measure(minutes):
    with soundfile.SoundFile("in.wav", "w", RATE, 1, "FLOAT") as file:
        for _ in range(minutes):
            file.write(MINUTE)
    with Server() as server:
        remote = f"--hop 512 --server {server.address}"
        command("analyze in.wav -o m.npy", remote)
        os.remove("in.wav")
        os.sync()
        seconds, memory = command("invert m.npy -o out.wav --sample-rate", RATE, remote)
        print(f"{minutes} min, {np.load('m.npy', 'r').nbytes / 1e6:.0f} MB bins-first: "
              f"{1000 * seconds / minutes / 60:.2f} ms for each second; client {memory:.0f} MB, "
              f"server {server.memory_mb():.0f} MB; first minute {minute_error(0):.2f} dB, "
              f"last {minute_error(minutes - 1):.2f} dB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        measure(6)
        measure(60)
