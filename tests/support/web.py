"""A bare HTTP client for the web door, without retries."""
import contextlib
import http.client
import io
import json
import re
import socket
import subprocess
import threading
import urllib.parse

import numpy as np

from harness import ENVIRONMENT, address_of, words

WEB = "--web-listen 127.0.0.1:0"
JSON = {"Content-Type": "application/json"}


class Reply:
    def __init__(self, response):
        self.status, self.headers, self.body = response.status, response.headers, response.read()

    @property
    def json(self):
        assert self.headers["Content-Type"] == "application/json", self.body[:200]
        return json.loads(self.body)

    @property
    def array(self):
        assert self.status == 200, self.body
        return np.load(io.BytesIO(self.body))

    @property
    def report(self):
        return json.loads(self.headers["Pghi-Report"])

    @property
    def warnings(self):
        return json.loads(self.headers["Pghi-Warnings"])


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def form(parts):
    """The body and the headers of a form with these texts, bytes and arrays."""
    body = b""
    for name, value in parts.items():
        content = (npy(value) if isinstance(value, np.ndarray) else
                   value if isinstance(value, bytes) else str(value).encode())
        body += b'--mark\r\nContent-Disposition: form-data; name="%s"\r\n\r\n%s\r\n' % (
            name.encode(), content)
    return body + b"--mark--\r\n", {"Content-Type": "multipart/form-data; boundary=mark"}


def connect(address, tls=None, timeout=120):
    """`tls` is an ssl.SSLContext."""
    if tls:
        return http.client.HTTPSConnection(address, timeout=timeout, context=tls)
    return http.client.HTTPConnection(address, timeout=timeout)


def exchange(connection, path, body=None, headers=None, method="POST"):
    connection.request(method, path, body, headers or {})
    return Reply(connection.getresponse())


def request(server, path, body=None, headers=None, method="POST", tls=None):
    """On a connection of its own. `server` may also be an address."""
    with contextlib.closing(connect(getattr(server, "web_address", server), tls)) as connection:
        return exchange(connection, path, body, headers, method)


def post(server, route, file, headers=None, **options):
    """`file` is bytes, an array, or a dict with the parts of a form."""
    if isinstance(file, dict):
        file, own = form(file)
        headers = {**own, **(headers or {})}
    return request(server, f"/v1/{route}?{urllib.parse.urlencode(options)}",
                   npy(file) if isinstance(file, np.ndarray) else file, headers)


def curl(*arguments):
    """Returns what it prints."""
    return subprocess.check_output(["curl", "-sS", "--noproxy", "*", *words(*arguments)],
                                   env=ENVIRONMENT, timeout=120)


class LeanCaller:
    """Repeats one request with little work of its own, and keeps a connection for each thread."""

    def __init__(self, address, path, body, content_type="application/octet-stream"):
        self._address, self._own = address_of(address), threading.local()
        self._request = (f"POST {path} HTTP/1.1\r\nHost: {address}\r\nContent-Type: {content_type}"
                         f"\r\nContent-Length: {len(body)}\r\n\r\n").encode() + body

    def __call__(self):
        """Returns "OK", "pushback" or the status, as callers.outcome does."""
        connection = vars(self._own).pop("connection", None) or socket.create_connection(
            self._address)
        connection.sendall(self._request)
        head, _, start = connection.recv(8192).partition(b"\r\n\r\n")
        missing = int(re.search(rb"Content-Length: (\d+)", head)[1]) - len(start)
        assert len(connection.recv(missing, socket.MSG_WAITALL) if missing else b"") == missing
        if b"Connection: close" in head:
            connection.close()
        else:
            self._own.connection = connection
        status = head[9:12].decode()
        return "OK" if status == "200" else "pushback" if b"Retry-After" in head else status


def begin(server, path, length, start=b"", more="", receive_buffer=None):
    """A socket on which the head of a request has been sent, and the `start` of its body."""
    connection = socket.socket()
    if receive_buffer:
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_buffer)
    connection.settimeout(60)
    connection.connect(address_of(server.web_address))
    head = f"POST {path} HTTP/1.1\r\nHost: {server.web_address}\r\nContent-Length: {length}\r\n"
    connection.sendall(f"{head}{more}\r\n".encode() + start)
    return connection


def reply_on(connection):
    response = http.client.HTTPResponse(connection)
    response.begin()
    return Reply(response)
