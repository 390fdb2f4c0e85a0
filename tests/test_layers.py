import ast
from pathlib import Path

ROOT = Path(__file__).parent.parent
# A module may import its own layer and any later row, but not its neighbours in the same row.
LAYERS = [
    ["app"],
    ["callbacks"],
    ["layouts"],
    ["elaan.cli"],
    ["elaan.tour"],
    ["elaan.plots"],
    ["elaan.maps"],
    ["elaan.export"],
    ["elaan.analysis"],
    ["elaan.outreach"],
    ["elaan.workspace"],
    ["elaan.evaluation"],
    ["elaan.study"],
    ["elaan.data", "elaan.model"],
]
DEPTH = {layer: depth for depth, row in enumerate(LAYERS) for layer in row}


def layer_of(module):
    return next((layer for layer in DEPTH if f"{module}.".startswith(f"{layer}.")), None)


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


def test_imports_point_down():
    upward = [
        (module, imported)
        for module, imported in imports()
        if module != "elaan.__init__"
        and layer_of(imported) not in (None, layer_of(module))
        and DEPTH[layer_of(imported)] <= DEPTH.get(layer_of(module), len(LAYERS))
    ]
    assert upward == []


def test_the_library_never_imports_the_web_stack():
    web = ("dash", "flask", "waitress")
    assert [(m, i) for m, i in imports() if m.startswith("elaan") and i.startswith(web)] == []


def test_every_package_has_a_layer():
    packages = [f"elaan.{path.parent.name}" for path in (ROOT / "elaan").glob("*/__init__.py")]
    assert [package for package in packages if package not in DEPTH] == []


def test_layouts_compute_nothing():
    makers = ("make_plan", "build_layer", "tract_report", "explain")
    computing = [
        (module, imported)
        for module, imported in imports()
        if module.startswith("layouts")
        and (imported.startswith(("numpy", "scipy", "shapely")) or imported.endswith(makers))
    ]
    assert computing == []
