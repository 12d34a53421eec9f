"""The main job from each kind of package, outside the checkout."""
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from harness import (BUILD, ENVIRONMENT, PGHI, RELEASES, ROOT, SERVER, SPEECH, Server, namespace,
                     words)
from promises import interface
from promises.other_servers import newer_server


def shell(*arguments, cwd=None, **env):
    clean = {name: value for name, value in ENVIRONMENT.items()
             if name not in ("PYTHONPATH", "PGHI_PYTHON_LIBRARY")}
    done = subprocess.run(words(*arguments), cwd=cwd, env={**clean, **env}, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0, done.stdout
    return done.stdout


def assert_rebuilt(output):
    samples, decibels = re.search(r"(\d+) samples, (\S+) dB", output).groups()
    assert int(samples) > 15000 and float(decibels) < -20


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Both Debian packages, unpacked."""
    folder = tmp_path_factory.mktemp("debian")
    shell("cpack --config", BUILD / "CPackConfig.cmake", "-B", folder)
    for package in folder.glob("*.deb"):
        shell("dpkg-deb -x", package, folder / "root")
    return folder / "root/usr"


@pytest.fixture(scope="module")
def git_url(tmp_path_factory):
    """A repository with the files as they are now."""
    folder = tmp_path_factory.mktemp("repository")
    for name in shell("git ls-files --cached --others --exclude-standard", cwd=ROOT).splitlines():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    for step in ("init -b main", "add .", "-c user.name=test -c user.email= commit -m files"):
        shell("git", step, cwd=folder)
    return folder.as_uri()


def build_examples(option, source=ROOT / "examples/cpp"):
    shutil.copytree(source, "project")
    shell("cmake -S project -B out -G Ninja", option)
    shell("ninja -C out -j", os.cpu_count())


def test_the_debian_package(installed):
    depends = shell("dpkg-deb -f", next(installed.parents[1].glob("pghi_*.deb")), "Depends")
    assert all(name in depends for name in ("libgrpc++", "libfftw3-single3", "libsndfile1"))
    assert (installed / "lib/systemd/system/pghi-server.service").is_file()
    with Server(program=installed / "bin/pghi-server") as server:
        printed = shell(installed / "bin/pghi", "roundtrip", SPEECH, "-o out.wav --server",
                        server.address)
    assert float(re.search(r"spectral convergence (\S+)", printed)[1]) < -20


def test_the_systemd_unit_can_open_secrets_and_a_socket_and_little_else():
    unit = ROOT / "packaging/pghi-server.service"
    page = (ROOT / "docs/deployment.md").read_text()
    credentials = re.findall(r"^LoadCredential=(.*)", unit.read_text(), re.MULTILINE)
    [folder] = re.findall(r"^RuntimeDirectory=(.*)", unit.read_text(), re.MULTILINE)
    assert credentials and f"unix:/run/{folder}/" in page
    assert all(f"/run/credentials/{unit.name}/{name}" in page for name in credentials)
    Path(unit.name).write_text(unit.read_text().replace("=pghi-server", f"={SERVER}"))
    done = subprocess.run(["systemd-analyze", "security", "--offline=true", "--threshold=19",
                           f"./{unit.name}"], capture_output=True, text=True)
    assert done.returncode == 0 and "Unknown" not in done.stderr, done.stdout[-200:] + done.stderr


def test_lintian_finds_no_error(installed):
    shell("lintian --allow-root --fail-on error", *installed.parents[1].glob("*.deb"))
    for package in ("pghi", "libpghi-dev"):
        terms = (installed / f"share/doc/{package}/copyright").read_text()
        assert "Apache License" in terms and "version 3 or later" in terms


def test_every_flag_is_in_its_manual_page(installed):
    for program, flags in interface.all_flags(PGHI, SERVER).items():
        page = installed / f"share/man/man1/{program.replace(' ', '-')}.1.gz"
        printed = shell("man --warnings -l", page, MANWIDTH="200", LC_ALL="C")
        assert "warning:" not in printed
        for name, flag in flags.items():
            assert all(word in printed for word in [name, flag["variable"] or "", *flag["choices"]])


@pytest.mark.parametrize("line, offers", [
    ("pghi in", "info invert"), ("pghi invert --quality b", "balanced best"),
    ("pghi invert --quality=f", "fast"), ("pghi stretch --semi", "--semitones"),
    ("pghi invert --window sq", "sqrt-hann"), ("pghi invert m.npy --config m", "m.npy"),
    ("pghi invert --hop m", ""), ("pghi phase --quiet m", "m.npy"),
    ("pghi analyze --cqt-m", "--cqt-min-hz"),
    ("pghi-server --log-", "--log-format --log-level"),
    ("pghi-server --workers 2 --log-format j", "json")])
def test_bash_completes(installed, line, offers):
    Path("m.npy").touch()
    program = line.split()[0]
    Path("try.sh").write_text(f"""
        source /usr/share/bash-completion/bash_completion
        source {installed}/share/bash-completion/completions/{program}
        COMP_LINE='{line}' COMP_POINT={len(line)} COMP_WORDS=({line.replace("=", " = ")})
        COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
        $(complete -p {program} | cut -d' ' -f3) 2>/dev/null
        echo "${{COMPREPLY[@]}}"
        """)
    assert sorted(shell("bash try.sh").split()) == offers.split()


def test_the_servers_settings_file_names_every_setting_with_a_value_that_works(installed):
    text = (installed.parent / "etc/default/pghi-server").read_text()
    assert all(line.startswith("#") for line in text.splitlines() if line)
    settings = dict(re.findall(r"^#(PGHI_\w+)=(.*)", text, re.MULTILINE))
    assert {None, *settings} == {flag["variable"] for flag in interface.flags(SERVER).values()}
    flags = "--listen 127.0.0.1:0 --http-listen 127.0.0.1:0 --log-format json"
    with Server(flags, env=settings) as server:
        assert_rebuilt(shell(Path(sys.executable), ROOT / "examples/python/invert.py",
                             PYTHONPATH=str(ROOT / "client/python"), PGHI_SERVER=server.address))
    package = next(installed.parents[1].glob("pghi_*.deb"))
    assert shell("dpkg-deb -I", package, "conffiles") == "/etc/default/pghi-server\n"


def test_find_package(installed, server):
    build_examples(f"-DCMAKE_PREFIX_PATH={installed}")
    assert_rebuilt(shell("out/in_process"))
    assert_rebuilt(shell("out/remote", server.address))


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_program_written_against_released_headers(installed, server, release):
    build_examples(f"-DCMAKE_PREFIX_PATH={installed}", source=release)
    assert shell("out/program", server.address) == "done\n"
    with newer_server(server) as address:
        assert shell("out/program", address) == "done\n"


def test_fetch_content_builds_the_core_without_grpc(git_url):
    shutil.copytree(ROOT / "examples/cpp", "project")
    configure = f"cmake -S project -G Ninja -DPGHI_GIT_URL={git_url}"
    shell(configure, "-B fetched -DCMAKE_DISABLE_FIND_PACKAGE_gRPC=ON")
    # Built in the place and with the flags of the tests' own build, ccache has the core already.
    source = Path("fetched/_deps/pghi-src").resolve()
    shell(configure, "-B", source / "build", f"-DFETCHCONTENT_SOURCE_DIR_PGHI={source}",
          "-DCMAKE_BUILD_TYPE=Release -DPGHI_WERROR=ON -DCMAKE_CXX_COMPILER_LAUNCHER=ccache")
    shell("ninja -j", os.cpu_count(), cwd=source / "build", CCACHE_BASEDIR=str(source))
    assert_rebuilt(shell(source / "build/in_process"))


def pip(command, *arguments, **env):
    """With the flags of the tests' own build, so that ccache has the core already."""
    here = str(Path.cwd())
    shell(Path(sys.executable), "-m pip --disable-pip-version-check", command,
          "--no-cache-dir --no-index --no-deps --no-build-isolation", *arguments,
          **{"TMPDIR": here, "CCACHE_BASEDIR": here, "CMAKE_ARGS": "-DPGHI_WERROR=ON", **env})


def run_example(**env):
    return shell(Path(sys.executable), ROOT / "examples/python/invert.py", PYTHONPATH="site", **env)


def test_the_wheel_holds_the_core_and_all_that_it_needs(git_url, server):
    pip("wheel", f"git+{git_url}")
    [wheel] = Path().glob("pghi-*-py3-none-manylinux_2_*.whl")
    pip("install --target site", wheel)
    assert_rebuilt(run_example())
    assert_rebuilt(run_example(PGHI_SERVER=server.address))
    assert all(Path("site/pghi", name).is_file() for name in ("py.typed", "__init__.pyi"))
    found = re.findall(r"(\S+)\.so\S* => (\S+)", shell("ldd site/pghi/lib/libpghi_python.so"))
    assert {name for name, path in found if "site/pghi/lib" not in path} == {
        "libc", "libgcc_s", "libm", "libstdc++"}
    [metadata] = Path("site").glob("*.dist-info")
    assert (metadata / "LICENSE").is_file() and (metadata / "licenses/GPL-3").is_file()
    for library in Path("site/pghi/lib").glob("*-pghi-*"):
        assert list(metadata.glob(f"licenses/{library.name.split('-')[0]}*.copyright")), library


def test_pip_builds_the_core_from_the_released_git_url(git_url):
    pip("install --target site", f"git+{git_url}#subdirectory=client/python")
    assert_rebuilt(run_example())


def backend(project, step, prefix=(), **env):
    """Calls the build backend as pip would, with the result in the current folder."""
    return shell(*prefix, Path(sys.executable), "-c",
                 Path(f"import pghi_backend; pghi_backend.{step}('.')"),
                 PYTHONPATH=str(Path(project, "backend")), PYTHONDONTWRITEBYTECODE="1", **env)


def plant_a_strangers_project(folder):
    for name in ("core", "cmake", "formats"):
        Path(folder, name).mkdir(parents=True)
    for name in ("LICENSE", "README.md", "pyproject.toml"):
        Path(folder, name).write_text("a stranger's")
    Path(folder, "CMakeLists.txt").write_text(f'file(WRITE "{Path.cwd()}/it-ran" "")')


def test_the_sdist_builds_the_core_and_reads_nothing_outside_itself():
    backend(ROOT / "client/python", "build_sdist")
    [sdist] = Path().glob("pghi-*.tar.gz")
    plant_a_strangers_project(".")
    Path("unpacked").mkdir()
    shell("tar -C unpacked -xf", sdist)
    [project] = Path("unpacked").iterdir()
    assert "License: Apache-2.0" in (project / "PKG-INFO").read_text()
    pip("install --target site", project.resolve())
    assert not Path("it-ran").exists()
    assert "stranger" not in next(Path("site").glob("*.dist-info/LICENSE")).read_text()
    assert_rebuilt(run_example())


@pytest.mark.parametrize("place", ["some/folder", "client/python"])
def test_a_copy_of_the_package_alone_runs_nothing_that_lies_above_it(place):
    plant_a_strangers_project(".")
    if place == "client/python":
        if os.geteuid() != 0:
            pytest.skip("only root can make a file of another owner")
        os.chown("CMakeLists.txt", 12345, 12345)
    shutil.copytree(ROOT / "client/python", place)
    assert "only the client is installed" in backend(place, "build_wheel")
    assert not Path("it-ran").exists()


def test_a_copy_of_the_package_directly_under_the_root():
    shutil.copytree(ROOT / "client/python", "copy")
    mounted = Path('mount --bind copy /mnt && exec "$@"')
    backend("/mnt", "build_wheel", [*namespace("--mount"), "sh -c", mounted, "sh"])
    assert list(Path().glob("pghi-*-py3-none-any.whl"))


@pytest.mark.parametrize("lacking", [
    {"PATH": "/nowhere"}, {"CMAKE_ARGS": "-DCMAKE_DISABLE_FIND_PACKAGE_hwy=ON"}], ids=str)
def test_without_the_build_tools_pip_installs_the_client(git_url, server, lacking):
    shell("git clone", git_url, "checkout")
    pip("install --target site ./checkout/client/python", **lacking)
    assert not Path("site/pghi/lib").exists()
    assert_rebuilt(run_example(PGHI_SERVER=server.address))
    assert shell("git status --short", cwd="checkout") == ""
    with pytest.raises(AssertionError, match="cmake"):
        pip("wheel ./checkout", PGHI_WHEEL_CORE="yes", **lacking)


def test_node_from_the_proto_files_alone(installed, server):
    shutil.copytree(ROOT / "examples/node", "node")
    shell("npm install --no-audit --no-fund --prefer-offline", cwd="node")
    assert_rebuilt(shell("node node/invert.js", installed / "share/pghi/proto", server.address))
    # This server takes two calls at once, so without the policy it refuses most of these.
    with Server("--workers 1 --max-queue 1") as busy:
        printed = shell("node node/invert.js", installed / "share/pghi/proto", busy.address, 60)
        assert printed.count(" samples, ") == 60
        assert busy.metric('pghi_calls_total{code="RESOURCE_EXHAUSTED"') > 0
