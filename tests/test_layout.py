"""The source stays easy to find one's way in. import-linter checks the layers themselves."""

import ast
from importlib.util import resolve_name

import pytest

from support.data import ROOT

TOP_FOLDERS = ("scenarios", "sim", "planners", "studies", "envs", "reports", "cli")
SOURCES = [path.relative_to(ROOT) for top in TOP_FOLDERS for path in (ROOT / top).rglob("*.py")]
FOLDERS = {path.parent.parts for path in SOURCES}


def imported_by(path):
    """The modules that a file imports, each as its path's parts."""
    package = ".".join(("skyhaul", *path.parent.parts))
    for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            if module.startswith("skyhaul"):
                yield from ((*module.split(".")[1:], each.name) for each in node.names)


def test_no_two_sibling_folders_import_each_other():
    edges = {
        (path.parts[:depth], module[:depth])
        for path in SOURCES
        for module in imported_by(path)
        for depth in range(1, len(path.parts))
        if module[:depth] in FOLDERS and module[: depth - 1] == path.parts[: depth - 1]
    }
    assert (("planners", "coot"), ("planners", "rules")) in edges
    assert [(a, b) for a, b in edges if a < b and (b, a) in edges] == []


@pytest.mark.parametrize("top", TOP_FOLDERS)
def test_a_top_folder_has_few_loose_files(top):
    assert len([path for path in SOURCES if path.parent.parts == (top,)]) <= 12


def test_every_folder_says_what_belongs_in_it():
    openings = (ROOT.joinpath(*folder, "__init__.py") for folder in FOLDERS)
    assert [path for path in openings if not ast.get_docstring(ast.parse(path.read_bytes()))] == []
