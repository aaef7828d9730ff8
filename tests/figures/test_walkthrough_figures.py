import json
import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wwsvm_core import figures, trace_sweep
from wwsvm_core.figures.sweep_player.curve import corners
from wwsvm_core.figures.sweep_player.player import player_content
from wwsvm_core.support.errors import InputError

floats = st.floats(allow_nan=False, allow_infinity=False)


@given(st.lists(floats, min_size=1, max_size=40), floats.filter(lambda C: C > 0))
def test_any_floats_can_be_drawn_and_every_slot_is_filled(v, C):
    content = player_content(trace_sweep(v, C))
    assert not re.search(r"\b(nan|inf)\b", json.dumps(content, allow_nan=False))
    for name in re.findall(r'data-slot="(.*?)"', content["markup"]):
        assert content["changes"][name][0][0] == 0


@given(st.lists(st.integers(-5, 20), min_size=1, max_size=10), st.integers(1, 8))
def test_the_curve_is_the_clipped_sum(v, C):
    for gamma, total in corners(trace_sweep(v, C)):
        assert total == np.clip(np.array(v) - gamma, 0, C).sum()


def test_the_few_bars_that_a_long_sweep_reaches_are_labelled():
    markup = player_content(trace_sweep([-1] * 700 + [2.5, 2] + [0.1] * 297, 1))["markup"]
    assert all(label in markup for label in (">701</text>", ">702</text>", ">5/2</text>", "996 more"))


def test_drawing_a_sweep_needs_neither_numba_nor_scikit_learn():
    program = (
        "import sys, wwsvm_core as w; w.figures.sweep(w.trace_sweep([1], 1)).to_html();"
        "print({'numba', 'sklearn', 'streamlit'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


def test_a_sweep_too_long_to_draw_is_refused():
    with pytest.raises(InputError, match="at most 1,000"):
        figures.sweep(trace_sweep([-1] * 1001, 1)).to_html()


def test_block_figures():
    walrus, shark = figures.block_paths([1.7, 1.1], 1, start=[0, 1]).data[1:]
    assert (walrus.x[-1], walrus.y[-1]) == pytest.approx((23 / 30, 5 / 30))
    assert (shark.x[0], shark.y[0]) == (0, 1)
    assert figures.block_errors([-1, -1, -1], 1).data[1].customdata.tolist() == [0]
    assert [line.name for line in figures.block_work().data] == ["Walrus", "Shark"]
    with pytest.raises(InputError, match="This v has 3"):
        figures.block_paths([1, 2, 3], 1)


def test_row_by_row_shows_class_names_literally():
    # The rows are orthogonal with ‖x‖² = 2, so each β is ¼ and one epoch reaches the optimum, ¼.
    figure = figures.row_by_row([[1, 1], [1, -1]], ["<b>", "%{x}"], visits=2)
    names = [line.name for line in figure.data if line.name]
    assert names == ["%&#123;x}", "&lt;b&gt;", "primal", "dual"]
    assert figure.layout.annotations[-1].text.replace("<br>", " ").split() == [
        "▼",
        "primal",
        "0.25",
        "▲",
        "dual",
        "0.25",
        "gap",
        "0",
    ]
