"""Runs what the manual shows: the Python blocks of each page, and the scripts in models/."""

import inspect
import re
import runpy
from pathlib import Path

import pytest

import corridor_mip as cm

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def blocks_of(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [*filter(blocks_of, PAGES)], ids=lambda page: page.name)
def test_a_page_runs_and_prints_what_it_says(page, tmp_path, monkeypatch, capsys):
    """A comment ``# -> text`` promises that its block prints that text."""
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for block in blocks_of(page):
        exec(compile(block, page.name, "exec"), namespace)
        printed = capsys.readouterr().out
        for promised in re.findall(r"# -> (.*)", block):
            assert promised in printed


@pytest.mark.parametrize("page", [*PAGES, *NOTEBOOKS], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", [*PAGES, *NOTEBOOKS], ids=lambda page: page.name)
def test_links_to_sections_name_a_heading(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)#([\w-]+)\)", page.read_text("utf-8")):
        text = (page.parent / target if target else page).read_text("utf-8")
        headings = re.findall(r"^#+ (.*)", text.lower(), re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_readme_links_every_page_and_notebook():
    readme = PAGES[0].read_text("utf-8")
    paths = [path.relative_to(ROOT).as_posix() for path in [*PAGES[1:], *NOTEBOOKS]]
    paths.remove("docs/index.md")  # the site's own table of contents
    assert [path for path in paths if f"({path})" not in readme] == []


@pytest.mark.slow
@pytest.mark.parametrize("script", sorted((ROOT / "models").glob("*.py")), ids=lambda s: s.name)
def test_a_model_runs(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", ["method.md", "architecture.md"])
def test_the_files_that_a_page_names_exist(page):
    paths = re.findall(r"`(\w+/[\w/]*\w+\.py)`", (ROOT / "docs" / page).read_text("utf-8"))
    assert paths
    assert [
        p for p in paths if not (ROOT / "corridor_mip" / p).exists() | (ROOT / p).exists()
    ] == []


def test_the_reference_has_every_public_name():
    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    entries = re.findall(r"auto(?:class|function|exception):: (\w+)", reference)
    assert sorted(entries) == cm.__all__


def public_callables():
    for name in cm.__all__:
        thing = getattr(cm, name)
        if not inspect.isclass(thing):
            yield name, thing
        elif not issubclass(thing, Exception):
            if not getattr(thing, "_is_protocol", False) and thing is not cm.TourModel:
                yield name, thing
            for member, value in inspect.getmembers(thing, inspect.isroutine):
                if member[0] != "_" and value.__module__.startswith("corridor_mip"):
                    yield f"{name}.{member}", value


def test_the_docstrings_explain_every_public_argument():
    """As an entry of a list, or by its name in a sentence."""
    unexplained = []
    for name, thing in public_callables():
        text = inspect.getdoc(thing) or ""
        entries = re.findall(r"^([\w*, ]+?)(?: : .*)?\n {4}\S", text, re.MULTILINE)
        explained = {"self", *re.findall(r"\w+", " ".join(entries)), *re.findall(r"`(\w+)`", text)}
        arguments = inspect.signature(thing).parameters
        unexplained += [f"{name}: {each}" for each in arguments if each not in explained]
    assert unexplained == []
