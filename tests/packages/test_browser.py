"""The page of `pghi compare` in a real browser."""
from pathlib import Path

import pytest
import soundfile
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By

from harness import eventually, recording, run

NAME = '=<img src=x onerror="alert(1)">&.wav'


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
