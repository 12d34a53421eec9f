"""The programs that `./dev deploy-check` installs. They get no settings of this machine's."""
import contextlib
import subprocess
import tempfile
from pathlib import Path

from harness import BUILD, ROOT, eventually, words

BIN = ROOT / "build/deploy/bin"


def environment(**more):
    return {"PATH": f"{BIN}:/usr/bin:/bin", "HOME": str(Path.cwd()), "PYTHONDONTWRITEBYTECODE": "1",
            "PYTHONPATH": str(ROOT / "client/python"),
            "PGHI_PYTHON_LIBRARY": str(BUILD / "lib/libpghi_python.so"), **more}


def tool(*arguments, status=0, stdin=None, **env):
    """Returns what it prints on both outputs. With a `status` of None, it must fail."""
    done = subprocess.run(words(*arguments), env=environment(**env), input=stdin, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=300)
    assert done.returncode != 0 if status is None else done.returncode == status, done.stdout
    return done.stdout


@contextlib.contextmanager
def daemon(*arguments, ready=lambda: True, **env):
    """Runs until the `with` ends. `ready` may raise OSError until it is."""
    def is_ready():
        assert process.poll() is None, Path(log.name).read_text()[-3000:]
        with contextlib.suppress(OSError):
            return ready()

    with tempfile.NamedTemporaryFile() as log, subprocess.Popen(
            words(*arguments), env=environment(**env), stdout=log, stderr=log) as process:
        try:
            eventually(is_ready, 120)
            yield process
        finally:
            process.kill()
