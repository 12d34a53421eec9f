"""The server's page in a real browser. Its screenshots are left in the build's folder."""
import base64
import contextlib
import functools
import http.server
import io
import json
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest
import soundfile
from PIL import Image
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

import pghi
from callers import ENDLESS, occupy
from harness import BUILD, ENVIRONMENT, MUSIC, Server, eventually, recording, run, stft
from models import HIFIGAN, MODELS
from web import WEB

NAME = '-<img src=x onerror="alert(1)">\'s $HOME; a,b'


class Page:
    def __init__(self, browser, server):
        self.browser = browser
        browser.get(f"http://{server.web_address}/")
        eventually(lambda: len(Select(self["#preset"]).options) > 1)

    def __getitem__(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def choose(self, file, preset="", config=None, quality="balanced", **settings):
        self["#file"].send_keys(str(Path(file).resolve()))
        Select(self["#preset"]).select_by_value(preset)
        if config:
            self["#config"].send_keys(str(Path(config).resolve()))
        self[f"[value={quality}]"].click()
        if settings:
            self["summary"].click()
        for name, value in settings.items():
            self[f"[name={name}]"].send_keys(str(value))

    def outcome(self):
        """The error, or else the last status, once the job has ended."""
        return eventually(lambda: not self["#progress"].is_displayed()
                          and (self["#error"].text or self["#status"].text), 120)

    def start(self):
        self["#start"].click()
        return self.outcome()

    def download(self):
        before = set(Path().glob("*.wav"))
        self["#download"].click()
        [path] = eventually(lambda: set(Path().glob("*.wav")) - before)
        return soundfile.read(path, dtype="float32")[0].T

    def picture(self, panel):
        """The brightness of each pixel of a canvas."""
        canvas = self[f"{panel} canvas"]
        url = self.browser.execute_script("return arguments[0].toDataURL()", canvas)
        return np.asarray(Image.open(io.BytesIO(base64.b64decode(url.split(",")[1]))).convert("L"))

    def likeness(self):
        """The page works out the result's picture itself, so it is a check on that of the input."""
        pictures = [self.picture(panel)[10:200, 50:-15].ravel() for panel in ("#input", "#ours")]
        return np.corrcoef(*pictures)[0, 1]

    def shoot(self, name, width=1280):
        """Lays the page out at this width, and checks that nothing sticks out."""
        def resize(height):
            self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
                "width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600})

        resize(600)
        resize(self["html"].get_property("scrollHeight"))
        (BUILD / "screenshots").mkdir(exist_ok=True)
        assert self.browser.save_screenshot(str(BUILD / f"screenshots/{name}.png"))
        assert self["html"].get_property("scrollWidth") <= width


@pytest.fixture
def page(browser, server):
    return Page(browser, server)


def test_the_example_by_keyboard_alone(page, browser):
    def press(*keys):
        ActionChains(browser).send_keys(*keys).perform()
        return browser.switch_to.active_element

    assert press(Keys.TAB, Keys.TAB) == page["#example"]
    press(Keys.ENTER)
    assert page.outcome() == "Done."
    for panel, stop in (("#ours", "#download"), ("#theirs", "#curl button")):
        assert press(Keys.TAB) == page[f"{panel} audio"]
        press(Keys.SPACE)
        eventually(lambda: page[f"{panel} audio"].get_property("currentTime") > 0)
        assert page[f"{panel} audio"].get_property("duration") == pytest.approx(3.28, abs=0.02)
        assert any(press(Keys.TAB) == page[stop] for _ in range(8))
    assert page["#ours audio"].get_property("paused")
    press(Keys.ENTER)
    eventually(lambda: page["#curl button"].text == "Copied")
    browser.execute_cdp_cmd("Browser.grantPermissions", {"permissions": ["clipboardReadWrite"]})
    assert browser.execute_script("return navigator.clipboard.readText()") == page["#curl pre"].text
    page.shoot("example-wide")
    page.shoot("example-narrow", 360)
    # What the security policy blocks, or a script's error, would be logged.
    assert browser.get_log("browser") == []


def mel_with_preset():
    np.save(f"{NAME}.npy", np.asfortranarray(MODELS["tacotron2"].features(recording())))
    return f"{NAME}.npy", {"preset": "tacotron2", "quality": "best"}


def mel_with_configuration():
    np.savez_compressed(f"{NAME}.npz", rate=22050, mel=MODELS["hifigan"].features(recording()))
    Path(f"{NAME}.json").write_text(json.dumps(HIFIGAN))
    return f"{NAME}.npz", {"config": f"{NAME}.json"}


def stereo_magnitudes():
    audio = soundfile.read(MUSIC, frames=40_000, dtype="float32")[0].T
    np.save("stereo.npy", np.stack([abs(stft(channel)) for channel in audio]))
    return "stereo.npy", {"hop": 128, "sample_rate": 44100}


def stored_parameters():
    soundfile.write("a.wav", recording(), 16000)
    run("analyze a.wav -o stored.npz --convention scipy --fft-size 400 --hop 100 --scale db")
    return "stored.npz", {"quality": "fast"}


def stereo_recording():
    soundfile.write("music.flac", soundfile.read(MUSIC, frames=40_000)[0], 44100)
    return "music.flac", {"fft_size": 2048, "hop": 512}


def constant_q_bins():
    options = {"hop": 64, "sample_rate": 16000, "bins_per_octave": 24}
    np.save("bins.npy", pghi.analyze(recording(), cqt=True, cqt_bins=168, **options))
    return "bins.npy", {"cqt": "Yes", **options}


@pytest.mark.parametrize("make", [mel_with_preset, mel_with_configuration, stereo_magnitudes,
                                  stored_parameters, stereo_recording, constant_q_bins])
def test_the_download_is_what_each_copied_line_gives(page, browser, make):
    file, choices = make()
    page.choose(file, **choices)
    assert page.start() == "Done."
    assert file in page["#input span"].text and not browser.find_elements(By.TAG_NAME, "img")
    audio = page.download()
    for line in ("#curl", "#command"):
        subprocess.run(["bash", "-c", page[f"{line} pre"].text], check=True, capture_output=True,
                       env={**ENVIRONMENT, "PATH": f"{BUILD}/bin:/usr/bin", "no_proxy": "*"})
        assert np.array_equal(soundfile.read("out.wav", dtype="float32")[0].T, audio), line
        Path("out.wav").unlink()
    exec(page["#python pre"].text, names := {})
    assert np.array_equal(names["audio"], audio)
    assert page.likeness() > 0.75
    page.shoot(make.__name__)
    assert browser.get_log("browser") == []


def test_a_dropped_recipe_and_spectrogram_and_their_warnings(page, browser):
    def features(audio):
        return np.stack([stft(audio).real, stft(audio).imag], axis=-1)

    Path("recipe.json").write_text(json.dumps(pghi.identify(features, sample_rate=16000)))
    np.save("planes.npy", features(recording()))
    files = {name: base64.b64encode(Path(name).read_bytes()).decode()
             for name in ("recipe.json", "planes.npy")}
    browser.execute_script("""
        const dataTransfer = new DataTransfer();
        for (const [name, text] of Object.entries(arguments[0]))
          dataTransfer.items.add(
              new File([Uint8Array.from(atob(text), c => c.charCodeAt(0))], name));
        document.querySelector("#drop").dispatchEvent(
            new DragEvent("drop", {dataTransfer, bubbles: true}));""", files)
    page["summary"].click()
    page["[name=sample_rate]"].send_keys("8000")
    assert page.start() == "Done."
    assert "nothing is resampled" in page["#warnings"].text
    assert "--config recipe.json" in page["#command pre"].text
    assert page.likeness() > 0.75
    page.shoot("warnings")


def test_mistakes_are_explained_as_text_and_can_be_mended(page, browser, magnitudes):
    assert "Choose a file first" in page.start()
    Path("table.csv").write_text("1,2\n3,4\n")
    page.choose("table.csv")
    assert "save it with numpy.save" in page.start()
    np.savez("two.npz", **{"<img src=x>": magnitudes, "b": magnitudes})
    page.choose("two.npz")
    assert "<img src=x>, b" in page.start() and not browser.find_elements(By.TAG_NAME, "img")
    page.choose("m.npy")
    assert "give the rate in Hz" in page.start()
    page.shoot("error-narrow", 360)
    # The field at fault has been opened, and has the cursor.
    assert browser.switch_to.active_element.get_property("validationMessage").endswith("in Hz")
    browser.switch_to.active_element.send_keys("16000" + Keys.ENTER)
    assert page.outcome() == "Done." and "hop was not given" in page["#warnings"].text


def test_a_wrong_token_and_a_stopped_server(browser):
    Path("tokens").write_text("right-secret")
    with Server(WEB, "--token-file tokens") as server:
        page = Page(browser, server)
        page["#example"].click()
        assert "needs a token" in page.outcome()
        browser.switch_to.active_element.send_keys("wrong" + Keys.ENTER)
        assert "does not take this token" in page.outcome()
        page.shoot("wrong-token")
        page["#token"].clear()
        page["#token"].send_keys("right-secret" + Keys.ENTER)
        assert page.outcome() == "Done."
        assert "Bearer $TOKEN" in page["#curl pre"].text and "secret" not in page["body"].text
    assert "cannot be reached" in page.start() and not page["#results"].is_displayed()
    page.shoot("stopped-server")


def test_it_waits_for_a_busy_server_and_can_cancel(browser, magnitudes):
    with Server(WEB, ENDLESS, "--workers 1 --max-queue 1") as server:
        page = Page(browser, server)
        # A job this long has the same queue as the two that never end.
        np.save("long.npy", np.tile(magnitudes, 200))
        page.choose("long.npy", quality="best", hop=128, sample_rate=16000)
        others = [occupy(server), occupy(server)]
        eventually(lambda: server.metric("pghi_queued_calls") == 1)
        page["#start"].click()
        eventually(lambda: server.metric('pghi_calls_total{code="RESOURCE_EXHAUSTED"'))
        eventually(lambda: "busy server" in page["#status"].text)
        page.shoot("busy")
        for call in others:
            call.cancel()
        eventually(lambda: "working" in page["#status"].text
                   and server.metric("pghi_running_calls"))
        page["#cancel"].click()
        assert page.outcome() == "Cancelled."
        eventually(lambda: server.calls()[-1]["code"] == "CANCELLED"
                   and server.calls()[-1]["door"] == "http")
        assert server.metric("pghi_running_calls") == 0


@contextlib.contextmanager
def other_site():
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=Path.cwd())
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        threading.Thread(target=site.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{site.server_port}"
        finally:
            site.shutdown()


def test_only_a_page_of_a_named_origin_can_start_a_job(browser, magnitudes):
    script = """
        const [address, init] = arguments;
        const body = await (await fetch("m.npy")).arrayBuffer();
        return fetch(`http://${address}/v1/phase?hop=128`, {method: "POST", ...init, body}).then(
            reply => JSON.parse(reply.headers.get("Pghi-Report"))?.frames, () => "blocked");"""
    with other_site() as friend, other_site() as stranger, \
            Server(WEB, "--web-origin", friend) as server:
        browser.get(stranger)
        for init in ({"mode": "no-cors"}, {}, {"headers": {"X-Request-Id": "asks first"}}):
            assert browser.execute_script(script, server.web_address, init) in (None, "blocked")
        assert [call["code"] for call in server.calls()] == ["PERMISSION_DENIED"] * 2
        browser.get(friend)
        assert browser.execute_script(script, server.web_address,
                                      {"headers": {"X-Request-Id": "asks first"}}) == 126
