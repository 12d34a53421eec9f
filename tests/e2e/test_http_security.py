"""Tokens, TLS and origins at the HTTP door."""
import os
import signal
import ssl
import subprocess
from pathlib import Path

import pytest

from callers import SPEECH
from certificates import issue, trusting
from harness import SERVER, SERVICE, Server, eventually
from pghi.v1 import service_pb2 as pb
from web import JSON, WEB, npy, request

TLS = "--tls-cert server.pem --tls-key server.key"


def routes(server):
    """All that the description lists, and every RPC."""
    methods = pb.DESCRIPTOR.services_by_name["PhaseReconstruction"].methods
    found = {*request(server, "/openapi.json", method="GET").json["paths"],
             *(SERVICE + method.name for method in methods)}
    assert len(found) == 10
    return found


def capabilities(server, tls=None, **headers):
    try:
        return request(server, SERVICE + "GetCapabilities", "{}", {**JSON, **headers},
                       tls=tls).status
    except OSError:
        return "no connection"


def test_every_route_that_does_work_needs_a_token():
    Path("tokens").write_text("first-secret\nsecond-secret\n")
    with Server(WEB, "--token-file tokens --log-level debug") as server:
        for path in routes(server):
            for header in (None, "Bearer wrong-secret", "Bearer ", "first-secret",
                           "Basic first-secret", "Bearer first-secret2"):
                reply = request(server, path + "?access_token=first-secret", npy(SPEECH),
                                {**JSON, **({"Authorization": header} if header else {})})
                assert (reply.status, reply.json["code"]) == (401, "unauthenticated")
                assert reply.headers["WWW-Authenticate"] == "Bearer"
            assert request(server, path, "{}", {
                **JSON, "Authorization": "bearer second-secret"}).status in (200, 400, 501)
        # A caller that sends all of a large body first still learns why.
        assert request(server, "/v1/invert", bytes(20 << 20)).status == 401
        assert request(server, "/", method="GET").status == 200
        assert request(server, "/openapi.json", method="GET").json["security"] == [{"token": []}]
        Path("tokens").write_text("third-secret")
        server.process.send_signal(signal.SIGHUP)
        eventually(lambda: capabilities(server, Authorization="Bearer third-secret") == 200)
        assert capabilities(server, Authorization="Bearer first-secret") == 401
    assert "secret" not in server.log()


def test_the_door_is_off_by_default_and_the_metrics_port_has_no_job():
    with Server() as plain:
        assert plain.web_address is None
    with Server(WEB) as server:
        for path in ("/", "/openapi.json", *routes(server)):
            assert request(server.http_address, path, "{}", JSON).status == 404
    assert server.events("call") == []


def test_mutual_tls():
    for name, authority in (("ca", None), ("other", None), ("server", "ca"), ("good", "ca"),
                            ("bad", "other")):
        issue(name, authority)
    issue("only-for-servers", "ca", more="-addext extendedKeyUsage=serverAuth")
    subprocess.run("openssl req -new -key good.key -subj /CN=expired | openssl x509 -req "
                   "-CA ca.pem -CAkey ca.key -days -1 -out expired.pem", shell=True, check=True)
    os.link("good.key", "expired.key")
    with Server(WEB, TLS, "--tls-client-ca ca.pem") as server:
        assert capabilities(server) == "no connection"
        for version in (ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3):
            for identity in (None, "bad", "only-for-servers", "expired", "good"):
                context = trusting("ca", identity)
                context.maximum_version = version
                assert capabilities(server, context) == (200 if identity == "good" else
                                                         "no connection"), identity
        reply = request(server, "/v1/phase", npy(SPEECH), tls=trusting("ca", "good"))
        assert reply.array.shape == SPEECH.shape
        eventually(lambda: len(server.calls()) == 3)


def test_renewed_certificates_and_authorities_are_taken_and_broken_ones_are_not():
    for name in ("server", "old", "new"):
        issue(name, more="-days 3")
    Path("clients.pem").write_text(Path("old.pem").read_text())
    with Server(WEB, TLS, "--tls-client-ca clients.pem --tls-reload-seconds 1") as server:
        before, expiry = trusting("server", "old"), server.metric("pghi_tls_expiry")
        assert expiry == ssl.cert_time_to_seconds(subprocess.check_output(
            "openssl x509 -in server.pem -noout -enddate".split(), text=True).strip()[9:])
        Path("server.pem").write_text("")
        eventually(lambda: server.events("tls_not_reloaded"))
        assert capabilities(server, before) == 200
        issue("server", key="rsa:2048", more="-days 5")
        Path("clients.pem").write_text(Path("new.pem").read_text())
        eventually(lambda: capabilities(server, trusting("server", "new")) == 200)
        assert capabilities(server, before) == "no connection"
        assert capabilities(server, trusting("server", "old")) == "no connection"
        assert server.metric("pghi_tls_expiry") == pytest.approx(expiry + 2 * 86400, abs=100)


def test_which_pages_may_start_a_job():
    with Server(WEB, "--web-origin HTTPS://App.Example:443/,http://b:81") as server:
        own = server.web_address
        for origin, host, status in (
                (f"http://{own}", own, 200), ("http://localhost:1", "localhost:1", 200),
                ("https://app.example", own, 200), ("http://b:81", own, 200),
                ("https://proxied.example", "proxied.example", 200),
                ("http://app.example", own, 403), ("https://app.example.other", own, 403),
                ("http://127.0.0.1:1", own, 403), ("null", own, 403),
                # A stranger's name that has been pointed at this server.
                ("http://rebound.example:80", "rebound.example:80", 403)):
            assert capabilities(server, Origin=origin, Host=host) == status, origin
        for path in routes(server):
            for method in ("POST", "OPTIONS"):
                reply = request(server, path, "{}", {**JSON, "Origin": "http://other"}, method)
                assert reply.status == 403 and "--web-origin" in reply.json["fix"]
                assert "Access-Control-Allow-Origin" not in reply.headers
        error = request(server, "/v1/invert", b"", {"Origin": "http://b:81"})
        assert error.headers["Access-Control-Allow-Origin"] == "http://b:81"
    with Server(WEB, env={"PGHI_WEB_ORIGIN": "http://a, *"}) as server:
        assert capabilities(server, Origin="http://other") == 200


@pytest.mark.parametrize("flags, part", [
    ("--web-origin app.example", "is no origin"), ("--web-origin https://a/b", "without a path"),
    ("--web-listen 8080", "HOST:PORT"),
    ("--web-listen unix:same --http-listen unix:same", "another flag has this address")])
def test_a_bad_setting_stops_start_up(flags, part):
    done = subprocess.run([SERVER, "--listen", "127.0.0.1:0", *flags.split()], capture_output=True,
                          text=True, timeout=30)
    assert done.returncode == 2 and part in done.stderr
