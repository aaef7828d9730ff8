import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import wwsvm_core

ROOT = Path(__file__).parents[1]
# What each part may import, besides itself and the small modules of BASE. docs/architecture.md explains it.
BASE = {"support", "jit"}
ALLOWED = {
    "subproblem": set(),
    "data": set(),
    "model": {"data"},
    "training": {"subproblem", "model"},
    "model.estimator": {"model", "training"},
    "walkthrough": {"subproblem"},
    "experiments": {"subproblem", "data", "model", "training"},
    "figures": {"subproblem", "data", "model", "walkthrough", "experiments"},
    "course": {"subproblem", "data", "walkthrough", "experiments", "figures"},
    "cli": {"course", "subproblem", "data", "model", "training", "experiments"},
}


def imports(node):
    if isinstance(node, ast.Import):
        yield from (name.name for name in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert node.level == 0, "Imports are absolute."
        yield node.module
        yield from (f"{node.module}.{name.name}" for name in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports(child)


GRAPH = {
    ".".join(path.relative_to(folder.parent).with_suffix("").parts): set(
        imports(ast.parse(path.read_bytes()))
    )
    for folder in (ROOT / "wwsvm_core", ROOT / "app" / "wwsvm_ui")
    for path in folder.rglob("*.py")
}


def part_of(name):
    """WWSVC trains, so it is a part of its own, above the rest of its folder."""
    if name.startswith("wwsvm_core.model.estimator"):
        return "model.estimator"
    return name.split(".")[1] if name.startswith("wwsvm_core.") else None


@pytest.mark.parametrize("part", [*ALLOWED, *sorted(BASE), "__init__"])
def test_imports_point_one_way(part):
    names = {name for module in GRAPH if part_of(module) == part for name in GRAPH[module]}
    ours = set(map(part_of, names)) - {None}
    assert ours <= {part, *BASE, *ALLOWED.get(part, ())}
    # `wwsvm app` starts Streamlit's own command.
    outside = {name for name in names if name.startswith(("streamlit", "wwsvm_ui"))}
    assert outside <= (GRAPH["wwsvm_core.cli.app"] if part == "cli" else set())


def test_every_part_is_listed_and_no_modules_import_each_other():
    parts = set(map(part_of, GRAPH)) - {None}
    assert parts == {*ALLOWED, *BASE, "__init__"}
    assert len(list(TopologicalSorter(GRAPH).static_order())) > len(GRAPH)  # A cycle raises.


def test_the_public_names_are_kept():
    released = {
        wwsvm_core: "solve_subproblem trace_sweep train read_dataset race tune WWSVC save_model load_model "
        "check_answer check_solver experiments figures",
        wwsvm_core.experiments: "load_sample hold_out diagnose calibrate certify trajectories time_ratios "
        "accuracy_table subproblem_times linear_convergence kernel_times finding",
        wwsvm_core.figures: "sweep block_paths block_errors block_work row_by_row margins class_sizes "
        "projection race objectives gaps accuracies confusion dual_mass beta_counts weights reliability "
        "cross_validation kernel_grid "
        "time_ratios accuracy_table subproblem_times linear_convergence kernel_times "
        "threshold bisection support_vectors sweep_link",
    }
    for module, names in released.items():
        assert module.__all__ == names.split()
        assert all(
            callable(getattr(module, name)) for name in set(names.split()) - {"experiments", "figures"}
        )


def test_the_landing_page_does_not_wait_for_numba():
    script = f"""
import sys
import main
from streamlit.testing.v1 import AppTest
from wwsvm_ui.visit.visit import begin_visit
app = AppTest.from_file({str(ROOT / "pages" / "sweep.py")!r}, default_timeout=60)
app.session_state["visit_token"] = begin_visit().token
app.run()
assert not app.exception and app.title[0].value == "Sweep", app.exception
assert "numba" not in sys.modules and "sklearn" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT / "app", check=True)


def test_charts_wait_for_pandas():
    """Plotly takes pandas from sys.modules, so it could meet the half that another thread has imported."""
    script = "import sys, wwsvm_ui.widgets.chart; assert 'pandas' in sys.modules"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT / "app", check=True)
