"""What has been released must stay."""
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import contract
from harness import ENVIRONMENT, ROOT


def test_no_released_field_or_rpc_has_changed():
    assert contract.released() - contract.describe() == set()


def test_new_fields_are_listed():
    assert contract.describe() - contract.released() == set(), "run ./dev generate"


@pytest.mark.parametrize("old, new", [
    ("  bool analyze = 10;", ""), ("bool analyze = 10", "bool analyze = 99"),
    ("bool analyze = 10", "int32 analyze = 10"), ("rpc Stretch(", "rpc Stretch(stream ")])
def test_a_break_is_noticed(old, new):
    folder = Path(shutil.copytree(ROOT / "proto", "proto")).resolve()
    file = folder / "pghi/v1/service.proto"
    file.write_text(file.read_text().replace(old, new))
    assert len(contract.released() - contract.describe(folder)) == 1


@pytest.mark.parametrize("command, file", [
    ("generate_fields.py", "core/options/field_lists.h"),
    ("generate_python.py fields", "client/python/pghi/_fields.py"),
    ("generate_python.py stub", "client/python/pghi/__init__.pyi")])
def test_a_generated_file_is_current(command, file):
    fresh = subprocess.check_output([sys.executable, *command.split()], text=True,
                                    cwd=ROOT / "proto",
                                    env={**ENVIRONMENT, "PYTHONPATH": ROOT / "client/python"})
    assert fresh == (ROOT / file).read_text(), "run ./dev generate"


def test_the_python_messages_are_current_and_load_on_new_protobuf():
    subprocess.run(["protoc", "-I", ROOT / "proto", "--python_out=.",
                    *(ROOT / "proto").rglob("*.proto")], check=True)
    fresh = {file.name: file.read_text() for file in Path("pghi/v1").iterdir()}
    assert len(fresh) == 3
    for name, text in fresh.items():
        assert text == (ROOT / "client/python/pghi/v1" / name).read_text(), "run ./dev generate"
        # Since version 4, protobuf refuses descriptors that are constructed one by one.
        assert "AddSerializedFile" in text and "FieldDescriptor(" not in text
