"""Relays in front of a real server that play a later release, or an earlier one."""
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
    """Adds fields and enum values that nobody knows."""
    if isinstance(reply, service_pb2.GetCapabilitiesResponse):
        reply.presets.append(UNKNOWN_VALUE)
    elif reply.HasField("report"):
        method = reply.report.method
        method.quality = method.init = method.refine = UNKNOWN_VALUE
        reply.report.transform.window = reply.report.values.mel_norm = UNKNOWN_VALUE
    add_unknown_fields(reply)
    return reply


def forget_length_and_items(request):
    """The first builds of 1.0.0 do not know these fields."""
    if isinstance(request, service_pb2.ReconstructStreamRequest) and request.HasField("config"):
        for name in ("input_length", "input_peak", "items"):
            request.config.ClearField(name)
    return request


def forget_bins(reply):
    """That release has no such field, by which a client knows it."""
    if "report" in reply.DESCRIPTOR.fields_by_name and reply.HasField("report"):
        reply.report.transform.ClearField("bins")
    return reply


def serialize(message):
    return message.SerializeToString()


class Relay(grpc.GenericRpcHandler):
    def __init__(self, server, inward, outward, lacking):
        self._channel, self._inward, self._outward = server.channel, inward, outward
        self._lacking = lacking

    def service(self, details):
        name = details.method.split("/")[-1]
        if name in self._lacking:
            return None
        if not hasattr(service_pb2, name + "Request"):  # The health service is not ours to change.
            call = self._channel.unary_unary(details.method)
            return grpc.unary_unary_rpc_method_handler(lambda request, context: call(request))
        call = self._channel.stream_stream(details.method, serialize,
                                           getattr(service_pb2, name + "Response").FromString)

        def relay(requests, context):
            try:
                yield from map(self._outward, call(map(self._inward, requests)))
            except grpc.RpcError as error:
                context.abort(error.code(), error.details())

        return grpc.stream_stream_rpc_method_handler(
            relay, getattr(service_pb2, name + "Request").FromString, serialize)


@contextlib.contextmanager
def relayed(server, inward=lambda request: request, outward=lambda reply: reply, lacking=()):
    """Yields the loopback address of a relay in front of `server`."""
    relay = grpc.server(ThreadPoolExecutor(4), [Relay(server, inward, outward, lacking)])
    port = relay.add_insecure_port("127.0.0.1:0")
    relay.start()
    try:
        yield f"127.0.0.1:{port}"
    finally:
        relay.stop(0).wait()


def newer_server(server):
    return relayed(server, outward=modernize)


def older_server(server):
    return relayed(server, inward=forget_length_and_items, outward=forget_bins, lacking=["Plan"])


def server_without_plan(server):
    return relayed(server, lacking=["Plan"])
