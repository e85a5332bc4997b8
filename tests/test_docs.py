"""Every example in the manual and in the docstrings runs, and prints what it shows."""

import doctest
import re
import shlex
import shutil

import pytest

import cctugraph

from oracles import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, run, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = page.read_text("utf-8")
    for command, shown in re.findall(r"^\$ cctugraph (.*)\n([^`]*)", text, re.MULTILINE):
        status, out, _ = run(*shlex.split(command))
        assert status == 0 and doctest.OutputChecker().check_output(shown, out, doctest.ELLIPSIS), (
            out
        )
    assert not doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed
    for link in re.findall(r"\]\(([\w./-]+)[#)]", text):
        assert (page.parent / link).exists()


def test_docstrings_and_the_list_of_names():
    manual, runner = (ROOT / "docs" / "api.md").read_text("utf-8"), doctest.DocTestRunner()
    for name in cctugraph.__all__:
        value = getattr(cctugraph, name)
        assert name in manual or name in ("Status", "FlatDirection", "NetworkRepresentation")
        for test in doctest.DocTestFinder().find(value, name, globs={}):
            runner.run(test)
    assert runner.tries and not runner.failures


def test_the_demo_command(run, monkeypatch):
    monkeypatch.chdir(ROOT)
    command = re.search(r"/cctugraph (flow .*)", (ROOT / "Makefile").read_text())[1]
    assert run(*command.split())[1].startswith("status: optimal\nobjective: 2508\n")
