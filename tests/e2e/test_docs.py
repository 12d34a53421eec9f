"""The manual's code and links. Its recipes are in test_models.py."""
import re

import pytest

import python_page
from harness import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.filterwarnings("error::pghi.PghiWarning")
def test_the_python_page(either_place, server, capsys):
    exec(python_page.script(server.address), {})
    assert float(capsys.readouterr().out.split()[-1]) < -20


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-").rstrip("?") for heading in headings]


def test_only_coquis_values_are_sent_to_its_preset():
    [line] = [line for line in (ROOT / "docs/recipes.md").read_text().splitlines()
              if line.endswith("| `--preset coqui` |")]
    assert "other" not in line
