"""What mypy makes of a user's program."""
import re
import subprocess
import sys
from pathlib import Path

from harness import ENVIRONMENT, ROOT

PROGRAM = """\
from typing import Sequence
import numpy as np
from numpy.typing import NDArray
import pghi
S: NDArray[np.float32] = np.ones((513, 9), np.float32)
one: NDArray[np.float32] = pghi.invert(S, hop=np.int64(256), window=np.hanning(9), threads=1)
many: Sequence[NDArray[np.float32]] = pghi.invert([S, S], quality="best", length=[1, 2])
pghi.mfcc_to_audio(S, n_mels=80, sr=16000).shape, pghi.__version__.split(".")
with pghi.Client(timeout=1) as client:
    client.reconstruct(audio=one, stored_range=(0, 1), config={"a": 1}).report["frames"]
async def main() -> None:
    async with pghi.AsyncClient(attempts=2) as other:
        (await other.stretch(one, sample_rate=8000, rate=2)).shape
        async for piece in other.stream([S], lookahead=2):
            piece.shape
        await other.invert(S, lookahead=2)  # wrong
pghi.invert(S, hop_length=256)  # wrong
pghi.invert(S, hop=0.25)  # wrong
pghi.phase(S, quality="bets")  # wrong
pghi.analyze(one, iterations=3)  # wrong
pghi.stretch(one, rate=2)  # wrong
pghi.mfcc_to_audio(S, n_mfcc=20)  # wrong
client.invert(S, threads=1)  # wrong
text: str = pghi.griffinlim(S)  # wrong
"""


def test_mypy_finds_each_wrong_line_and_no_other():
    Path("program.py").write_text(PROGRAM)
    printed = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "program.py"],
        env={**ENVIRONMENT, "MYPYPATH": ROOT / "client/python"}, text=True,
        capture_output=True).stdout
    wrong = {number for number, line in enumerate(PROGRAM.splitlines(), 1) if "# wrong" in line}
    assert set(map(int, re.findall(r"program.py:(\d+): error", printed))) == wrong, printed
