"""Inverts a folder of .npy files on a Dask cluster, whose workers must see both folders.

    python invert_folder.py mels/ audio/ --preset tacotron2 [--scheduler tcp://HOST:8786]

Each worker does the work in its own process, or with --server sends it to pghi servers. A file
appears only once it is whole, so a run that was cut off can simply be started again.
"""
from __future__ import annotations

import argparse
import contextlib
import functools
import sys
import uuid
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from distributed import Client, LocalCluster, as_completed

import pghi


def invert(source: Path, target: Path, server: str | None, options: dict[str, Any]) -> list[str]:
    """Returns the warnings. Dask runs it again elsewhere if its worker dies."""
    magnitudes = np.load(source)
    if server:
        with pghi.Client(server) as client:
            result = client.reconstruct(magnitudes, **options)
    else:
        result = pghi.reconstruct(magnitudes, **options)
    rate = result.report["transform"].get("sample_rate")
    if rate is None or result.audio is None:
        raise ValueError("a WAV file needs a sample rate; give --sample-rate")
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
    soundfile.write(partial, result.audio.T, rate, "FLOAT", format="WAV")
    partial.replace(target)
    return list(result.report["warnings"])


def run(cluster: Client, sources: list[Path], folder: Path, server: str | None,
        options: dict[str, Any]) -> int:
    """Returns how many files have failed."""
    work = functools.partial(invert, server=server, options=options)
    futures = cluster.map(work, sources, [folder / f"{path.stem}.wav" for path in sources])
    names = dict(zip(futures, sources))
    failed = 0
    for future in as_completed(futures):
        try:
            for warning in future.result():
                print(f"{names[future]}: warning: {warning}", file=sys.stderr)
        except Exception as error:  # One bad file must not stop the others.
            print(f"{names[future]}: {error}", file=sys.stderr)
            failed += 1
    return failed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("input", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--scheduler", help="default: a cluster on this machine")
    parser.add_argument("--server", help="HOST:PORT, or several with commas between them")
    for name, kind in (("preset", str), ("config", Path), ("hop", int), ("sample-rate", int),
                       ("quality", str)):
        parser.add_argument(f"--{name}", type=kind, help="as for `pghi invert`")
    options = vars(parser.parse_args())
    source, folder = options.pop("input").resolve(), options.pop("output").resolve()
    scheduler, server = options.pop("scheduler"), options.pop("server")
    options["config"] = options["config"] and options["config"].resolve()
    everything = sorted(source.glob("*.npy"))
    if not everything:
        parser.error(f"{source} holds no .npy file; name the folder that does")
    sources = [path for path in everything if not (folder / f"{path.stem}.wav").exists()]
    folder.mkdir(parents=True, exist_ok=True)
    # Dask gives each worker's process one thread for its libraries, and pghi follows that.
    with (contextlib.nullcontext(scheduler) if scheduler else
          LocalCluster(host="127.0.0.1", dashboard_address="127.0.0.1:0")) as where, \
            Client(where) as cluster:
        failed = run(cluster, sources, folder, server, options)
    for left in folder.glob(".*.partial"):  # From workers that died.
        left.unlink()
    print(f"{len(sources) - failed} inverted, {failed} failed, "
          f"{len(everything) - len(sources)} there already")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
