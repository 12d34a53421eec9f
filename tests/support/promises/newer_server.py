"""Plays a later release: a real server's replies, with fields and enum values that nobody knows."""
import contextlib
from concurrent.futures import ThreadPoolExecutor

import grpc

from pghi.v1 import service_pb2

UNKNOWN_VALUE = 99
# Field 900 as a number, field 901 as text, and field 902 as a double.
UNKNOWN_FIELDS = b"\xa0\x38\x07" + b"\xaa\x38\x03new" + b"\xb1\x38" + bytes(8)


def add_unknown_fields(message):
    for field, part in message.ListFields():
        if field.message_type is not None:
            add_unknown_fields(part)
    message.MergeFromString(UNKNOWN_FIELDS)


def modernize(reply):
    if isinstance(reply, service_pb2.GetCapabilitiesResponse):
        reply.presets.append(UNKNOWN_VALUE)
    elif reply.HasField("report"):
        method = reply.report.method
        method.quality = method.init = method.refine = UNKNOWN_VALUE
        reply.report.transform.window = reply.report.values.mel_norm = UNKNOWN_VALUE
    add_unknown_fields(reply)
    return reply.SerializeToString()


class Relay(grpc.GenericRpcHandler):
    def __init__(self, server):
        self._channel = server.channel

    def service(self, details):
        reply_type = getattr(service_pb2, details.method.split("/")[-1] + "Response", None)
        if reply_type is None:  # The health service is not ours to change.
            call = self._channel.unary_unary(details.method)
            return grpc.unary_unary_rpc_method_handler(lambda request, context: call(request))
        call = self._channel.stream_stream(details.method, None, reply_type.FromString)
        return grpc.stream_stream_rpc_method_handler(
            lambda requests, context: map(modernize, call(requests)))


@contextlib.contextmanager
def newer_server(server):
    """Yields the loopback address of a relay in front of `server`."""
    relay = grpc.server(ThreadPoolExecutor(4), [Relay(server)])
    port = relay.add_insecure_port("127.0.0.1:0")
    relay.start()
    try:
        yield f"127.0.0.1:{port}"
    finally:
        relay.stop(0).wait()
