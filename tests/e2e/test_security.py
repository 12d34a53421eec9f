"""Tokens and TLS, on every RPC."""
import shutil
import subprocess
from pathlib import Path

import grpc
import pytest

import pghi
from harness import Server, eventually, failure, run
from pghi.v1 import service_pb2 as pb

RPCS = [method.name for method in pb.DESCRIPTOR.services_by_name["PhaseReconstruction"].methods]


def issue(name, authority=None):
    signer = f"-CA {authority}.pem -CAkey {authority}.key" if authority else ""
    subprocess.run(
        f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN={name} "
        f"-addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.pem {signer}".split(),
        check=True, capture_output=True)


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
        assert "secret" not in server.log()


def test_mutual_tls(magnitudes):
    for name, authority in (("ca", None), ("other", None), ("server", "ca"), ("good", "ca"),
                            ("bad", "other")):
        issue(name, authority)
    with Server("--tls-cert server.pem --tls-key server.key --tls-client-ca ca.pem") as server:
        for name in RPCS:
            for channel in (None, tls_channel(server, "ca"), tls_channel(server, "ca", "bad"),
                            tls_channel(server, "other", "good")):
                assert status(server, name, channel) == "UNAVAILABLE"
        assert server.events("call") == []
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
