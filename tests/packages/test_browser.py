"""The page of `pghi compare` in a real browser."""
import os
import shutil
from pathlib import Path

import pytest
import soundfile
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from harness import ENVIRONMENT, eventually, recording, run

NAME = '=<img src=x onerror="alert(1)">&.wav'


@pytest.fixture
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless disable-gpu disable-quic no-first-run disable-background-networking "
                 "disable-component-update disable-sync mute-audio").split():
        options.add_argument("--" + flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root without it.
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    service = Service(shutil.which("chromedriver"), env=ENVIRONMENT)
    with webdriver.Chrome(service=service, options=options) as driver:
        driver.set_window_size(1280, 900)
        yield driver


def test_every_player_plays_in_a_browser(browser):
    soundfile.write(NAME, recording()[8000:12000], 16000)
    run("compare", Path(NAME), "-o r.html --iterations 1")
    browser.get(Path("r.html").resolve().as_uri())
    assert browser.find_element(By.CLASS_NAME, "verdict").rect["y"] < 300
    players = browser.find_elements(By.TAG_NAME, "audio")
    assert len(players) == 24
    for player in players:
        browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", player)
        # The play button is at the left end of the controls.
        ActionChains(browser, duration=0).move_to_element_with_offset(
            player, 25 - player.rect["width"] / 2, 0).click().perform()
    for player in players:
        eventually(lambda: player.get_property("ended"))
        assert player.get_property("currentTime") == pytest.approx(0.25, abs=0.01)
    # What the page's security policy blocks, or the browser cannot draw, would be logged.
    assert browser.get_log("browser") == []
