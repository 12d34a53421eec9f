"""The lint for includes must notice what it is there for."""
import subprocess
import sys
from pathlib import Path

import pytest

from harness import ROOT


@pytest.mark.parametrize("file, included, allowed", [
    ("core/solve/starts/a.cc", "core/gabor/window.h", True),
    ("core/gabor/a.h", "core/solve/problem.h", False),
    ("core/base/a.h", "core/base/../solve/problem.h", False),
    ("core/plan/a.cc", "pghi/v1/service.pb.h", False),
    ("core/elsewhere/a.cc", "core/base/index.h", False),
    ("formats/audio/a.cc", "server/calls/gate.h", False),
    ("server/load/a.cc", "server/rpc/dispatcher.h", False),
    ("server/web/a.cc", "server/rpc/dispatcher.h", False),
    ("server/web/a.cc", "formats/arrays/array_file.h", False),
    ("server/web/a.cc", "formats/numpy/npy.h", True),
    ("formats/a.cc", "formats/numpy/npy.h", False),
    ("client/report/a.cc", "client/command/console.h", False),
    ("client/command/a.cc", "core/plan/preview.h", True),
    ("client/command/a.cc", "core/plan/plan.h", False),
    ("client/command/a.cc", "server/settings.h", False),
])
def test_a_folder_may_only_include_those_beneath_it(file, included, allowed):
    Path(file).parent.mkdir(parents=True)
    Path(file).write_text(f'#include "{included}"\n')
    done = subprocess.run([sys.executable, ROOT / ".ci/layers.py", "."], capture_output=True,
                          text=True)
    assert (done.returncode, file in done.stdout) == ((0, False) if allowed else (1, True))


@pytest.mark.parametrize("line", [
    "#include <grpcpp/impl/codegen/call.h>", "grpc::internal::Call a;"])
def test_only_the_public_api_of_grpc_may_be_named(line):
    Path("server/rpc").mkdir(parents=True)
    Path("server/rpc/a.cc").write_text(line + "\n")
    done = subprocess.run([sys.executable, ROOT / ".ci/layers.py", "."], capture_output=True,
                          text=True)
    assert (done.returncode, "public API" in done.stdout) == (1, True)
