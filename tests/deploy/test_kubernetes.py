"""The manifests on a real API server with a real etcd. No kubelet runs the pods."""
import json
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

import pghi
from callers import SPEECH
from certificates import issue, trusting
from harness import ROOT, SERVER, Server, free_port, http_get, listens
from tools import daemon, environment, tool
from web import WEB, npy, request

FOLDER = ROOT / "docker/kubernetes"


@pytest.fixture
def kubectl():
    store, peers, port = free_port(), f"http://127.0.0.1:{free_port()}", free_port()
    issue("api", key="rsa:2048")
    Path("users.csv").write_text("admin-token,admin,1,system:masters\n")
    command = (f"kubectl --server https://127.0.0.1:{port} --certificate-authority api.pem "
               "--token admin-token --warnings-as-errors")

    def is_ready():
        return listens(f"127.0.0.1:{port}") and subprocess.run(
            f"{command} get --raw /readyz".split(), env=environment(),
            capture_output=True).returncode == 0

    with daemon(f"etcd --listen-client-urls http://127.0.0.1:{store} --advertise-client-urls "
                f"http://127.0.0.1:{store} --listen-peer-urls {peers} "
                f"--initial-advertise-peer-urls {peers} --initial-cluster default={peers}",
                ready=lambda: "true" in http_get(f"http://127.0.0.1:{store}/health")), \
            daemon(f"kube-apiserver --etcd-servers http://127.0.0.1:{store} --secure-port {port} "
                   "--bind-address 127.0.0.1 --advertise-address 127.0.0.1 "
                   "--endpoint-reconciler-type none --tls-cert-file api.pem --tls-private-key-file "
                   "api.key --token-auth-file users.csv --service-account-key-file api.key "
                   "--service-account-signing-key-file api.key --service-account-issuer "
                   "https://127.0.0.1 --service-cluster-ip-range 10.0.0.0/24", ready=is_ready):
        yield lambda *arguments, **options: tool(command, *arguments, **options)


def rendered(folder=FOLDER):
    return {(item["kind"], item["metadata"]["name"]): item
            for item in yaml.safe_load_all(tool("kubectl kustomize", folder))}


def test_the_api_server_admits_everything_at_the_restricted_level(kubectl):
    kubectl("create namespace sound")
    kubectl("label namespace sound pod-security.kubernetes.io/enforce=restricted",
            "pod-security.kubernetes.io/warn=restricted")
    kubectl("-n sound create serviceaccount default")
    issue("server")
    Path("tokens.txt").write_text("secret")
    steps = [line.removeprefix("#   kubectl ") for line in
             (FOLDER / "kustomization.yaml").read_text().splitlines() if "#   kubectl" in line]
    for step in steps:
        kubectl("-n sound", step.replace("docker/kubernetes", str(FOLDER)), "--validate=strict")
    assert len(kubectl("-n sound get deploy,svc,hpa,pdb,networkpolicy -o name").split()) == 6
    # The level is enforced on pods, which a controller would make from this template.
    template = json.loads(kubectl("-n sound get deploy pghi -o json"))["spec"]["template"]
    for volume in template["spec"]["volumes"]:
        kubectl("-n sound get secret", volume["secret"]["secretName"])
    pod = {"apiVersion": "v1", "kind": "Pod", **template}
    pod["metadata"]["name"] = "as-shipped"
    kubectl("-n sound create -f -", stdin=json.dumps(pod))
    pod["metadata"]["name"] = "as-root"
    del pod["spec"]["securityContext"]["runAsNonRoot"]
    assert "violates PodSecurity" in kubectl("-n sound create -f -", stdin=json.dumps(pod),
                                             status=None)


def test_a_server_with_the_pods_settings_and_secrets_answers_its_probes_and_both_doors():
    pod = rendered()["Deployment", "pghi"]["spec"]["template"]["spec"]
    [container] = pod["containers"]
    issue("server")
    Path("tokens.txt").write_text("secret")
    secrets = {"pghi-tokens": {"tokens": "tokens.txt"},
               "pghi-tls": {"tls.crt": "server.pem", "tls.key": "server.key"}}
    volumes = {volume["name"]: volume["secret"]["secretName"] for volume in pod["volumes"]}
    for mount in container["volumeMounts"]:
        (folder := Path("." + mount["mountPath"])).mkdir(parents=True)
        for key, file in secrets[volumes[mount["name"]]].items():
            shutil.copy(file, folder / key)
    settings = {item["name"]: item["value"].lstrip("/") for item in container["env"]}
    with Server(WEB, "--drain-seconds 0", env=settings) as server:
        for probe in ("readinessProbe", "livenessProbe"):
            assert http_get(f"http://{server.http_address}{container[probe]['httpGet']['path']}")
        with pghi.Client(server.address, ca_file="server.pem", token="secret") as client:
            assert client.invert(SPEECH, hop=128).size
        assert [request(server, "/v1/phase", npy(SPEECH), headers, tls=trusting("server")).status
                for headers in ({}, {"Authorization": "Bearer secret"})] == [401, 200]


def test_the_manifests_agree_with_the_server_and_each_other():
    objects = rendered()
    pod = objects["Deployment", "pghi"]["spec"]["template"]
    [container] = pod["spec"]["containers"]
    settings = {item["name"]: item["value"] for item in container["env"]}
    flags = tool(SERVER, "--help")
    assert all(f"Env:{name})" in flags for name in settings)
    drain, grace = (float(settings[f"PGHI_{name}_SECONDS"]) for name in ("DRAIN", "GRACE"))
    assert drain + grace < pod["spec"]["terminationGracePeriodSeconds"]
    probes = [container[name] for name in ("readinessProbe", "livenessProbe")]
    dropped, replaced = (probe["periodSeconds"] * probe["failureThreshold"] for probe in probes)
    assert dropped <= drain < replaced
    ports = {port["name"]: f"0.0.0.0:{port['containerPort']}" for port in container["ports"]}
    image = (ROOT / "docker/Dockerfile").read_text()
    assert f"PGHI_LISTEN={ports['grpc']} PGHI_HTTP_LISTEN={ports['http']}" in image
    assert settings["PGHI_WEB_LISTEN"] == ports["web"]
    policy = objects["NetworkPolicy", "pghi"]["spec"]
    assert {port["port"] for rule in policy["ingress"] for port in rule["ports"]} == set(ports)
    [spread] = pod["spec"]["topologySpreadConstraints"]
    for selector in (policy["podSelector"], spread["labelSelector"], *(
            item["spec"]["selector"] for item in objects.values() if "selector" in item["spec"])):
        assert selector.get("matchLabels", selector) == pod["metadata"]["labels"]


def test_the_secrets_can_be_left_out():
    file = Path(shutil.copytree(FOLDER, "plain")) / "kustomization.yaml"
    file.write_text(file.read_text().replace("components:\n  - secrets\n", ""))
    assert "volumes" not in rendered(file.parent)["Deployment", "pghi"]["spec"]["template"]["spec"]
