import ast
from pathlib import Path
from pkgutil import iter_modules

import pytest

ROOT = Path(__file__).parent.parent
# A module may import its own layer and any later row, but not its neighbours in the same row.
LAYERS = [
    ["app"],
    ["callbacks"],
    ["layouts"],
    ["elaan.cli"],
    ["elaan.tour", "elaan.weekly_report"],
    ["elaan.plots"],
    ["elaan.maps"],
    ["elaan.export"],
    ["elaan.areas"],
    ["elaan.analysis", "elaan.outreach"],
    ["elaan.workspace"],
    ["elaan.forecast"],
    ["elaan.count"],
    ["elaan.evaluation"],
    ["elaan.study"],
    ["elaan.places"],
    ["elaan.data", "elaan.model"],
]
# The same rule, within elaan.data.
DATA_LAYERS = [
    [f"elaan.data.{name}" for name in row.split()]
    for row in """
    demo census
    reading districts_and_sites summary later_figures
    new_rows boundaries dated_rates
    crosswalks
    tables layers
    columns raw_tables
    reshaping
    table_formats shape_formats
    ids tract_table gazetteer
    cells files
    column_names limits meaning options report
    """.strip().splitlines()
]


def depths(layers):
    return {layer: depth for depth, row in enumerate(layers) for layer in row}


def layer_of(module, layers):
    return next((layer for layer in layers if f"{module}.".startswith(f"{layer}.")), None)


def imports():
    folders = ("callbacks", "layouts", "elaan")
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((module, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{module} has a relative import"
                yield from ((module, f"{node.module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize(("within", "layers"), [("", LAYERS), ("elaan.data.", DATA_LAYERS)])
def test_imports_point_down(within, layers):
    """Imports inside functions count too."""
    depth = depths(layers)
    upward = [
        (module, imported)
        for module, imported in imports()
        if module != "elaan.__init__"
        and module.startswith(within)
        and layer_of(imported, depth) not in (None, layer_of(module, depth))
        and depth[layer_of(imported, depth)] <= depth.get(layer_of(module, depth), len(layers))
    ]
    assert upward == []


def test_the_library_never_imports_the_web_stack():
    web = ("dash", "flask", "waitress")
    assert [(m, i) for m, i in imports() if m.startswith("elaan") and i.startswith(web)] == []


def test_every_package_has_a_layer():
    packages = [f"elaan.{path.parent.name}" for path in (ROOT / "elaan").glob("*/__init__.py")]
    assert [package for package in packages if package not in depths(LAYERS)] == []
    parts = {f"elaan.data.{part.name}" for part in iter_modules([str(ROOT / "elaan" / "data")])}
    assert parts == set(depths(DATA_LAYERS))


def test_layouts_compute_nothing():
    makers = ("make_plan", "build_layer", "tract_report", "explain")
    computing = [
        (module, imported)
        for module, imported in imports()
        if module.startswith("layouts")
        and (imported.startswith(("numpy", "scipy", "shapely")) or imported.endswith(makers))
    ]
    assert computing == []
