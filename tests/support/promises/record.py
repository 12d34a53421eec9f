"""Records a release into tests/released/COMMIT: record.py COMMIT FOLDER_OF_ITS_SOURCE.

PGHI_BUILD must name its build. `./dev record COMMIT` does all of that.
"""
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np

from harness import PGHI, ROOT, SERVER, Server, run
from promises import cases, interface, outcomes

INSTRUCTION_SETS = ("AVX2", "SSE4", "SCALAR")


def worst(results):
    """Rounding differs between instruction sets, and iterations amplify that. So each error is
    kept as the worst of them."""
    return {**results[0], "errors": {key: max(result["errors"][key] for result in results)
                                     for key in results[0]["errors"]}}


def record_requests(folder):
    with Server() as server:
        requests = cases.requests(server.address)
    results = {name: [] for name in requests}
    for target in INSTRUCTION_SETS:
        with Server(env={"PGHI_SIMD": target}) as server:
            for name, (rpc, messages, truth) in requests.items():
                frames = outcomes.pack(message.SerializeToString() for message in messages)
                (folder / f"{name}.grpc").write_bytes(frames)
                outcome, arrays = outcomes.send(server, rpc, frames, truth)
                results[name].append({"rpc": rpc, "truth": truth, **outcome})
                if "analyze" in name:
                    np.save(folder / f"{name}.npy", *arrays.values())
    return {name: worst(found) for name, found in results.items()}


def record_command(line, status=0, truth="speech"):
    return {"status": status, "truth": truth, **worst(
        [outcomes.command(line, status, truth, env={"PGHI_SIMD": target})
         for target in INSTRUCTION_SETS])}


def record_stored(folder):
    cases.write_sources()
    found = {}
    for name, flags in cases.STORED.items():
        run("analyze", flags, "-o stored.npz")
        shutil.copy("stored.npz", folder / f"{name}.npz")
        found[name] = record_command("invert stored.npz -o out.wav")
    return found


def record_python(package, archive):
    with zipfile.ZipFile(archive, "w") as packed:
        for file in sorted(package.rglob("*.py")):
            packed.writestr(zipfile.ZipInfo(str(file.relative_to(package))), file.read_bytes(),
                            zipfile.ZIP_DEFLATED)
    return json.loads(subprocess.check_output([sys.executable, interface.__file__],
                                              env={**os.environ, "PYTHONPATH": archive}))


def main(commit, source):
    folder, package = ROOT / "tests/released" / commit, Path(source, "client/python").resolve()
    for part in ("requests", "stored"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        outcomes.write_inputs()
        for name, entries in {
                "requests": record_requests(folder / "requests"),
                "commands": {case[0]: record_command(*case) for case in cases.COMMANDS},
                "stored": record_stored(folder / "stored"),
                "flags": interface.all_flags(PGHI, SERVER),
                "python": record_python(package, folder / "python-client.zip")}.items():
            lines = [f"{json.dumps(key)}: {json.dumps(entry)}" for key, entry in entries.items()]
            (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
