"""Whatever is imported is declared, and not left to arrive with another package."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
SOURCE = ("app.py", "callbacks/**/*.py", "elaan/**/*.py", "layouts/**/*.py")
OURS = {"app", "benchmarks", "callbacks", "elaan", "layouts", "tests"}


def undeclared(patterns, requirements, nodes):
    """Each package that is imported and not required, with a file that imports it."""
    declared = {canonicalize_name(Requirement(line).name) for line in requirements}
    providers, found = packages_distributions(), {}
    for path in (path for pattern in patterns for path in ROOT.glob(pattern)):
        for node in nodes(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found |= {alias.name.partition(".")[0]: path.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                found[node.module.partition(".")[0]] = path.name
    assert "numpy" in found
    return {
        name: file
        for name, file in found.items()
        if name not in OURS | sys.stdlib_module_names
        and declared.isdisjoint(map(canonicalize_name, providers.get(name, [name])))
    }


def test_a_module_loads_with_the_requirements_and_only_its_functions_use_extras():
    required = PROJECT["dependencies"]
    optional = [line for name, lines in EXTRAS.items() if name != "dev" for line in lines]
    assert undeclared(SOURCE, required, lambda module: module.body) == {}
    assert undeclared(SOURCE, required + optional, ast.walk) == {}


def test_tests_and_benchmarks_import_only_what_dev_installs():
    lines = [*PROJECT["dependencies"], *EXTRAS["dev"], *EXTRAS["cluster"], *EXTRAS["peers"]]
    assert undeclared(["tests/**/*.py"], lines, ast.walk) == {}
    assert undeclared(["benchmarks/**/*.py"], lines + EXTRAS["suite"], ast.walk) == {}
