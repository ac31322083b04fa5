"""The manual, the README and the public docstrings, against the program."""

import doctest
import inspect
import re
import shlex
import shutil
from pathlib import Path

import click
import pytest

import vectorize
from scripts.examples import write_examples
from vectorize import fitting
from vectorize.cli.program import commands, main

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
CALL = re.compile(r"(?:^|^\$ |\.venv/bin/)vectorize (.*)", re.MULTILINE)
LINK = re.compile(r"\]\(([^)]+)\)")
FLAG = re.compile(r"(?<![\w-])--?[a-z][a-z-]*")
PUBLIC = [getattr(module, name) for module in (vectorize, fitting) for name in module.__all__]

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def read(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return BLOCK.sub("", read(page))


def sections(page):
    """Return the text under each heading, by the heading's anchor."""
    _, *parts = re.split(r"^#+ (.*)$", prose(page), flags=re.MULTILINE)
    anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in parts[::2]]
    return dict(zip(anchors, parts[1::2], strict=True))


def flags(command):
    return {flag for option in command.params if isinstance(option, click.Option) for flag in option.opts}


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    write_examples(folder)
    return folder


@pytest.fixture
def among_examples(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(examples, tmp_path / "examples"))


@each_page
@pytest.mark.usefixtures("among_examples")
def test_examples_run(page, capsys):
    names = {}
    for language, code in BLOCK.findall(read(page)):
        if language == "python":
            exec(compile(code, str(page), "exec"), names)
        elif language in ("sh", "console"):
            for call in CALL.findall(code):
                name, *arguments = shlex.split(call, comments=True)
                capsys.readouterr()
                # What needs a cluster, or a program that is not installed, is only parsed. So is what never ends.
                lacking = "--scheduler" in arguments or ("--ocr" in arguments and not shutil.which("tesseract"))
                if lacking or name == "serve":
                    commands.commands[name].make_context(name, arguments)
                else:
                    assert main([name, *arguments]) == 0, call
        if language == "console":
            assert capsys.readouterr().out == code.partition("\n")[2]


@pytest.mark.parametrize("function", list(filter(inspect.isfunction, PUBLIC)), ids=lambda function: function.__name__)
@pytest.mark.usefixtures("among_examples")
def test_public_function_documents_its_parameters_and_a_working_example(function):
    listed = re.findall(r"^\**(\w+(?:, \**\w+)*)\n    \S", inspect.getdoc(function), re.MULTILINE)
    assert set(re.findall(r"\w+", " ".join(listed))) >= set(inspect.signature(function).parameters)
    (example,) = doctest.DocTestFinder().find(function, globs={function.__name__: function})
    failed, attempted = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert attempted
    assert not failed


@each_page
def test_links_lead_somewhere(page):
    for link in LINK.findall(prose(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.is_file(), link
        assert not anchor or anchor in sections(target), link


def test_every_page_and_picture_is_linked():
    linked = {(page.parent / link.partition("#")[0]).resolve() for page in PAGES for link in LINK.findall(prose(page))}
    assert {file.resolve() for file in DOCS.rglob("*.*") if file.suffix in (".md", ".png")} <= linked


@each_page
def test_named_source_files_exist(page):
    for path in re.findall(r"`((?:tests|scripts|fixtures|vectorize)/[\w./-]+\.\w+)`", read(page)):
        assert (ROOT / path).is_file(), path
    for folder in re.findall(r"`((?:imaging|tracing|font|auditing|fitting|io)/[\w/]+)`", read(page)):
        assert (ROOT / "vectorize" / folder).is_dir(), folder
    for script in re.findall(r"\bscripts\.(\w+)", read(page)):
        assert (ROOT / "scripts" / f"{script}.py").is_file(), script


@pytest.mark.parametrize("name", commands.commands)
def test_reference_lists_exactly_the_flags_of_a_command(name):
    reference, real = sections(DOCS / "reference" / "commands.md"), flags(commands.commands[name])
    text = reference[name] + (reference["options-for-images"] if "--threshold" in real else "")
    first_cells = re.findall(r"^\| (`-.*?) \|", text, re.MULTILINE)
    assert set(FLAG.findall(" ".join(first_cells))) == real


def test_reference_has_every_public_name_and_method():
    methods = [
        method for shape in ("line", "circle", "ellipse", "conic", "bezier") for method in fitting.methods(shape)
    ]
    words = set(re.findall(r"[\w-]+", read(DOCS / "reference" / "python.md")))
    assert {*vectorize.__all__, *fitting.__all__, *methods} <= words
