"""The README and the manual: their commands run, their links lead somewhere, and their tables are current."""

import importlib
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from swelllib import models
from swelllib.claims import gather, plain

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("data/**/*.md")])
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))


def examples(page):
    return [token for token in tokens(page) if token.type == "fence" and token.info in ("sh", "python")]


def anchors(page):
    found = tokens(page)
    headings = [found[i + 1].content for i, token in enumerate(found) if token.type == "heading_open"]
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_to_files_and_headings(page):
    inline = [child for token in tokens(page) for child in token.children or []]
    for link in (child.attrs.get("href") or child.attrs.get("src") for child in inline):
        if link and "://" not in link:
            file, _, anchor = link.partition("#")
            target = page.parent / file if file else page
            assert target.exists(), link
            assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_examples_run_in_order(page, tmp_path):
    for folder in ("data", "notebooks"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    targets = re.search(r"^\.PHONY:(.*)", (ROOT / "Makefile").read_text(encoding="utf-8"), re.MULTILINE)[
        1
    ].split()
    for example in examples(page):
        lines = example.content.replace("\\\n", " ").splitlines()
        commands = (
            [[sys.executable, "-c", example.content]]
            if example.info == "python"
            else [shlex.split(line, comments=True) for line in lines]
        )
        for program, *arguments in filter(None, commands):
            if program == "make":  # this test is itself run by one of them
                assert arguments[0] in targets
                continue
            if "build/classroom" in arguments:  # a server or a browser, for a site that is built later
                assert arguments[1] == "http.server" or (ROOT / arguments[0]).is_file()
                continue
            if program == "jupyter":  # a server would never return
                arguments = [arguments[0], "--version"]
            command = [shutil.which(program, path=path), *arguments]
            done = subprocess.run(
                command, cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, encoding="utf-8"
            )
            assert done.returncode == 0, f"{program} {arguments}\n{done.stderr}"


def test_generated_tables_agree_with_the_ledger_and_the_model_records():
    for path, content in runpy.run_path(str(ROOT / "scripts" / "write_docs.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == content, f"{path.name} is out of date: run make refresh"


def test_every_value_that_differs_is_listed_with_ours_and_its_notebook():
    lines = (ROOT / "docs" / "discrepancies.md").read_text(encoding="utf-8").splitlines()
    for row in (row for row in gather().claims if row["verdict"] == "differs"):
        cells = " | ".join(plain(row[name]) for name in ("quantity", "published", "computed"))
        start = f"| [{row['item']}](../notebooks/{row['notebook']}) | {cells}"
        assert any(line.startswith(start) for line in lines), start


def test_every_model_is_listed_with_its_inputs_and_its_whole_caveat():
    sections = (ROOT / "docs" / "models.md").read_text(encoding="utf-8").split("\n### ")
    for model in models.catalogue():
        [section] = [text for text in sections[1:] if f"`{model.id}`" in text]
        own = "\n".join(line for line in section.splitlines() if line[:1] == "-" or f"`{model.id}`" in line)
        parts = [*(f"`{name}`" for name in (model.target, *model.inputs)), *plain(model.caveat).split("; ")]
        assert [part for part in parts if part not in own] == [], model.id


def test_the_readme_lists_every_page_and_counts_the_unconfirmed_units():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in readme] == []
    unconfirmed = [
        m for m in models.catalogue() if re.search("unconfirmed|our reading of its unit", m.caveat)
    ]
    assert len(unconfirmed) == 10 and "units of ten quoted equations" in readme


def test_the_library_page_lists_exactly_the_public_names():
    page = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `(swelllib[\w.]*)` \| (.*?) \|", page, re.MULTILINE))
    public = [
        path.stem
        for path in (ROOT / "swelllib").iterdir()
        if path.suffix in ("", ".py") and path.name[0] not in "_."
    ]
    assert set(listed) == {"swelllib", *(f"swelllib.{name}" for name in public)}
    for module, names in listed.items():
        assert set(re.findall(r"`(\w+)`", names)) == set(importlib.import_module(module).__all__), module
