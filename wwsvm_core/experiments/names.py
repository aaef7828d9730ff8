"""What the solvers and the model are called where people read them."""

from wwsvm_core.training.solvers import SOLVERS

SOLVER_NAMES = {name: solver.title for name, solver in SOLVERS.items()}
KERNEL_NAMES = {"linear": "linear", "rbf": "RBF", "poly": "polynomial"}
OUR_MODEL = "Weston-Watkins"
