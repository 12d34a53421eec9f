"""Limits, overload, stopping, the log and the metrics."""
import re
import subprocess
import time
import urllib.error
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest
import yaml

import pghi
from cluster import survive_failover
from harness import (ENVIRONMENT, ROOT, SERVER, SPEECH, Server, eventually, failure, free_port,
                     http_get, inversion, run, words)
from pghi.v1 import service_pb2 as pb

CODE = grpc.StatusCode
ENDLESS = "--max-iterations 1000000 --max-work-seconds 1000000"


def occupy(server, magnitudes, **options):
    return server.method("Reconstruct").future(
        inversion(magnitudes, method={"iterations": 1000000}), **options)


def start(*flags, env=None):
    return subprocess.run([SERVER, *words(*flags)], capture_output=True, text=True, timeout=60,
                          env={**ENVIRONMENT, **(env or {})})


@pytest.mark.parametrize("fields, part", [
    ({"transform": {"fft_size": 65536, "hop": 1}}, "coefficients"),
    ({"transform": {"fft_size": 131072}}, "transform.fft_size"),
    ({"method": {"iterations": 20000}}, "method.iterations"),
    ({"method": {"iterations": 10000, "refine": "REFINE_FLEGLA"}, "transform": {"hop": 32}},
     "estimated work")])
def test_a_small_request_for_huge_work_gets_a_final_answer(server, fields, part):
    error = failure(lambda: server.method("Reconstruct")(
        pb.ReconstructRequest(audio={"encoded": SPEECH.read_bytes()}, **fields)))
    assert error.code() == CODE.OUT_OF_RANGE and part in error.details()
    assert "grpc-retry-pushback-ms" not in dict(error.trailing_metadata())


def test_overload_is_pushed_back_while_short_calls_and_health_go_through(magnitudes):
    with Server("--workers 1 --max-queue 1", ENDLESS) as server:
        calls = [occupy(server, magnitudes) for _ in range(2)]
        eventually(lambda: server.metric("pghi_queued_calls") == 1)
        error = occupy(server, magnitudes).exception()
        assert error.code() == CODE.RESOURCE_EXHAUSTED
        assert int(dict(error.trailing_metadata())["grpc-retry-pushback-ms"]) > 0
        assert server.method("Reconstruct")(inversion(magnitudes), timeout=60).report.samples
        run("health --server", server.address)
        for call in calls:
            call.cancel()
        eventually(lambda: server.metric("pghi_budget_used_bytes") == 0)


def test_the_clients_wait_out_a_busy_server(magnitudes):
    with Server("--max-streams 1 --idle-seconds 1") as server:
        for invert in (lambda: run("invert m.npy -o o.npy --stream --server", server.address),
                       lambda: list(pghi.Client(server.address).stream([magnitudes], hop=128))):
            refused = server.metric('pghi_calls_total{code="RESOURCE_EXHAUSTED"')
            holder = server.method("ReconstructStream")(iter(lambda: time.sleep(2), None))
            eventually(lambda: server.metric("pghi_open_streams") == 1)
            assert invert()
            assert server.metric('pghi_calls_total{code="RESOURCE_EXHAUSTED"') > refused
            holder.cancel()


def test_a_passed_deadline_frees_the_worker(magnitudes):
    with Server(ENDLESS) as server:
        assert occupy(server, magnitudes, timeout=0.3).exception().code() == CODE.DEADLINE_EXCEEDED
        assert eventually(lambda: server.events("call"))[0]["code"] != "OK"
        assert server.metric("pghi_running_calls") == 0


def test_sigterm_finishes_accepted_work_and_exits_with_0(magnitudes):
    with Server("--drain-seconds 2") as server:
        watch = server.channel.unary_stream("/grpc.health.v1.Health/Watch")(b"")
        assert next(watch) == b"\x08\x01"
        request = inversion(magnitudes, method={"iterations": 3000})
        call = server.method("Reconstruct").future(request)
        eventually(lambda: server.metric("pghi_running_calls") == 1)
        server.process.terminate()
        assert next(watch) == b"\x08\x02"
        with pytest.raises(urllib.error.HTTPError, match="503"):
            http_get(f"http://{server.http_address}/readyz")
        assert http_get(f"http://{server.http_address}/healthz") == "ok\n"
        assert call.result().report.iterations == 3000
        assert server.process.wait(60) == 0


def test_work_past_the_grace_period_is_cancelled(magnitudes):
    with Server("--grace-seconds 0.1", ENDLESS) as server:
        call = occupy(server, magnitudes)
        eventually(lambda: server.metric("pghi_running_calls") == 1)
        server.process.terminate()
        assert server.process.wait(60) == 0
        assert call.exception().code() in (CODE.UNAVAILABLE, CODE.CANCELLED)


@pytest.mark.parametrize("flags, env, part", [
    ("--workers 0", {}, "--workers"), ("", {"PGHI_MAX_QUEUE": "many"}, "--max-queue"),
    ("--memory 512", {}, "2GiB"), ("--listen localhost", {}, "HOST:PORT"),
    ("--token-file missing", {}, "missing"), ("--token-file /dev/null", {}, "no token"),
    (f"--tls-cert {SPEECH}", {}, "--tls-key"),
    (f"--tls-cert {SPEECH} --tls-key {SPEECH}", {}, "PEM")])
def test_a_bad_setting_stops_start_up(flags, env, part):
    done = start(flags, env=env)
    assert done.returncode == 2 and part in done.stderr


def test_a_taken_port_stops_start_up(server):
    for flags in (f"--listen {server.address}",
                  f"--listen 127.0.0.1:0 --http-listen {server.http_address}"):
        done = start(flags)
        assert done.returncode == 1 and "the port is taken" in done.stderr


def test_every_flag_has_a_variable_and_a_row_in_the_docs():
    text = start("--help").stdout
    flags = set(re.findall(r"^  --([a-z-]+)", text, re.MULTILINE)) - {"version"}
    assert len(flags) > 20
    for flag in flags:
        assert "Env:PGHI_" + flag.upper().replace("-", "_") in text
        assert f"`--{flag}`" in (ROOT / "docs/operations.md").read_text()


def test_one_log_line_a_call_with_the_callers_id_as_text(magnitudes):
    name = 'x" code=OK {0} \\'
    with Server() as server:
        request = inversion(magnitudes)
        request.transform.sample_rate = 8000
        _, call = server.method("Reconstruct").with_call(request, metadata=[("x-request-id", name)])
        failure(lambda: server.method("Analyze")(pb.AnalyzeRequest()))
        assert dict(call.trailing_metadata())["x-request-id"] == name
        good, bad = server.events("call")
        assert (good["request_id"], good["code"], bad["code"]) == (name, "OK", "INVALID_ARGUMENT")
        assert len(bad["request_id"]) == 16
        assert server.metric('pghi_calls_total{code="OK",method="Reconstruct"}') == 1
        assert server.metric("pghi_audio_seconds_total") == 2
        assert server.metric("pghi_call_seconds_count") == 2


def test_a_client_spreads_calls_and_passes_over_a_dead_replica(magnitudes):
    with Server() as one, Server() as two, pghi.Client(f"{one.address},{two.address}") as client:
        answers = [client.invert(magnitudes, hop=128) for _ in range(4)]
        assert len(one.events("call")) == len(two.events("call")) == 2
        one.process.kill()
        for _ in range(3):
            assert np.array_equal(client.invert(magnitudes, hop=128), answers[0])
            run(f"invert m.npy -o out.npy --hop 128 --server {one.address},{two.address}")


def test_the_clients_find_a_server_that_starts_late(magnitudes):
    address = f"127.0.0.1:{free_port()}"
    with ThreadPoolExecutor() as pool, pghi.Client(address, attempts=30) as client:
        calls = [pool.submit(client.invert, magnitudes, hop=128),
                 pool.submit(run, "info --server", address)]
        time.sleep(0.15)
        with Server("--listen", address) as server:
            assert calls[0].result().size and calls[1].result().stdout
            assert len(server.events("call")) == 2


def test_no_call_fails_behind_haproxy_while_replicas_die():
    assert survive_failover(1000) == 1000


def test_the_manifests_agree_with_the_server_and_each_other():
    folder = ROOT / "docker/kubernetes"
    names = yaml.safe_load((folder / "kustomization.yaml").read_text())["resources"]
    objects = [item for name in names for item in yaml.safe_load_all((folder / name).read_text())]
    pod = objects[0]["spec"]["template"]
    container = pod["spec"]["containers"][0]
    settings = {item["name"]: float(item["value"]) for item in container["env"]}
    compose = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())
    for name in [*settings, *compose["x-replica"]["environment"]]:
        assert f"Env:{name})" in start("--help").stdout
    assert sum(settings.values()) < pod["spec"]["terminationGracePeriodSeconds"]
    for port in container["ports"]:
        assert f"0.0.0.0:{port['containerPort']}" in (ROOT / "docker/Dockerfile").read_text()
    for item in objects:
        selector = item["spec"].get("selector", pod["metadata"]["labels"])
        assert selector.get("matchLabels", selector) == pod["metadata"]["labels"]
    assert set(compose["services"]["haproxy"]["environment"]) == set(
        re.findall(r"\$\{(\w+)", (ROOT / "docker/haproxy.cfg").read_text()))
