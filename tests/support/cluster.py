"""Three replicas behind the real HAProxy, with the shipped configuration."""
import contextlib
import itertools
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import pghi
from harness import ROOT, Server, eventually, free_port, recording, run, stft


@contextlib.contextmanager
def cluster():
    http_port, proxy_address = free_port(), f"127.0.0.1:{free_port()}"
    with contextlib.ExitStack() as stack:
        replicas = [stack.enter_context(Server(
            f"--listen {host}:0 --http-listen {host}:{http_port} --drain-seconds 1.5 --workers 1"))
            for host in ("127.0.0.1", "127.0.0.2", "127.0.0.3")]
        settings = {f"REPLICA_{i + 1}": replica.address for i, replica in enumerate(replicas)}
        proxy = subprocess.Popen(
            [shutil.which("haproxy") or "/usr/sbin/haproxy", "-db", "-f",
             ROOT / "docker/haproxy.cfg"], stdout=subprocess.DEVNULL,
            env={"PROXY_LISTEN": proxy_address, "REPLICA_HTTP_PORT": str(http_port), **settings})
        stack.callback(proxy.wait)
        stack.callback(proxy.terminate)
        run("info --server", proxy_address)
        yield proxy_address, replicas


def survive_failover(calls):
    """Kills one replica and stops another meanwhile. Returns how many answers were right."""
    speech = recording()
    inputs = [abs(stft(speech[start:start + 24000])) for start in range(0, 20000, 2500)]
    with cluster() as (address, replicas), pghi.Client(address, timeout=60) as client:
        with pghi.Client(replicas[2].address) as direct:
            expected = [direct.invert(magnitudes, hop=128) for magnitudes in inputs]
        started = itertools.count()

        def call(index):
            turn = next(started)
            if turn == calls // 4:
                replicas[0].process.kill()
            if turn == calls // 2:
                replicas[1].process.terminate()
            return np.array_equal(client.invert(inputs[index % 8], hop=128), expected[index % 8])

        with ThreadPoolExecutor(6) as pool:
            right = sum(pool.map(call, range(calls)))
        eventually(lambda: replicas[1].process.poll() == 0)
        assert all(len(replica.events("call")) > calls // 50 for replica in replicas)
        return right
