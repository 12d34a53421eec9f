"""The protocol's released names, numbers and types. Running this adds new ones to the list."""
import subprocess
from pathlib import Path

from google.protobuf.descriptor_pb2 import FieldDescriptorProto, FileDescriptorSet

ROOT = Path(__file__).resolve().parents[2]
RELEASED = ROOT / "tests/proto/released.txt"


def describe(folder=ROOT / "proto"):
    """One line for each field, enum value and RPC of the proto files in a folder."""
    compiled = subprocess.check_output(
        ["protoc", "-I", folder, "-o", "/dev/stdout", *sorted(folder.rglob("*.proto"))])
    lines = set()
    for file in FileDescriptorSet.FromString(compiled).file:
        for message in file.message_type:
            for field in message.field:
                kind = field.type_name or FieldDescriptorProto.Type.Name(field.type)[5:].lower()
                label = "repeated " if field.label == field.LABEL_REPEATED else ""
                if field.HasField("oneof_index"):
                    group = message.oneof_decl[field.oneof_index].name
                    label = "optional " if field.proto3_optional else f"oneof {group} "
                lines.add(f"{file.package}.{message.name}.{field.name} = "
                          f"{field.number} {label}{kind}")
        for enum in file.enum_type:
            lines.update(f"{file.package}.{enum.name}.{value.name} = {value.number}"
                         for value in enum.value)
        for service in file.service:
            lines.update(f"{file.package}.{service.name}/{rpc.name} "
                         f"{'stream ' * rpc.client_streaming}{rpc.input_type} -> "
                         f"{'stream ' * rpc.server_streaming}{rpc.output_type}"
                         for rpc in service.method)
    return lines


def released():
    return set(RELEASED.read_text().splitlines())


if __name__ == "__main__":
    RELEASED.write_text("".join(line + "\n" for line in sorted(released() | describe())))
