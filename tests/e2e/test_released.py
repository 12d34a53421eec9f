"""The two promises: programs written against a release keep working, and its files keep opening.

tests/released holds what each release did. Nothing in there is changed to make a test pass.
"""
import copy
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pghi
from harness import (ENVIRONMENT, PGHI, RELEASES, ROOT, SERVER, SPEECH, Server, error_db, refusal,
                     report, run)
from promises import chance, interface, outcomes
from promises.other_servers import newer_server, older_server


def recorded(release, part):
    return json.loads((release / f"{part}.json").read_text())


def each(part):
    return pytest.mark.parametrize("release, name, old", [
        pytest.param(release, name, old, id=f"{release.name} {name}")
        for release in RELEASES for name, old in recorded(release, part).items()])


each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def replay(server, file, old):
    """The breaks of a recorded request, and the arrays of its reply."""
    def send(frames):
        return outcomes.send(server, old["rpc"], frames, old["truth"])

    def draw(seed):
        return send(chance.nudged_request(old["rpc"], file.read_bytes(), seed))[0]

    new, arrays = send(file.read_bytes())
    return chance.lasting_breaks(old, new, draw), arrays


@each("requests")
def test_a_recorded_request(server, release, name, old):
    file = release / f"requests/{name}.grpc"
    breaks, arrays = replay(server, file, old)
    assert breaks == []
    if "analyze" in name:
        assert error_db(np.load(file.with_suffix(".npy")), *arrays.values()) < -100


@each("commands")
def test_a_recorded_command_line(release, name, old):
    def draw(seed):
        np.save("s.npy", chance.nudged(np.load("s.npy"), seed))
        return outcomes.command(name, old["status"], old["truth"])

    outcomes.write_inputs()
    new = outcomes.command(name, old["status"], old["truth"])
    assert chance.lasting_breaks(old, new, draw) == []


@each("stored")
def test_a_stored_file(release, name, old, where):
    shutil.copy(release / f"stored/{name}.npz", "stored.npz")
    new = outcomes.command(f"invert stored.npz -o out.wav {where}", 0, old["truth"])
    # A migration may describe the same frames by other parameters.
    old["fixed"] = {key: value for key, value in old["fixed"].items() if "window" not in key
                    and key != "transform.normalization"}
    old["keys"] = {key: kind for key, kind in old["keys"].items() if "window" not in key}
    assert outcomes.outcome_breaks(old, new) == []


@each_release
def test_flags(release):
    new = interface.all_flags(PGHI, SERVER)
    for program, old in recorded(release, "flags").items():
        assert interface.flag_breaks(old, new[program]) == [], program


@each_release
def test_python_signatures(release):
    assert interface.signature_breaks(recorded(release, "python"), interface.signatures(pghi)) == []


@each_release
@pytest.mark.parametrize("package", ["released", "current"])
def test_a_python_program_against_this_server_and_a_newer_one(server, release, package):
    path = release / "python-client.zip" if package == "released" else ROOT / "client/python"
    with newer_server(server) as newer:
        for address in (server.address, newer):
            done = subprocess.run([sys.executable, release / "program.py", address], text=True,
                                  capture_output=True, env={**ENVIRONMENT, "PYTHONPATH": str(path)})
            assert done.stdout == "done\n", done.stderr


@pytest.mark.parametrize("flags", ["", "--stream"])
def test_the_command_against_a_newer_server(server, magnitudes, flags):
    invert = f"invert m.npy --hop 128 {flags} --server"
    run(invert, server.address, "-o today.npy")
    with newer_server(server) as newer:
        assert report(invert, newer, "-o newer.npy")["method"]["refine"] == "unknown"
        assert report("info --server", newer)["presets"][-2:] == ["audio-diffusion", "unknown"]
        assert "upgrade pghi" in refusal("analyze", SPEECH, "-o a.npz --server", newer, flags)
        assert pghi.Client(newer).reconstruct(magnitudes, hop=128).report["method"]["init"] == (
            "unknown")
    assert np.array_equal(np.load("newer.npy"), np.load("today.npy"))


def test_an_older_server_never_joins_the_items_of_a_batch(magnitudes):
    batch = np.stack([magnitudes] * 3)
    np.save("batch.npy", batch)
    with Server("--max-channels 2") as small, older_server(small) as older:
        assert "upgrade pghi-server" in refusal("invert batch.npy --hop 128 -o out.npy --server",
                                                older)
        with pytest.raises(pghi.TooLargeError, match="upgrade pghi-server"):
            pghi.Client(older).invert(batch, hop=128)
        assert report("invert m.npy --hop 128 --stream -o one.npy --server", older)["frames"] == 126
    assert not Path("out.npy").exists()


def test_an_older_server_never_passes_over_an_option(server, magnitudes):
    with older_server(server) as older, pghi.Client(older) as client:
        for flags in ("--preemphasis 0.9", "--std 2 --stream", "--full-scale 32768"):
            assert "upgrade pghi-server" in refusal("invert m.npy --hop 128 -o out.npy", flags,
                                                    "--server", older)
        assert "upgrade pghi-server" in refusal("analyze", SPEECH, "--mfcc -o out.npy --server",
                                                older)
        with pytest.raises(ValueError, match="upgrade pghi-server"):
            client.invert(magnitudes, hop=128, mean=0)
        with pytest.raises(ValueError, match="upgrade pghi-server"):
            list(client.stream([magnitudes], hop=128, preemphasis=0.9))
        assert client.invert(magnitudes, hop=128, preemphasis=0, bins="one-sided").size == 16000
    assert not Path("out.npy").exists()


def test_each_kind_of_break_is_noticed():
    def broken(old, *path, value):
        new = part = copy.deepcopy(old)
        for key in path[:-1]:
            part = part[key]
        part[path[-1]] = value
        return old, new

    release = ROOT / "tests/released/7447326"
    flags = recorded(release, "flags")["pghi invert"]
    for path, value in ((["--hop"], {"required": False, "takes_value": False}),
                        (["--init", "choices"], ["pghi"]), (["--server", "variable"], None),
                        (["--seed", "required"], True)):
        assert len(interface.flag_breaks(*broken(flags, *path, value=value))) == 1
    python = recorded(release, "python")
    for path, value in ((["griffinlim", "parameters", 1, 2], "16"),
                        (["invert", "parameters", 0, 0], "S"), (["DeadlineError", "bases"], [])):
        assert interface.signature_breaks(*broken(python, *path, value=value)) == path[:1]
    outcome = recorded(release, "requests")["default"]
    for path, value in ((["fixed", "transform.fft_size"], 512), (["keys", "seconds.total"], None),
                        (["errors", "audio"], outcome["errors"]["audio"] + 0.3)):
        assert len(outcomes.outcome_breaks(*broken(outcome, *path, value=value))) == 1
    bands = recorded(release, "requests")["mel"]
    for key, worse_db, breaks in (("audio", 1.1, 1), ("audio", 0.9, 0),
                                  ("spectral_convergence_db", 5, 0)):
        change = broken(bands, "errors", key, value=bands["errors"][key] + worse_db)
        assert len(outcomes.outcome_breaks(*change)) == breaks


def test_an_unlucky_rounding_is_no_break_but_a_worse_solver_is():
    def off_by(db):
        return {**old, "errors": {key: was + db for key, was in old["errors"].items()}}

    old = recorded(ROOT / "tests/released/458531b", "requests")["every-output"]
    assert chance.lasting_breaks(old, off_by(2), lambda seed: off_by(2 * (seed % 2))) == []
    assert chance.lasting_breaks(old, off_by(2), lambda seed: off_by(0.3 if seed % 5 else -15))
    assert chance.lasting_breaks(old, {**old, "keys": {}}, lambda seed: old)


@pytest.mark.parametrize("name", ["default", "flac", "stream-live"])
def test_a_nudged_request_differs_only_by_rounding(server, name):
    release = ROOT / "tests/released/458531b"
    old, frames = recorded(release, "requests")[name], release / f"requests/{name}.grpc"
    one, other = (chance.nudged_request(old["rpc"], frames.read_bytes(), seed) for seed in (0, 1))
    assert one != other
    assert outcomes.outcome_breaks(old, outcomes.send(server, old["rpc"], one, "speech")[0]) == []


def test_the_stored_files_cover_every_format_version():
    assert {int(np.load(file)["pghi_format_version"])
            for release in RELEASES for file in release.glob("stored/*.npz")} == {1, 2}
