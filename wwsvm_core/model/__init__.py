"""A trained model: how it scores rows, its file, and its scikit-learn estimator."""

from wwsvm_core.support.lazy import lazy_names

# Released pickles look for the class under this name.
__all__, __getattr__, __dir__ = lazy_names(__name__, {"Model": ".model"})
