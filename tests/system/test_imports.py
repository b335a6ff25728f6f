"""No files import each other in a circle, in Rust or in the Python package."""

import ast
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CRATES = sorted(path.parent for path in ROOT.glob("crates/*/src/lib.rs")) + [
    ROOT / "experiments/src",
    ROOT / "python/src",
    ROOT / "src",
]
COMMENT_OR_TEXT = re.compile(r'//[^\n]*|r#".*?"#|\'\\?"\'|"(?:\\.|[^"\\])*"', re.S)
USE = re.compile(r"(pub\S* )?\buse ([\w:]+?)(?:::\{([^}]*)\}|::\*| as (\w+))?;")


class RustFile:
    """The paths that a module names, each from the crate's root. Its tests are left out."""

    def __init__(self, module, text):
        code = COMMENT_OR_TEXT.sub("", text).split("#[cfg(test)]\nmod tests {")[0]
        body = USE.sub("", code)
        self.module = module
        self.names = {child: (*module, child) for child in re.findall(r"\bmod (\w+);", code)}
        self.paths = []
        for is_public, stem, members, alias in USE.findall(code):
            for member in [word.split() for word in members.split(",") if word.strip()] or [[]]:
                path = self.absolute("::".join([stem, *member[:1]]).removesuffix("::self"))
                if path:
                    name = member[2] if len(member) == 3 else alias or path[-1]
                    self.names[name] = path
                    # Passing a name on is no use of it.
                    if not is_public or re.search(rf"\b{name}\b", body):
                        self.paths.append(path)
        self.paths += filter(None, map(self.absolute, re.findall(r"\w+(?:::\w+)+", body)))

    def absolute(self, written):
        first, *rest = written.split("::")
        if first == "super":
            ups = 1 + rest.count("super")
            return (*self.module[:-ups], *rest[ups - 1 :])
        start = {"crate": (), "self": self.module, **self.names}.get(first)
        return None if start is None else (*start, *rest)


def rust_imports(folder):
    files = {}
    for path in folder.rglob("*.rs"):
        if path.stem not in ("tests", "main"):
            parts = path.relative_to(folder).with_suffix("").parts
            module = parts[:-1] if path.stem in ("mod", "lib") else parts
            files[module] = RustFile(module, path.read_text())

    def home(path):
        """The module that defines an item, or None if the path is of a module."""
        module = next(path[:n] for n in range(len(path), -1, -1) if path[:n] in files)
        rest = path[len(module) :]
        source = files[module].names.get(rest[0]) if rest else None
        if source and source != (*module, rest[0]):
            return home((*source, *rest[1:]))
        return module if rest else None

    return {module: set(map(home, file.paths)) - {module, None} for module, file in files.items()}


def python_imports(folder):
    def imported(path):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                yield from [node.module] if node.module else [name.name for name in node.names]

    return {path.stem: set(imported(path)) for path in folder.glob("*.py*")}


@pytest.mark.parametrize("folder", CRATES, ids=lambda folder: str(folder.relative_to(ROOT)))
def test_no_rust_files_import_each_other(folder):
    imports = rust_imports(folder)
    assert any(imports.values())
    TopologicalSorter(imports).prepare()


def test_no_python_files_import_each_other():
    imports = python_imports(ROOT / "python/blockid")
    assert any(imports.values())
    TopologicalSorter(imports).prepare()


def test_a_circle_through_a_name_that_is_passed_on_is_seen(tmp_path):
    (tmp_path / "lib.rs").write_text("mod a; mod b; pub use a::A;")
    (tmp_path / "a.rs").write_text("pub struct A(super::b::B);")
    (tmp_path / "b.rs").write_text("use crate::{A, Other}; pub struct B(Box<A>);")
    with pytest.raises(CycleError):
        TopologicalSorter(rust_imports(tmp_path)).prepare()
