"""The manual's examples run, and its links lead somewhere."""

import doctest
import inspect
import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

import elaan
from app import create_app
from elaan import ElaanRegressor, plots
from elaan.study.study import Study

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run(page, demo_study_path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("nation.elaan", "study.elaan"):
        shutil.copy(demo_study_path, name)
    namespace = {"__name__": "example"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)
    assert len(namespace) > 2


def public_names():
    own = {name: each for name, each in vars(ElaanRegressor).items() if inspect.isfunction(each)}
    methods = [each for name, each in own.items() if not name.startswith(("_", "set_"))]
    modules = [getattr(module, name) for module in (elaan, plots) for name in module.__all__]
    return [*filter(callable, modules), *methods, create_app, Study.at, plots.Chart.to_plotly]


@pytest.mark.parametrize("public", public_names(), ids=lambda each: each.__qualname__)
def test_a_public_name_documents_its_parameters_and_its_example_runs(
    public, demo_study_path, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    shutil.copy(demo_study_path, "study.elaan")
    text = inspect.getdoc(public)
    if inspect.isfunction(public):
        described = re.findall(r"\w+", " ".join(re.findall(r"^([\w, *]+) : ", text, re.M)))
        assert set(inspect.signature(public).parameters) - {"self", *described} == set()
    example = doctest.DocTestParser().get_doctest(text, {}, public.__qualname__, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert (failed, tried > 0) == (0, True)


def test_command_examples_parse():
    import app

    commands = typer.main.get_command(app.commands).commands
    text = "".join(block for page in PAGES for block in blocks(page, "(?:sh|bash)"))
    lines = re.findall(r"^elaan (\w.*)$", text.replace("\\\n", " "), re.M)
    assert len(lines) > 5
    for line in lines:
        name, *arguments = shlex.split(line, comments=True)
        commands[name].make_context(name, arguments)


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_to_headings(page):
    links = re.findall(r"\]\(((?!https?:)[^)#]*)#([^)]+)\)", page.read_text("utf-8"))
    lost = [
        f"{file}#{heading}"
        for file, heading in links
        if heading not in anchors(page.parent / file if file else page)
    ]
    assert lost == []
