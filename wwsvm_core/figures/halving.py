"""Bisection on γ, a halving at a time."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from wwsvm_core.figures import style
from wwsvm_core.figures.stepping import Picture, with_steps
from wwsvm_core.support.checks import finite_vector, positive_number

HALVINGS = 10


def _excess(v: np.ndarray, C: float, gamma: float) -> float:
    return float(np.clip(v - gamma, 0, C).sum() - gamma)


def _picture(low: float, high: float, excess: float, heights: tuple[float, float]) -> Picture:
    guess, (bottom, top) = (low + high) / 2, heights
    bracket = {
        "x": [low, high, high, low, low],
        "y": [bottom, bottom, top, top, bottom],
        "mode": "lines",
        "fill": "toself",
        "fillcolor": style.translucent(style.MUTED, 0.2),
        "line": {"color": style.MUTED, "width": 1},
        "hoverinfo": "skip",
    }
    stem = {
        "x": [guess, guess],
        "y": [0, excess],
        "mode": "lines+markers",
        "line": {"color": style.INK, "width": 2.5},
        "marker": {"size": [0, 12], "color": style.INK, "opacity": 1},
        "hoverinfo": "skip",
    }
    half = "right" if excess > 0 else "left"
    trial = f"γ is between {low:.4g} and {high:.4g}. Try {guess:.4g}."
    outcome = f"The excess is {excess:+.2g}: keep the {half} half.".replace("-", "−")
    return Picture(f"{trial}<br>{outcome}", [bracket, stem])


def bisection(v: Any, C: float) -> go.Figure:
    """The excess Σ clip(v − γ, 0, C) − γ against γ, and a band around its root that halves at each step."""
    v, C = finite_vector("v", v), positive_number("C", C)
    low, high = 0.0, len(v) * C
    bends = np.unique(np.clip([low, high, *v, *(v - C)], low, high))
    excesses = [_excess(v, C, gamma) for gamma in bends]
    curve = {
        "x": bends.tolist(),
        "y": excesses,
        "mode": "lines+markers",
        "line": {"color": style.MIDDLE, "width": 3},
        "marker": {"size": 6},
        "hovertemplate": "γ = %{x:.4~g}<br>excess %{y:.4~g}<extra></extra>",
    }
    heights = excesses[-1] - 0.08 * high, excesses[0] + 0.08 * high
    layout = style.base_layout(
        xaxis={"title": {"text": "γ"}, "range": [-0.02 * high, 1.02 * high]},
        yaxis={"title": {"text": "excess = Σb − γ"}, "range": heights, "zerolinecolor": style.MUTED},
        showlegend=False,
        height=340,
    )
    pictures = []
    for _ in range(HALVINGS):
        guess = (low + high) / 2
        excess = _excess(v, C, guess)
        pictures.append(_picture(low, high, excess, heights))
        low, high = (guess, high) if excess > 0 else (low, guess)
    return with_steps(pictures, layout, 0, [curve])
