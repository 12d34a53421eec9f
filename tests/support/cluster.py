"""Three replicas, the real HAProxy with the shipped configuration, and a name server."""
import contextlib
import itertools
import re
import shutil
import socket
import struct
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import pghi
from certificates import issue
from harness import MUSIC, ROOT, Server, eventually, free_port, listens, recording, run, stft
from web import WEB

HOSTS = ("127.0.0.1", "127.0.0.2", "127.0.0.3")


@contextlib.contextmanager
def cluster(flags="", through_proxy=True, **settings):
    """Gives the address to call, which is the proxy's or a list, and the replicas.

    The settings are the proxy's.
    """
    http_port, proxy_address = free_port(), f"127.0.0.1:{free_port()}"
    with contextlib.ExitStack() as stack:
        replicas = [stack.enter_context(Server(
            f"--listen {host}:0 --http-listen {host}:{http_port} --workers 1", WEB, flags))
            for host in HOSTS]
        if not through_proxy:
            yield addresses(replicas), replicas
            return
        for number, replica in enumerate(replicas, 1):
            settings |= {f"REPLICA_{number}": replica.address, f"WEB_{number}": replica.web_address}
        proxy = subprocess.Popen(
            [shutil.which("haproxy") or "/usr/sbin/haproxy", "-db", "-f",
             ROOT / "docker/haproxy.cfg"], stdout=subprocess.DEVNULL,
            env={"PROXY_LISTEN": proxy_address, "REPLICA_HTTP_PORT": str(http_port), **settings})
        stack.callback(proxy.wait)
        stack.callback(proxy.terminate)
        eventually(lambda: listens(proxy_address))
        run("info --server", proxy_address, "--tls-ca proxy.pem" * ("PROXY_CERT" in settings),
            *re.findall(r"--token-file \S+", flags))
        yield proxy_address, replicas


def certificate():
    """Makes proxy.pem, for callers to trust, and returns the file for PROXY_CERT."""
    issue("proxy")
    Path("both.pem").write_text(Path("proxy.pem").read_text() + Path("proxy.key").read_text())
    return "both.pem"


def addresses(replicas):
    return ",".join(replica.address for replica in replicas)


def finished(replica):
    return [call for call in replica.calls()
            if call["code"] == "OK" and call["method"] not in ("GetCapabilities", "Plan")]


class NameServer:
    """Answers every question for an IPv4 address with `hosts`, and any other with nothing."""

    def __init__(self, hosts):
        self.hosts = hosts
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self._socket.sendto(b"", self._socket.getsockname())
        self._thread.join()
        self._socket.close()

    def target(self, port):
        """What a client takes as its server, to ask here and nowhere else."""
        return f"dns://127.0.0.1:{self._socket.getsockname()[1]}/replicas.test:{port}"

    def _serve(self):
        while (received := self._socket.recvfrom(512))[0]:
            query, sender = received
            question = query[12:query.index(0, 12) + 5]
            hosts = self.hosts if question.endswith(b"\0\1\0\1") else ()
            answers = [struct.pack("!HHHIH", 0xC00C, 1, 1, 0, 4) + socket.inet_aton(host)
                       for host in hosts]
            header = query[:2] + struct.pack("!5H", 0x8180, 1, len(answers), 0, 0)
            self._socket.sendto(header + question + b"".join(answers), sender)


def survive_failover(calls):
    """Kills one replica and stops another meanwhile. Returns how many answers were right."""
    speech = recording()
    inputs = [abs(stft(speech[start:start + 24000])) for start in range(0, 20000, 2500)]
    with cluster("--drain-seconds 1.5") as (address, replicas), \
            pghi.Client(address, timeout=60) as client:
        with pghi.Client(replicas[2].address) as direct:
            expected = [direct.invert(magnitudes, hop=128) for magnitudes in inputs]
        started = itertools.count()

        def after_its_share(replica):
            eventually(lambda: len(finished(replica)) > calls // 50)
            return replica.process

        def call(index):
            turn = next(started)
            if turn == calls // 4:
                after_its_share(replicas[0]).kill()
            if turn == calls // 2:
                after_its_share(replicas[1]).terminate()
            return np.array_equal(client.invert(inputs[index % 8], hop=128), expected[index % 8])

        with ThreadPoolExecutor(6) as pool:
            right = sum(pool.map(call, range(calls)))
        eventually(lambda: replicas[1].process.poll() == 0)
        assert len(finished(replicas[2])) > len(inputs) + calls // 50
        return right


class MixedJobs:
    """Files in `folder`, of which every fourth is long, with the results of a healthy server."""

    def __init__(self, folder, count, long_frames, flags=""):
        self._folder, self._flags = folder, flags
        music = abs(stft(recording(MUSIC), 1024, 256)).T
        kinds = [np.resize(np.roll(music, 40 * kind, 0), (60 + 30 * kind if kind % 4 else
                                                          long_frames + kind, 513)).T
                 for kind in range(8)]
        with Server(flags) as server, pghi.Client(server.address) as client:
            expected = [client.invert(values, hop=256) for values in kinds]
            assert sum(call["method"] == "ReconstructStream" for call in finished(server)) == 2
        (folder / "in").mkdir()
        for index in range(count):
            path = folder / f"in/{index:03}.npy"
            if index < 8:
                np.save(path, kinds[index])
            else:
                path.hardlink_to(folder / f"in/{index % 8:03}.npy")
        self._inputs = [kinds[index % 8] for index in range(count)]
        self._expected = [expected[index % 8] for index in range(count)]

    def by_command(self, server):
        shutil.rmtree(self._folder / "out", ignore_errors=True)
        run("invert", self._folder / "in", "-o", self._folder / "out",
            "--format npy --hop 256 --jobs 6 --quiet --server", server)
        return map(np.load, sorted((self._folder / "out").iterdir()))

    def by_python(self, server):
        with pghi.Client(server, jobs=6) as client:
            return client.invert(self._inputs, hop=256)

    def survive(self, send, through_proxy):
        """Kills one replica and freezes another, each during a long job.

        Returns how many results were right.
        """
        with cluster(self._flags, through_proxy) as (server, replicas), \
                ThreadPoolExecutor(1) as pool:
            results = pool.submit(send, server)
            healthy = list(replicas)

            def streaming():
                if results.done():
                    raise results.exception() or AssertionError("the jobs ended too soon")
                return next((one for one in healthy if one.metric("pghi_open_streams")), None)

            eventually(lambda: sum(len(finished(one)) for one in replicas)
                       >= len(self._inputs) // 10, 300)
            for harm in (lambda replica: replica.process.kill(), Server.freeze):
                healthy.remove(victim := eventually(streaming, 300))
                harm(victim)
            return sum(map(np.array_equal, results.result(), self._expected))
