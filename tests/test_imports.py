import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import vectorize

PACKAGE = Path(vectorize.__file__).parent
# A part imports itself and the layers after its own.
LAYERS = [
    {"__init__", "__main__"},
    {"cli"},
    {"web", "inkscape"},
    {"batch"},
    {"auditing"},
    {"font"},
    {"tracing"},
    {"imaging", "fitting", "io"},
    {"geometry"},
    {"typeface"},
    {"outline", "compiling", "effort"},
    {"errors"},
]
DEPTH = {part: depth for depth, layer in enumerate(LAYERS) for part in layer}
MODULES = sorted(path.relative_to(PACKAGE).with_suffix("").parts for path in PACKAGE.rglob("*.py"))
HEAVY = {"PIL", "cv2", "fontTools", "numba", "numpy", "scipy"}


def syntax(module):
    return ast.parse(PACKAGE.joinpath(*module).with_suffix(".py").read_text(encoding="utf-8"))


def imported_names(module, nodes):
    """Return the paths, from the top of the package, of all that `nodes` import from it."""
    names = []
    for node in nodes:
        if isinstance(node, ast.Import):
            names += [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = ["vectorize", *module][: -node.level] if node.level else []
            names += [base + (node.module.split(".") if node.module else []) + [alias.name] for alias in node.names]
    return [tuple(name[1:]) for name in names if name[0] == "vectorize"]


def imported_parts(module):
    names = imported_names(module, ast.walk(syntax(module)))
    return {name[0] if name and name[0] in DEPTH else "__init__" for name in names}


def running_nodes(node):
    """Yield all below `node` that can run: the bodies of functions too, but not what only a type checker reads."""
    for child in ast.iter_child_nodes(node):
        if not (isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING"):
            yield child
            yield from running_nodes(child)


def imported_modules(module):
    for name in imported_names(module, running_nodes(syntax(module))):
        # The name is that of a module, of a package, or of something in either.
        choices = (name, (*name, "__init__"), name[:-1], (*name[:-1], "__init__"))
        yield next(choice for choice in choices if choice in MODULES)


def libraries_loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    return set(
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stderr.split()
    )


def test_imports_point_one_way_except_for_saving():
    upward = {
        (module, part)
        for module in MODULES
        for part in imported_parts(module) - {module[0]}
        if DEPTH[part] <= DEPTH[module[0]]
    }
    assert upward == {(("outline",), "io"), (("typeface",), "io")}


def test_no_modules_import_each_other_in_a_cycle_except_for_saving():
    imports = {module: set(imported_modules(module)) for module in MODULES}
    imports["outline",].remove(("io", "drawings", "formats"))
    imports["typeface",].remove(("io", "fonts", "formats"))
    TopologicalSorter(imports).prepare()  # raises CycleError, which lists the modules


def test_no_module_hides_a_function_that_its_package_exports():
    for *package, name in MODULES:
        exported = {
            alias.asname or alias.name
            for node in ast.walk(syntax((*package, "__init__")))
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        }
        assert name not in exported | set(vectorize.__all__)


@pytest.mark.parametrize(
    "code", ["import vectorize", "from vectorize.cli.program import main; main(['trace', '--help'])"]
)
def test_import_and_help_load_no_heavy_library(code):
    assert not libraries_loaded_by(code) & HEAVY


def test_the_outline_needs_only_numpy():
    assert libraries_loaded_by("import vectorize.outline") & HEAVY == {"numpy"}


@pytest.mark.parametrize("name", vectorize.__all__)
def test_every_public_name_loads(name):
    assert getattr(vectorize, name).__name__ == name


def test_an_unknown_name_is_an_attribute_error():
    assert not hasattr(vectorize, "retrace")
