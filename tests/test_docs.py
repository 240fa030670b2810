"""The manual's examples run, and its links lead somewhere."""

import re

import pytest

from tests.support import ROOT, python_blocks

DOCS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WITH_CODE = [path for path in DOCS if python_blocks(path.read_text(encoding="utf-8"))]


@pytest.mark.parametrize("path", WITH_CODE, ids=lambda path: path.name)
def test_examples_run(path, monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setenv("DRLIB_STRICT", "1")
    names = {}
    for block in python_blocks(path.read_text(encoding="utf-8")):
        exec(block, names)


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for path in DOCS:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", path.read_text(encoding="utf-8")):
            assert (path.parent / target).exists(), (path.name, target)
    readme = DOCS[0].read_text(encoding="utf-8")
    assert [path.name for path in DOCS[1:] if f"docs/{path.name}" not in readme] == []
