"""Runs the examples of each page in order, with one namespace and one empty folder.

Python blocks are run. In shell blocks, the lines that start with `skyhaul` are run, and must exit
with 0, or with N if they end in `# exit N`. A comment on the line before a block changes that:

    <!-- not run -->        the block is skipped, as for a benchmark
    <!-- file: NAME -->     the block is saved under that name
"""

import re
import shlex
import shutil

import pytest

import skyhaul
from skyhaul.cli.app import app
from skyhaul.cli.main import main
from support.data import ROOT, public_data

DOCS = ROOT / "docs"
MANUAL = sorted(DOCS.rglob("*.md"))
PAGES = [ROOT / "README.md", *MANUAL]
BLOCK = re.compile(
    r"(?:^<!-- (?P<mark>[^\n]*) -->\n+)?^```(?P<language>\w*)\n(?P<body>.*?)^```$",
    re.MULTILINE | re.DOTALL,
)


def page_id(page):
    return page.relative_to(ROOT).as_posix()


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def links(page):
    """Each link within the repository, as its file and its anchor, which may be empty."""
    for target in re.findall(r"\]\((?!\w+:)([^)]+)\)", prose(page)):
        path, _, anchor = target.partition("#")
        yield (page.parent / path if path else page).resolve(), anchor


def anchors(page):
    """The anchors that GitHub gives the page's headings. It numbers a repeated one from 1."""
    found = set()
    for heading in re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE):
        anchor = slug = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        repeats = 0
        while anchor in found:
            repeats += 1
            anchor = f"{slug}-{repeats}"
        found.add(anchor)
    return found


def broken_links(page):
    return [
        (path, anchor)
        for path, anchor in links(page)
        if not path.exists() or (anchor and path.suffix == ".md" and anchor not in anchors(path))
    ]


def run_page(text, name):
    namespace = {"__name__": "example"}
    for block in BLOCK.finditer(text):
        mark, language, body = block["mark"] or "", block["language"], block["body"]
        if mark.startswith("not run"):
            continue
        if mark.startswith("file: "):
            with open(mark.removeprefix("file: "), "w", encoding="utf-8") as file:
                file.write(body)
        elif language in ("python", "py"):
            for name in re.findall(r"\$SKYHAUL_DATA/(\w+)", body):
                body = body.replace(f"$SKYHAUL_DATA/{name}", public_data(name).as_posix())
            lines_above = "\n" * text.count("\n", 0, block.start("body"))
            exec(compile(lines_above + body, name, "exec"), namespace)
        elif language in ("sh", "bash", "shell", "console", ""):
            run_commands(body)


def run_commands(body):
    for line in body.replace("\\\n", " ").splitlines():
        line = line.removeprefix("$ ")
        if line.startswith("skyhaul "):
            expected = re.search(r"# exit (\d+)", line)
            if folder := re.search(r"\$SKYHAUL_DATA/(\w+)", line):
                line = line.replace(folder[0], shlex.quote(str(public_data(folder[1]))))
            code = main(shlex.split(line, comments=True)[1:])
            assert code == (int(expected[1]) if expected else 0), line


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def slow_if_a_guide(page):
    return pytest.param(page, marks=[pytest.mark.slow] * (page.parent.name == "guides"))


@pytest.mark.parametrize("page", [*map(slow_if_a_guide, PAGES)], ids=page_id)
def test_examples_run(page):
    shutil.copy(DOCS / "examples" / "week.xlsx", ".")
    run_page(page.read_text(encoding="utf-8"), str(page))


@pytest.mark.parametrize("block", ["```python\nassert 0\n```", "```sh\nskyhaul check nothing\n```"])
def test_a_broken_example_fails_unless_it_is_marked(block):
    run_page(f"<!-- not run -->\n{block}", "page")
    with pytest.raises(AssertionError):
        run_page(block, "page")


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=page_id)
def test_links_lead_to_files_and_headings(page):
    assert broken_links(page) == []


def test_broken_links_are_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# Lu's `plan`\n## Twice\n## Twice\n```sh\n# comment\n```\n"
        "[a](#lus-plan) [b](page.md#twice-1) [c](https://example.org/#any)\n"
        "[d](#comment) [e](page.md#twice-2) [f](gone.md)\n",
        encoding="utf-8",
    )
    found = [(path.name, anchor) for path, anchor in broken_links(page)]
    assert found == [("page.md", "comment"), ("page.md", "twice-2"), ("gone.md", "")]


def test_the_index_lists_every_page():
    index = DOCS / "index.md"
    listed = {path for path, _ in links(index)}
    assert [page for page in MANUAL if page != index and page.resolve() not in listed] == []


def test_every_public_name_is_described():
    text = (DOCS / "reference" / "api.md").read_text(encoding="utf-8")
    assert [name for name in skyhaul.__all__ if not re.search(rf"`{name}\b", text)] == []


def test_every_command_is_described():
    text = (DOCS / "reference" / "commands.md").read_text(encoding="utf-8")
    names = [command.name for command in app.registered_commands]
    assert [name for name in names if f"\n## {name}\n" not in text] == []
