"""Tokens and TLS, on every RPC."""
import contextlib
import os
import re
import shutil
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import pytest

import pghi
from certificates import issue
from harness import SERVER, Server, eventually, failure, run, words
from pghi.v1 import service_pb2 as pb

RPCS = [method.name for method in pb.DESCRIPTOR.services_by_name["PhaseReconstruction"].methods]


def status(server, name, channel=None, metadata=None):
    """INVALID_ARGUMENT means that the empty request got past the door."""
    request = getattr(pb, name + "Request")()
    method = server.method(name, channel)
    try:
        if name == "ReconstructStream":
            list(method(iter([request]), metadata=metadata, timeout=30))
        else:
            method(request, metadata=metadata, timeout=30)
    except grpc.RpcError as error:
        return error.code().name
    return "OK"


def tls_channel(server, authority, identity=None):
    files = [f"{authority}.pem"] + ([f"{identity}.key", f"{identity}.pem"] if identity else [])
    return grpc.secure_channel(
        server.address, grpc.ssl_channel_credentials(*(Path(file).read_bytes() for file in files)),
        [("grpc.enable_http_proxy", 0)])


def test_tokens(magnitudes):
    Path("tokens").write_bytes(b"\xef\xbb\xbf# ours\r\n first-secret \r\n\r\nsecond-secret")
    with Server("--token-file tokens --log-level debug") as server:
        for name in RPCS:
            for header in (None, "Bearer wrong-secret", "Bearer ", "first-secret", "Bearer # ours",
                           "Bearer first-secret2"):
                metadata = header and [("authorization", header)]
                assert status(server, name, metadata=metadata) == "UNAUTHENTICATED"
            assert status(server, name, metadata=[("authorization", "bearer second-secret")]) in (
                "OK", "INVALID_ARGUMENT")
        run("health --server", server.address)
        run("invert m.npy -o o.npy --stream --token-file tokens --server", server.address)
        assert "UNAUTHENTICATED" in run("info --server", server.address, status=1).stderr
        assert pghi.Client(server.address, token_file="tokens").invert(magnitudes, hop=128).size
        with pytest.raises(pghi.AuthenticationError):
            pghi.Client(server.address, token="wrong-secret").invert(magnitudes, hop=128)
    assert server.events("stopped") and "secret" not in server.log()


def test_sighup_reloads_tokens_and_certificates():
    def admits(token):
        metadata = [("authorization", f"Bearer {token}")]
        return status(server, "GetCapabilities", tls_channel(server, "server"), metadata) == "OK"

    issue("server")
    Path("tokens").write_text("old")
    with Server("--token-file tokens --tls-cert server.pem --tls-key server.key",
                "--tls-reload-seconds 86400") as server:
        Path("tokens").write_text("")
        server.process.send_signal(signal.SIGHUP)
        assert "no token" in eventually(lambda: server.events("tokens_not_reloaded"))[0]["error"]
        assert admits("old")
        issue("server")
        Path("tokens").write_text("new")
        server.process.send_signal(signal.SIGHUP)
        eventually(lambda: admits("new"))
        assert not admits("old") and eventually(lambda: server.events("tls_reloaded"))


def test_the_command_reads_its_authorities_once_so_they_may_come_from_a_pipe():
    issue("server")
    with Server("--tls-cert server.pem --tls-key server.key") as server:
        run("info --tls-ca /dev/stdin --server", server.address,
            stdin=Path("server.pem").read_bytes())


def test_mutual_tls(magnitudes):
    for name, authority in (("ca", None), ("other", None), ("server", "ca"), ("good", "ca"),
                            ("bad", "other")):
        issue(name, authority)
    with Server("--tls-cert server.pem --tls-key server.key --tls-client-ca ca.pem") as server:
        for name in RPCS:
            for channel in (None, tls_channel(server, "ca"), tls_channel(server, "ca", "bad"),
                            tls_channel(server, "other", "good")):
                assert status(server, name, channel) == "UNAVAILABLE"
        assert server.calls() == []
        run("invert m.npy -o o.npy --tls-ca ca.pem --client-cert good.pem --client-key good.key",
            "--server", server.address)
        run("health --tls-ca ca.pem --client-cert bad.pem --client-key bad.key --server",
            server.address, status=1)
        assert pghi.Client(server.address, ca_file="ca.pem", cert_file="good.pem",
                           key_file="good.key").invert(magnitudes, hop=128).size


def test_certificates_reload_without_a_restart():
    for name in ("old", "new"):
        issue(name)
        if name == "old":
            for kind in ("pem", "key"):
                shutil.copy(f"old.{kind}", f"live.{kind}")
    with Server("--tls-cert live.pem --tls-key live.key --tls-reload-seconds 1") as server:
        ask = pb.GetCapabilitiesRequest()
        run("health --tls-ca old.pem --server", server.address)
        failure(lambda: server.method("GetCapabilities", tls_channel(server, "new"))(ask))
        for kind in ("pem", "key"):
            shutil.copy(f"new.{kind}", f"live.{kind}")
        eventually(lambda: status(server, "GetCapabilities", tls_channel(server, "new")) == "OK")
        run("health --tls-ca old.pem --server", server.address, status=1)


def put(name, content):
    """Replaces a file in one step. A function makes something else there, and None nothing."""
    if os.path.isdir(name):
        os.rmdir(name)
    if isinstance(content, bytes):
        Path("next").write_bytes(content)
        return os.replace("next", name)
    os.remove(name)
    return content and content(name)


def expired(name):
    return subprocess.check_output(f"openssl x509 -in {name}.pem -key {name}.key -days -1".split())


def test_no_state_of_the_files_stops_the_server_or_locks_clients_out():
    for name, authority in (("ca", None), ("server", "ca"), ("client", "ca"), ("next", "ca")):
        issue(name, authority)
    issue("weak", "ca", key="rsa:768")
    issue("purpose", "ca", more="-addext extendedKeyUsage=clientAuth")
    pem = {file.stem: file.read_bytes() for file in Path().glob("*.pem")}
    key = {file.stem: file.read_bytes() for file in Path().glob("*.key")}
    good = {"live.pem": pem["server"], "live.key": key["server"], "live-ca.pem": pem["ca"]}
    states = [
        ({"live.pem": b"", "live-ca.pem": b""}, "is empty"),
        ({"live.key": b""}, "live.key is empty"),
        ({"live.pem": pem["server"][:300], "live-ca.pem": pem["next"] + pem["ca"][:7]}, "cut off"),
        ({"live.pem": pem["server"] + pem["ca"][:300]}, "cut off"),
        ({"live.key": key["server"][:100]}, "no whole key"),
        ({"live.pem": pem["next"]}, "not the certificate's key"),
        ({"live.key": None, "live-ca.pem": None}, "No such file"),
        ({"live.pem": os.mkdir, "live-ca.pem": os.mkdir}, "Is a directory"),
        ({"live.key": os.mkfifo}, "is empty"),
        ({"live.pem": pem["weak"], "live.key": key["weak"]}, "too small"),
        ({"live.pem": pem["purpose"], "live.key": key["purpose"]}, "not for servers"),
        ({"live.pem": expired("server"), "live-ca.pem": expired("ca")}, "expired")]

    def complaints(server, cause):
        return [event["files"] for event in server.events("tls_not_reloaded")
                if cause in event["error"]]

    with contextlib.ExitStack() as stack:
        # Each state has a server of its own, so that they all wait for their reloads at once.
        servers = []
        for number, (state, _) in enumerate(states):
            os.mkdir(str(number))
            for name, content in good.items():
                put(f"{number}/{name}", content)
            servers.append(stack.enter_context(Server(
                f"--tls-cert {number}/live.pem --tls-key {number}/live.key",
                f"--tls-client-ca {number}/live-ca.pem --tls-reload-seconds 1")))
            for name, content in state.items():
                put(f"{number}/{name}", content)
        time.sleep(3.5)  # Several reloads, which must all be survived and not all be logged.
        for number, (server, (state, cause)) in enumerate(zip(servers, states)):
            run("health --tls-ca ca.pem --client-cert client.pem --client-key client.key",
                "--server", server.address)
            eventually(lambda: len(complaints(server, cause)) >= 1 + ("live-ca.pem" in state))
            logged = complaints(server, cause)
            assert len(logged) == len(set(logged)) == 1 + ("live-ca.pem" in state), server.log()
            for name, content in {**good, "live.pem": pem["next"], "live.key": key["next"]}.items():
                put(f"{number}/{name}", content)
        for server in servers:
            eventually(lambda: server.events("tls_reloaded"))
    assert "PRIVATE" not in "".join(server.log() for server in servers)


def test_files_that_are_unusable_or_expired_at_the_start():
    issue("server")
    Path("empty.key").touch()
    done = subprocess.run([SERVER, *words("--tls-cert server.pem --tls-key empty.key")],
                          capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and "empty.key is empty" in done.stderr
    Path("old.pem").write_bytes(expired("server"))
    with Server("--tls-cert old.pem --tls-key server.key") as server:
        assert "expired" in server.events("tls_doubtful")[0]["error"]


@pytest.mark.parametrize("closed", ["private", "private/server.key"])
def test_a_key_that_may_not_be_read_is_refused_for_that(closed):
    issue("server")
    Path("private").mkdir()
    Path("server.key").rename("private/server.key")
    Path(closed).chmod(0)
    # Without these two rights, root too is bound by permissions.
    rights = "-dac_override,-dac_read_search"
    bound = ["setpriv", f"--bounding-set={rights}", f"--inh-caps={rights}"] * (os.geteuid() == 0)
    done = subprocess.run([*bound, SERVER, *words("--tls-cert server.pem --tls-key",
                                                  "private/server.key")],
                          capture_output=True, text=True, timeout=60)
    Path(closed).chmod(0o700)
    assert done.returncode == 2 and "cannot be read: Permission denied" in done.stderr


def test_clients_follow_a_rotation_of_tokens(magnitudes):
    def rotate_to(text):
        Path("new").write_text(text)
        os.replace("new", "tokens")
        reloads = len(server.events("tokens_reloaded"))
        server.process.send_signal(signal.SIGHUP)
        eventually(lambda: len(server.events("tokens_reloaded")) > reloads)

    Path("tokens").write_text("old\n")
    os.mkfifo("second.npy")
    with Server("--token-file tokens") as server, ThreadPoolExecutor() as pool, \
            pghi.Client(server.address, token_file="tokens") as client:
        before = client.invert(magnitudes, hop=128)
        command = pool.submit(run, "invert m.npy second.npy -o out/ --format npy --hop 128",
                              "--token-file tokens --server", server.address)
        with open("second.npy", "wb") as second:  # The command is between its two files.
            rotate_to("old\nnew\n")
            rotate_to("new\n")
            second.write(Path("m.npy").read_bytes())
        command.result()
        assert len(list(client.stream([magnitudes], hop=128))) > 0
        rotate_to("newest\n")
        assert (client.invert(magnitudes, hop=128) == before).all()
        Path("tokens").write_text("wrong\n")
        with pytest.raises(pghi.AuthenticationError):
            pghi.Client(server.address, token_file="tokens").invert(magnitudes, hop=128)


def test_python_names_why_it_cannot_connect(magnitudes):
    issue("authority")
    issue("server", "authority")
    with Server("--tls-cert server.pem --tls-key server.key") as server, \
            pghi.Client(server.address, ca_file="authority.pem", tls_server_name="other.example",
                        attempts=1) as client, pytest.raises(pghi.PghiError) as caught:
        client.invert(magnitudes, hop=128)
    assert re.search("not in peer certificate|Hostname Verification", str(caught.value))
    # A label this long is refused before any name server is asked.
    with pghi.Client("x" * 70 + ".invalid:1", attempts=1) as client, \
            pytest.raises(pghi.UnavailableError, match="cannot be looked up"):
        client.invert(magnitudes, hop=128)
