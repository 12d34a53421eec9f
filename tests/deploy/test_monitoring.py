"""The alerts and the dashboard, with the real promtool and a real Prometheus."""
import json
import math
import re
import shutil
import urllib.parse
from pathlib import Path

import yaml

import pghi
from callers import SPEECH, repeated
from certificates import issue
from harness import ROOT, Server, eventually, free_port, http_get
from tools import daemon, tool

ALERTS = ROOT / "docker/alerts.yml"
RULES = yaml.safe_load(ALERTS.read_text())["groups"][0]["rules"]


def test_every_alert_fires_when_it_should_and_not_before():
    tests = Path(__file__).with_name("alerts_test.yml")
    assert "SUCCESS" in tool("promtool test rules", tests)
    assert all(rule["alert"] in tests.read_text() for rule in RULES)
    assert f"{len(RULES)} rules found" in tool("promtool check config",
                                               ROOT / "docker/prometheus.yml")


def test_the_metrics_follow_prometheuss_rules(server):
    metrics = http_get(f"http://{server.http_address}/metrics")
    assert tool("promtool check metrics", stdin=metrics) == ""


def test_prometheus_answers_every_query_of_the_dashboard_and_has_all_that_the_alerts_read():
    def ask(path, **query):
        url = f"http://{address}/api/v1/{path}?{urllib.parse.urlencode(query)}"
        return json.loads(http_get(url))["data"]

    def values(query):
        query = query.replace("$job", "pghi").replace("$__rate_interval", "1m")
        return [float(one["value"][1]) for one in ask("query", query=query)["result"]]

    address = f"127.0.0.1:{free_port()}"
    issue("server", more="-days 3")
    with Server("--tls-cert server.pem --tls-key server.key") as server, \
            pghi.Client(server.address, ca_file="server.pem") as client:
        settings = yaml.safe_load((ROOT / "docker/prometheus.yml").read_text())
        settings["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
        settings["scrape_configs"][0]["static_configs"] = [{"targets": [server.http_address]}]
        Path("prometheus.yml").write_text(yaml.dump(settings))
        shutil.copy(ALERTS, ".")
        with daemon("prometheus --web.listen-address", address,
                    ready=lambda: http_get(f"http://{address}/-/ready")), \
                repeated(lambda: client.invert(SPEECH, hop=128, sample_rate=16000).size, 0.1):
            eventually(lambda: values("rate(pghi_audio_seconds_total[1m]) > 0"), 60)
            dashboard = json.loads((ROOT / "docker/dashboard.json").read_text())
            for panel in dashboard["panels"]:
                for target in panel["targets"]:
                    found = values(target["expr"])
                    assert found and all(map(math.isfinite, found)), target["expr"]
            metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)",
                                         dashboard["templating"]["list"][1]["query"]).groups()
            assert ask(f"label/{label}/values", **{"match[]": metric}) == ["pghi"]
            for rule in RULES:
                for series in re.findall(r"(?:pghi_|process_|up\b)\w*(?:\{.*?\})?", rule["expr"]):
                    assert values(series), series
            eventually(lambda: values('ALERTS{alertname="PghiCertificateExpires"}'))
            assert len(values('ALERTS{alertstate="firing"}')) == 1
