"""The cross-validated score against C."""

import plotly.graph_objects as go

from wwsvm_core.experiments.names import OUR_MODEL
from wwsvm_core.experiments.tuning import Tuning
from wwsvm_core.figures.axes import SHARE_AXIS, C_axis
from wwsvm_core.figures.style import INK, MUTED, base_layout, class_marker
from wwsvm_core.model.quality import METRICS
from wwsvm_core.support.checks import require_type

_RIVAL_DASHES = ("dash", "dot", "dashdot")


def cross_validation(search: Tuning) -> go.Figure:
    """Each model's mean over the folds, with a dot for each of our folds and a ring around each best C."""
    require_type("search", search, Tuning, "the result of tune")
    scores, summary, best = search.scores, search.summary, search.best
    metric = search.metric
    ours = scores[scores.model == OUR_MODEL]
    hover = "C = %{x:.4~g}: %{y:.2%}"
    figure = go.Figure()
    for place, (model, rows) in enumerate(summary.groupby("model", sort=False)):
        line = {"color": INK, "width": 4}
        if model != OUR_MODEL:
            line = {"color": class_marker(place)["color"], "width": 2.5, "dash": _RIVAL_DASHES[place - 1]}
        marker = {"symbol": class_marker(place)["symbol"], "size": 9}
        figure.add_scatter(
            x=rows.C, y=rows[metric], name=model, mode="lines+markers", line=line, marker=marker
        )
    figure.add_scatter(x=ours.C, y=ours[metric], name="its single folds", mode="markers", legendrank=2)
    figure.update_traces(marker={"color": MUTED, "size": 7, "opacity": 0.7}, selector=-1)
    figure.update_traces(legendrank=1, selector={"name": OUR_MODEL})
    ring = {"symbol": "circle-open", "size": 20, "color": INK, "line": {"width": 2}}
    figure.add_scatter(x=best.C, y=best[metric], name="best", mode="markers", marker=ring)
    yaxis = {"title": f"cross-validated {METRICS[metric]}", **SHARE_AXIS}
    return figure.update_traces(hovertemplate=hover).update_layout(
        base_layout(xaxis=C_axis(scores.C), yaxis=yaxis)
    )
