"""Replicas behind the real HAProxy, with the shipped configuration."""
import itertools
import subprocess
import threading

import numpy as np
import pytest

import pghi
from callers import ENDLESS, LIVE, SPEECH, Stream, own_channel
from certificates import trusting
from cluster import MixedJobs, certificate, cluster, survive_failover
from harness import command, eventually, free_port, run, speech_as_wav
from web import npy, request


@pytest.mark.parametrize("client", ["by_command", "by_python"])
def test_jobs_survive_a_killed_and_a_frozen_replica(tmp_path, client):
    jobs = MixedJobs(tmp_path, 24, 2500, "--max-message 1MiB")
    assert jobs.survive(getattr(jobs, client), through_proxy=True) == 24


def test_no_call_fails_behind_haproxy_while_replicas_die():
    assert survive_failover(400) == 400


def test_a_live_stream_that_loses_its_replica_is_unavailable_in_our_words():
    with cluster() as (proxy, replicas), pghi.Client(proxy) as client, \
            command("roundtrip - -o - --lookahead 2 --server", proxy) as process:
        quiet = threading.Event()
        pieces = client.stream(itertools.chain([SPEECH], iter(quiet.wait, True)), hop=128,
                               lookahead=1)
        next(pieces)
        process.stdin.write(speech_as_wav()[:8000])
        process.stdin.flush()
        assert process.stdout.read(4) == b"RIFF"
        for replica in replicas:
            replica.process.kill()
        with pytest.raises(pghi.UnavailableError, match="live input cannot be sent again") as lost:
            list(pieces)
        quiet.set()
        # Its input is still open, and has nothing more to say.
        assert process.wait(60) == 1
        errors = process.stderr.read().decode()
    assert lost.value.code == "UNAVAILABLE"
    assert "UNAVAILABLE" in errors and "live input cannot be sent again" in errors


def test_the_proxy_lets_a_stopping_replica_finish_its_stream():
    with cluster() as (proxy, replicas), pghi.Client(proxy) as client, \
            own_channel(proxy) as channel, Stream(replicas[0], LIVE, channel) as stream:
        [stopping] = [one for one in replicas if one.metric("pghi_open_streams")]
        stopping.process.terminate()

        def is_passed_over():
            before = len(stopping.calls())
            for _ in range(6):
                client.invert(SPEECH, hop=128)
            return len(stopping.calls()) == before

        eventually(lambda: stopping.events("stopping"))
        eventually(is_passed_over)
        stream.send(SPEECH)
        assert len(stream.audio()) == 16000


def test_the_proxy_ends_tls_for_both_doors_and_passes_on_a_cancellation():
    web = f"127.0.0.1:{free_port()}"
    with cluster(ENDLESS, PROXY_CERT=certificate(), PROXY_WEB_LISTEN=web) as (proxy, replicas), \
            pghi.Client(proxy, ca_file="proxy.pem") as client:
        run("health --server", proxy, status=1)
        expected = client.phase(SPEECH, hop=128)
        own_page = {"Origin": f"https://{web}"}
        reply = request(web, "/v1/phase?hop=128", npy(SPEECH), own_page, tls=trusting("proxy"))
        assert np.array_equal(reply.array, expected)
        np.save("m.npy", SPEECH)
        curl = "curl -sf --noproxy * --cacert proxy.pem --data-binary @m.npy".split()
        subprocess.run([*curl, f"https://{web}/v1/phase?hop=128", "-o", "p.npy"], check=True)
        assert np.array_equal(np.load("p.npy"), expected)
        with subprocess.Popen([*curl, f"https://{web}/v1/phase?iterations=1000000"]) as caller:
            eventually(lambda: any(one.metric("pghi_running_calls") for one in replicas))
            caller.kill()
        eventually(lambda: not any(one.metric("pghi_running_calls") for one in replicas))
