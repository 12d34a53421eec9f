"""The manual's recipes, code and links."""
import re

import numpy as np
import pytest
import soundfile

from harness import ROOT, level_db, recording, report, run

RECIPES = re.findall(r"^pghi invert s\.\w+ -o out.wav (.*)$",
                     (ROOT / "docs/recipes.md").read_text(), re.MULTILINE)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("flags", RECIPES)
def test_a_recipe_inverts_what_its_flags_analyse(flags):
    speech = recording(length=32768)
    np.save("in.npy", speech)
    size = "" if "--fft-size" in flags or "--preset" in flags else "--fft-size 1024"
    reference = report("analyze in.npy -o s.npy", size, flags)["values"].get("reference")
    extra = f"--reference {reference}" if "riffusion" in flags else ""
    run("invert s.npy -o out.wav", flags, extra)
    assert abs(level_db(speech, soundfile.read("out.wav")[0])) < 0.7


def test_the_python_page(server, monkeypatch, capsys):
    monkeypatch.setenv("PGHI_SERVER", server.address)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    exec("\n".join(blocks).replace("localhost:50051", server.address), {})
    assert float(capsys.readouterr().out.split()[-1]) < -20


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text()):
        target = page.parent / path
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
