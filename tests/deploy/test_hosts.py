"""The files for one machine, as Compose and systemd read them."""
import json
import re
from pathlib import Path

from harness import ROOT, SERVER
from tools import tool

DOCKER = ROOT / "docker"
OPTIONAL = {"PROXY_RATE", "PROXY_CONNECTIONS"}


def compose(*names, **options):
    return tool("docker-compose", *(word for name in names for word in ("-f", DOCKER / name)),
                "config --format json", **options)


def test_compose_builds_one_image_waits_for_health_and_serves_the_page():
    services = json.loads(compose("compose.yaml"))["services"]
    replicas = {name: one for name, one in services.items() if one["image"] == "pghi"}
    [build] = [one["build"] for one in services.values() if "build" in one]
    assert "HEALTHCHECK" in Path(build["context"], build["dockerfile"]).read_text()
    proxy = services["haproxy"]
    assert len(replicas) == 3 and {name: wait["condition"] for name, wait in proxy[
        "depends_on"].items()} == dict.fromkeys(replicas, "service_healthy")
    for name, replica in replicas.items():
        port = replica["environment"]["PGHI_WEB_LISTEN"].split(":")[1]
        assert proxy["environment"][f"WEB_{name[-1]}"] == f"{name}:{port}"
    assert {f":{port['target']}" for port in proxy["ports"]} == {
        proxy["environment"][name] for name in ("PROXY_LISTEN", "PROXY_WEB_LISTEN")}
    for service in services.values():
        assert all(port["host_ip"] == "127.0.0.1" for port in service.get("ports", []))
        assert all(Path(volume["source"]).is_file() for volume in service.get("volumes", []))


def test_compose_with_tls_sets_all_that_the_proxy_and_the_servers_read():
    files = ("compose.yaml", "compose.tls.yaml")
    assert "name a " in compose(*files, status=None)
    services = json.loads(compose(*files, PROXY_PEM="/proxy.pem", TOKENS="/tokens"))["services"]
    assert {*services["haproxy"]["environment"], *OPTIONAL} == set(
        re.findall(r"\$\{(\w+)", (DOCKER / "haproxy.cfg").read_text()))
    flags = tool(SERVER, "--help")
    for name in ("replica1", "replica2", "replica3"):
        settings, [secret] = services[name]["environment"], services[name]["secrets"]
        assert all(f"Env:{variable})" in flags for variable in settings)
        assert settings["PGHI_TOKEN_FILE"] == f"/run/secrets/{secret['source']}"


def test_systemd_verifies_the_unit():
    unit = Path("pghi-server.service")
    text = (ROOT / "packaging" / unit).read_text().replace("=pghi-server", f"={SERVER}")
    unit.write_text(text)
    assert tool("systemd-analyze verify --man=no", unit.resolve()) == ""
    unit.write_text(text.replace("DynamicUser", "DynamicUsr"))
    assert "Unknown key" in tool("systemd-analyze verify --man=no", unit.resolve())
