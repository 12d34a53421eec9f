import base64
import csv
import html.parser
import io
import os
from pathlib import Path

import numpy as np
import pytest
import soundfile
from PIL import Image

from harness import recording, report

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
        return [io.BytesIO(base64.b64decode(attributes["src"].split(",")[1]))
                for tag, attributes in self.tags if tag == kind]


def test_the_page_and_the_numbers(where):
    os.mkdir("clips")
    soundfile.write(NAME, recording()[8000:16000], 16000)
    soundfile.write("clips/b.flac", recording()[20000:28000], 16000)
    Path("clips/notes.txt").write_text("not audio")
    numbers = report("compare", Path(NAME), "clips -o r.html --csv r.csv --iterations 8", where,
                     status=2)

    page = Page("r.html")
    assert NAME in page.text and "clips/notes.txt: it is not audio" in page.text
    assert all(attributes.get("src", "data:").startswith("data:") for _, attributes in page.tags)
    assert [tag for tag, _ in page.tags].count("svg") == 2
    assert [np.ptp(Image.open(file)) > 0 for file in page.files("img")] == [True] * 10
    assert [soundfile.info(file).frames for file in page.files("audio")] == [8000] * 28

    def mean(method, start="", iterations=0):
        rows = [row for row in csv.DictReader(open("r.csv"))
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
