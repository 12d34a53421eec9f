"""What callers without our clients rely on, with buf, grpcurl and an OpenAPI validator."""
import base64
import json
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from harness import RELEASES, ROOT, SERVICE
from tools import tool
from web import request

# A release's Python client holds its descriptors. protoc would have added their names in JSON.
DESCRIBE = """
from google.protobuf.descriptor_pb2 import FileDescriptorSet
from pghi.v1 import array_pb2, options_pb2, service_pb2
files = FileDescriptorSet()
for module in (array_pb2, options_pb2, service_pb2):
    assert ".zip" in module.__file__
    module.DESCRIPTOR.CopyToProto(file := files.file.add())
    for message in file.message_type:
        for field in message.field:
            known = module.DESCRIPTOR.message_types_by_name[message.name].fields_by_name
            field.json_name = known[field.name].camelcase_name
open("release.binpb", "wb").write(files.SerializeToString())
"""


def test_buf_lint():
    assert tool("buf lint", ROOT / "proto") == ""


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_buf_finds_no_break_against_a_release(release):
    tool(Path(sys.executable), "-c", Path(DESCRIBE), PYTHONPATH=str(release / "python-client.zip"))
    assert tool("buf breaking", ROOT / "proto", "--against release.binpb") == ""
    file = Path(shutil.copytree(ROOT / "proto", "changed")) / "pghi/v1/options.proto"
    # buf is told to pass over the Java package, which must stay the one that protoc chose.
    assert 'java_package = "pghi.v1"' in file.read_text()
    file.write_text(file.read_text().replace("int32 hop =", "int32 step ="))
    assert '"hop" to "step"' in tool("buf breaking changed --against release.binpb", status=None)


def test_the_manuals_grpcurl_line(server):
    page = (ROOT / "docs/api.md").read_text()
    Path("request.json").write_text(page.split("```json")[1].split("```")[0])
    line = re.search(r"^grpcurl .*", page, re.MULTILINE)[0]
    reply = json.loads(tool("sh -c", Path(line.replace("localhost:50051", server.address))))
    assert base64.b64decode(reply["audio"]["encoded"]).startswith(b"RIFF")


def test_a_real_connect_client(server):
    def call(method, message, **options):
        url = f"http://{server.web_address}{SERVICE}{method}"
        line = f"buf curl --protocol connect --schema {ROOT}/proto -d {shlex.quote(message)} {url}"
        Path("call.sh").write_text(line)
        return json.loads(tool("sh call.sh", **options))

    assert call("Plan", '{"shape": [257, 11]}')["report"]["samples"] == "1280"
    error = call("Reconstruct", "{}", status=None)
    assert error["code"] == "invalid_argument" and error["message"].startswith("spectrogram: ")


def test_the_description_is_valid_openapi(server):
    Path("api.json").write_bytes(request(server, "/openapi.json", method="GET").body)
    assert "OK" in tool("openapi-spec-validator api.json")
