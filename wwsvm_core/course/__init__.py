"""The lessons: reading, running and showing the notebooks. The names here are for their exercises."""

from wwsvm_core.support.lazy import lazy_names

__all__, __getattr__, __dir__ = lazy_names(__name__, {"check": ".answers", "check_function": ".answers"})
