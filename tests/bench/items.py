"""What a batch takes, what linking channels costs, and how a stream compares with a call."""
import os
import tempfile
import time

import numpy as np
import soundfile

import pghi
from harness import MUSIC, Server, recording, report, stft
from streams import command

STEREO = ["guit_e_fifths", "guit_em9", "loop_amen", "loop_compus", "loop_industrial", "loop_safari",
          "loop_garzul", "ambi_sauna", "loop_perc1", "loop_3d_printer"]
UNRELATED = [("guit_em9", "loop_amen"), ("loop_garzul", "loop_safari"),
             ("guit_e_fifths", "guit_em9"), ("loop_compus", "loop_amen"),
             ("loop_mika", "ambi_drone"), ("loop_tabla", "loop_garzul")]
LENGTH = 3 * 44100
# Tiles of 192 frames and their future, as a stream of unknown length has them.
TILES = {"balanced": "--lookahead 207", "best": "--lookahead 255"}


def least_seconds(work):
    def once():
        start = time.perf_counter()
        work()
        return time.perf_counter() - start
    return min(once() for _ in range(3))


def batch():
    frames = abs(stft(recording(MUSIC), 1024, 256))
    items = np.ascontiguousarray([frames[:, 4 * item:4 * item + 100] for item in range(128)])
    np.save("batch.npy", items)
    seconds, memory = command("invert batch.npy -o out.npy --hop 256")
    print(f"A batch of {items.shape}: the command takes {seconds:.2f} s and {memory:.0f} MB")
    with Server() as server, pghi.Client(server.address) as client:
        together = least_seconds(lambda: client.invert(items, hop=256))
        memory = server.memory_mb()
        apart = least_seconds(lambda: [client.invert(item, hop=256) for item in items])
    print(f"  from Python {together:.2f} s, with {memory:.0f} MB in the server; "
          f"one by one {apart:.2f} s")


def link(audio, flags):
    """The change in correlation, and the error in dB that linking adds."""
    np.save("in.npy", audio)
    apart, linked = (report("roundtrip in.npy -o out.npy --channels", channels,
                            flags)["spectral_convergence_db"]
                     for channels in ("independent", "linked"))
    return np.corrcoef(np.load("out.npy"))[0, 1] - np.corrcoef(audio)[0, 1], linked - apart


def stereo():
    related = [soundfile.read(MUSIC.with_stem(name), LENGTH, dtype="float32")[0].T
               for name in STEREO]
    unrelated = [np.stack([recording(MUSIC.with_stem(name), LENGTH) for name in pair])
                 for pair in UNRELATED]
    for flags in ("", "--lookahead 100", "--quality best", "--mel-bands 128 --sample-rate 44100",
                  "--lookahead 3", "--lookahead 1"):
        moves, costs = np.array([link(audio, flags) for audio in related]).T
        loss = max(link(audio, flags)[1] for audio in unrelated)
        print(f"Stereo {flags or 'by default'}: correlation moves by {moves.min():+.2f} to "
              f"{moves.max():+.2f}; linking costs {costs.mean():.2f} dB on average, and unrelated "
              f"channels at most {loss:.2f}")


def errors_db(audio, quality, *ways):
    """The error of inverting the audio's magnitudes in each of these ways."""
    np.save("in.npy", abs(stft(audio, 1024, 256)))
    return [report("invert in.npy -o out.npy --hop 256 --quality", quality,
                   way)["spectral_convergence_db"] for way in ways]


def tiles():
    clips = [path for path in sorted(MUSIC.parent.glob("*.flac"))
             if soundfile.info(path).duration > 3.5]
    for quality, tiled in TILES.items():
        rows = []
        for path in clips:
            whole, *streamed = errors_db(recording(path)[:400_000], quality,
                                         "--no-stream", "--stream", tiled)
            rows.append(np.array(streamed) - whole)
        for name, losses in zip(("--stream", "tiles of 192 frames"), np.array(rows).T):
            print(f"{len(clips)} clips at {quality}, {name} against one call: mean "
                  f"{losses.mean():+.2f} dB, median size {np.median(abs(losses)):.2f}, from "
                  f"{losses.min():+.2f} to {losses.max():+.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        batch()
        stereo()
        tiles()
