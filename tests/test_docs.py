"""The manual's examples run, its links lead somewhere, and its reference pages are complete."""

import contextlib
import functools
import io
import re
import shlex
import subprocess

import pytest
from pydantic import BaseModel
from support import ROOT, Workspace, program

import inventory
from inventory import limits
from inventory.project.settings import Settings

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# The optional line that names a file, the language, and the content.
BLOCK = re.compile(r"(?:^`([^`\n]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One folder for all pages, with the China run that the README's first command makes."""
    path = tmp_path_factory.mktemp("docs")
    inventory.save(inventory.compute("china"), path / "outputs" / "china", skip="maps")
    return path


@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(sh|python)", p.read_text("utf-8"))], ids=lambda p: p.name
)
def test_the_examples_run(page, folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    work, text = Workspace(folder, capsys), page.read_text("utf-8")
    for name, language, content in BLOCK.findall(text):
        if name:
            work.write(name, content)
        elif language == "python":
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(content, {})
            # A table that an example prints is the one on the page.
            assert all(line in text for line in printed.getvalue().splitlines() if line.startswith("|")), (
                printed.getvalue()
            )
        elif language == "text" and (named := re.search(r"\$ROOT/(\w+)\.nc", content)):
            assert content in (folder / f"{named[1]}_HEMCO_Config.rc").read_text("utf-8")
        elif language == "sh":
            for line in content.splitlines():
                if "cdo " in line:
                    subprocess.run(line.replace("cdo", program("cdo"), 1), shell=True, check=True, capture_output=True)
                elif line != "inventory run china":
                    work.succeeds(*shlex.split(line, comments=True)[1:])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r'(?:\]\(|src=")([^)"]+)', page.read_text("utf-8"))
    ):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(
                "^#+ (.*)", (page.parent / target if target else page).read_text("utf-8"), re.MULTILINE
            )
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def keys(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return {key for name, field in annotation.model_fields.items() for key in (name, *keys(field.annotation))}
    return functools.reduce(set.union, map(keys, getattr(annotation, "__args__", ())), set())


def test_every_key_and_public_name_is_described():
    def words(*pages):
        return set(re.findall(r"\w+", "".join((ROOT / "docs" / page).read_text("utf-8") for page in pages)))

    assert keys(Settings) - {"boundaries"} <= words("projects.md", "tables.md")
    assert set(inventory.__all__) - {"__version__"} <= words("python.md")
    assert str(limits.FILE_BYTES // 2**20) in words("limits.md")
