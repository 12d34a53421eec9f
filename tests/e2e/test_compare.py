import base64
import csv
import html.parser
import io
import json
import os
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile
from PIL import Image

from harness import SPEECH, Server, error_db, recording, refusal, report, run, stft

NAME = '=<img src=x onerror="alert(1)">&.wav'


class Page(html.parser.HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def files(self, kind):
        return [io.BytesIO(base64.b64decode(address(attributes).split(",")[1]))
                for tag, attributes in self.tags if tag == kind]

    def audio(self, label):
        labels = [attributes["aria-label"] for tag, attributes in self.tags if tag == "audio"]
        return soundfile.read(self.files("audio")[labels.index(label)])[0]


def address(attributes):
    return attributes.get("src", attributes.get("href", "data:"))


def test_the_page_and_the_numbers(where):
    os.mkdir("clips")
    soundfile.write(NAME, recording()[8000:16000], 16000)
    soundfile.write("clips/b.flac", recording()[20000:28000], 16000)
    Path("clips/notes.txt").write_text("not audio")
    numbers = report("compare", Path(NAME), "clips -o r.html --csv r.csv --iterations 8", where,
                     status=2)

    page = Page("r.html")
    assert NAME in page.text and "clips/notes.txt: it is not audio" in page.text
    assert all(address(attributes).startswith("data:") for _, attributes in page.tags)
    # There are two charts, and each recording has six pictures with a key beside each.
    assert [tag for tag, _ in page.tags].count("svg") == 2 + 2 * 6
    assert [np.ptp(Image.open(file)) > 0 for file in page.files("image")] == [True] * 2 * 12
    assert [soundfile.info(file).frames for file in page.files("audio")] == [8000] * (2 * 23 + 1)
    for row in numbers["summary"] + numbers["qualities"]:
        explained = f'<th>{row["method"]}</th><td class="note">[^<]{{20,}}\\.</td>'
        assert re.search(explained, Path("r.html").read_text(encoding="utf-8"))

    def mean(method, start="", iterations=0):
        rows = [row for row in csv.DictReader(Path("r.csv").read_text().splitlines())
                if (row["window"], row["method"], row["start"], int(row["iterations"]))
                == ("truncated gauss", method, start, iterations)]
        assert [row["input"] for row in rows] == ["./" + NAME, "clips/b.flac"]
        return 20 * np.log10(np.mean([10 ** (float(row["spectral_convergence_db"]) / 20)
                                      for row in rows]))

    stated = next(row["spectral_convergence_db"] for row in numbers["summary"]
                  if (row["window"], row["method"]) == ("truncated gauss", "pghi"))
    assert mean("pghi") == pytest.approx(stated, abs=0.01) and f"{stated:.1f}" in page.text
    assert mean("pghi") < mean("spsi") - 3
    assert mean("gla", "warm", 8) < mean("gla", "cold", 8) - 3


def qualities(flags):
    """The page, and the error of each method from each kind of input."""
    numbers = report("compare", SPEECH, "-o r.html --seconds 1 --iterations 1", flags)
    return Page("r.html"), {(row["method"], row["start"]): row["spectral_convergence_db"]
                            for row in numbers["qualities"]}


def test_each_quality_has_the_error_that_its_player_has():
    page, errors = qualities("")
    assert len(errors) == 8
    original = abs(stft(page.audio("original"), 1024, 256))
    for (method, source), stated in errors.items():
        heard = abs(stft(page.audio(f"{method} from {source}"), 1024, 256))
        assert error_db(original, heard) == pytest.approx(stated, abs=0.1)
    assert errors["best", "bins"] < errors["balanced", "bins"] < errors["fast", "bins"]
    assert errors["balanced", "bins"] < errors["balanced", "mel"] < errors["griffin-lim", "mel"]
    gain = errors["griffin-lim", "bins"] - errors["balanced", "bins"]
    assert ("From linear bins, use --quality balanced, the default. Against Griffin-Lim it has "
            f"{gain:.1f} dB less error") in page.text


def test_the_verdict_does_not_recommend_a_quality_that_loses():
    page, errors = qualities("--window rectangular --hop 256")
    assert errors["best", "bins"] < errors["griffin-lim", "bins"] < errors["balanced", "bins"]
    assert "From linear bins, use --quality best." in page.text


def test_the_pictures_put_a_sound_where_their_axes_say():
    """A tone of 3 kHz in the second half of a second, over a fainter one of 5 kHz."""
    time = np.arange(16000) / 16000
    burst = np.sin(2 * np.pi * 3000 * time) * np.exp(-((time - 0.6) / 0.03) ** 2)
    soundfile.write("in.wav", 0.5 * burst + 0.01 * np.sin(2 * np.pi * 5000 * time), 16000)
    run("compare in.wav -o r.html --iterations 1 --range-db 50")
    svg = ElementTree.fromstring(re.search('<svg[^>]*"Spectrogram">.*?</svg>',
                                           Path("r.html").read_text(encoding="utf-8"))[0])
    labels = {(text.get("text-anchor"), text.text): text for text in svg.iter("text")}
    assert {("middle", "seconds"), ("end", "kHz"), ("start", "dB"), ("start", "−50")} <= set(labels)
    frame = {name: float(svg[0].get(name)) for name in ("x", "y", "width", "height")}
    shades = np.asarray(Image.open(Page("r.html").files("image")[0]))
    row, column = (np.argwhere(shades == shades.max()).mean(0) + 0.5) / shades.shape
    assert frame["x"] + column * frame["width"] == pytest.approx(
        float(labels["middle", "0.6"].get("x")), abs=3)
    # A label's baseline lies 4 units under its tick.
    assert frame["y"] + row * frame["height"] + 4 == pytest.approx(
        np.mean([float(labels["end", khz].get("y")) for khz in "24"]), abs=3)


@pytest.mark.parametrize("flag", ["--range-db 0", "--range-db nan", "--seconds nan"])
def test_a_bad_number_is_refused(flag):
    assert "is not a number from" in refusal("compare", SPEECH, "-o r.html", flag)


def test_the_smallest_fft_has_a_band_too():
    assert len(qualities("--fft-size 2")[1]) == 8


def test_a_quality_is_cut_to_the_iterations_that_a_server_allows():
    with Server("--max-iterations 40") as server:
        done = run("compare", SPEECH, "-o r.html --seconds 0.2 --json --server", server.address)
    assert "best from mel is cut to the server's 40 iterations" in done.stderr
    assert [row["iterations"] for row in json.loads(done.stdout)["qualities"]] == [
        32, 0, 6, 40, 32, 0, 8, 40]


def test_the_json_says_why_nothing_was_compared():
    assert "leaves gaps" in report("compare", SPEECH, "-o r.html --hop 2000", status=2)["error"]
