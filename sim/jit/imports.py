"""The source files that a module imports, directly or through others.

They are found by reading the files, so the answer does not depend on what else has been imported.
The standard library and other installed packages are left out.
"""

import ast
import importlib.util
import re
import sysconfig
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
# Nearly every module imports from here, and an edit to a reader should not recompile them all.
# That is safe because it has no compiled code, and `fingerprint` sees any value taken from it.
_SCENARIOS = _PACKAGE / "scenarios"
_DEFINITION = re.compile(rb"^(?:def |class |@)", re.MULTILINE)


def sources_of(files: Iterable[Path]) -> list[Path]:
    """These files and all that they import, in an order that only their text decides."""
    sources = list(dict.fromkeys(files))
    seen = set(sources)
    for source in sources:  # It grows on the way.
        for imported in _imported_by(source):
            if imported not in seen:
                seen.add(imported)
                sources.append(imported)
    return sources


@cache
def _imported_by(source: Path) -> tuple[Path, ...]:
    module = source.parent if source.name == "__init__.py" else source
    found = list(_files_along(module.parent, ()))  # Python imports a module's package first.
    for statement in _import_statements(_parse_imports(source.read_bytes())):
        for start, names in _targets(statement, source):
            found += _files_along(start, names)
    return tuple(dict.fromkeys(found))


def _parse_imports(text: bytes) -> ast.Module:
    """Parse only as far as the last import, since whole files would slow a warm start."""
    if definition := _DEFINITION.search(text, max(text.rfind(b"import"), 0)):
        try:
            return ast.parse(text[: definition.start()])
        except SyntaxError:  # The cut fell inside a string, or after a decorator.
            pass
    return ast.parse(text)


def _import_statements(node: ast.AST) -> Iterator[ast.Import | ast.ImportFrom]:
    """Those that can run, at any depth. What is under `if TYPE_CHECKING` cannot."""
    children: Iterable[ast.AST] = ast.iter_child_nodes(node)
    match node:
        case ast.Import() | ast.ImportFrom():
            yield node
            return
        case ast.If(test=ast.Name(id="TYPE_CHECKING") | ast.Attribute(attr="TYPE_CHECKING")):
            children = node.orelse
    for child in children:
        if not isinstance(child, ast.expr):
            yield from _import_statements(child)


def _targets(
    statement: ast.Import | ast.ImportFrom, source: Path
) -> Iterator[tuple[Path, tuple[str, ...]]]:
    """For each module that a statement may mean, where to start and the names below that."""
    if isinstance(statement, ast.Import):
        level, modules = 0, [alias.name.split(".") for alias in statement.names]
    else:
        package = statement.module.split(".") if statement.module else []
        level, modules = statement.level, [[*package, alias.name] for alias in statement.names]
    for names in modules:
        if level:
            yield source.parents[level - 1], tuple(names)
            continue
        for start, is_foreign in _top_level(names[0]):
            if not is_foreign or source.is_relative_to(start):
                yield start, tuple(names[1:])


@cache
def _top_level(name: str) -> list[tuple[Path, bool]]:
    """A top-level module's file or folders, and whether each is somebody else's code."""
    if name == __name__.partition(".")[0]:
        return [(_PACKAGE, False)]
    try:
        spec = importlib.util.find_spec(name)  # For a name without dots, this runs no module.
    except ValueError:  # It was made at run time, like `__main__`.
        return []
    if spec is None:
        return []
    file = [spec.origin] if spec.origin and spec.has_location else []
    paths = [Path(place) for place in spec.submodule_search_locations or file]
    return [(path, _is_installed(path)) for path in paths]


def _is_installed(path: Path) -> bool:
    is_standard = path.is_relative_to(sysconfig.get_path("stdlib"))
    return is_standard or "site-packages" in path.parts or "dist-packages" in path.parts


@cache
def _files_along(start: Path, names: tuple[str, ...]) -> tuple[Path, ...]:
    """The files that run when these names are imported, one inside the other, from `start`."""
    if start == _SCENARIOS:
        return ()
    if start.suffix == ".py" and start.is_file():
        return (start,)
    initializer = start / "__init__.py"
    files = (initializer,) if initializer.is_file() else ()
    if not names:
        return files
    inner = start / names[0]
    module = start / f"{names[0]}.py"
    # A package hides a module of its name, and a module hides a bare folder.
    if module.is_file() and not (inner / "__init__.py").is_file():
        return (*files, module)
    return files + _files_along(inner, names[1:])
