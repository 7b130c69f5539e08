"""Each Python block of the manual is a whole program."""

import re

import pytest

from helpers import ROOT

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
BLOCKS = {
    f"{page.name}-{i}": block
    for page in sorted(PAGES)
    for i, block in enumerate(re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE))
}


def test_the_manual_has_examples():
    assert "python.md-0" in BLOCKS


@pytest.mark.parametrize("name", BLOCKS)
def test_example(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(compile(BLOCKS[name], name, "exec"), {"__name__": "__main__"})
    assert capsys.readouterr().out
