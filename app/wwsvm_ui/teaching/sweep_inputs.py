"""The Sweep page's row of controls."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from wwsvm_core.figures.sweep_player.player import Player
from wwsvm_core.subproblem.exact import read_whole_number
from wwsvm_core.subproblem.trace import Trace
from wwsvm_core.subproblem.trace_table import csv_table, latex_table
from wwsvm_core.walkthrough.exercises import exercise_sheet
from wwsvm_core.walkthrough.naming import file_stem
from wwsvm_core.walkthrough.presets import MAX_SEED, PRESETS
from wwsvm_ui.teaching.sweep_state import SweepState
from wwsvm_ui.widgets.downloads import download_button, file_name
from wwsvm_ui.widgets.fields import Binding, attribute, button, menu, symbol_field, text_field, toggle


def problem_inputs(sweep: SweepState) -> None:
    preset = Binding("sweep_preset", sweep.preset, sweep.open_preset)
    menu("Preset", preset, PRESETS, width=210, look="bare", placeholder="Choose a preset")
    symbol_field("v", Binding("sweep_v", sweep.v, lambda v: sweep.open(v, sweep.C)))
    symbol_field("C", Binding("sweep_C", sweep.C, lambda C: sweep.open(sweep.v, C)), width=130)
    with st.popover("Random"):
        text_field("Entries", attribute(sweep, "random_length"))
        text_field("Seed", attribute(sweep, "random_seed"))
        button("Draw v", sweep.draw_at_random)
    toggle("Decimals", attribute(sweep, "decimals"))


def sweep_downloads(sweep: SweepState, trace: Trace | None) -> None:
    """`trace` is None while v or C is refused."""

    def sheet() -> str:
        return exercise_sheet(read_whole_number(sweep.sheet_seed, "The seed", 0, MAX_SEED), sweep.decimals)

    def offer(trace: Trace, label: str, kind: str, ending: str, make: Callable[[], str]) -> None:
        download_button(label, f"{file_stem(kind, trace, sweep.decimals)}.{ending}", make)

    with st.popover("Download"):
        if trace:
            player = Player(trace, sweep.decimals, sweep.note)
            offer(trace, "This walkthrough, to use offline", "walkthrough", "html", player.to_html)
            offer(
                trace,
                "The trace as a LaTeX table",
                "trace",
                "tex",
                partial(latex_table, trace, sweep.decimals),
            )
            offer(trace, "The trace as CSV", "trace", "csv", partial(csv_table, trace, sweep.decimals))
            if not sweep.decimals:
                st.caption("A spreadsheet reads 3/5 as a date, so turn on Decimals for one.")
        seed = text_field("Seed of the exercise sheet", attribute(sweep, "sheet_seed"))
        numbers = "decimals" if sweep.decimals else "fractions"
        name = file_name("sweep-exercises", "seed", seed, numbers, ending="html")
        download_button("Exercise sheet with answers", name, sheet)
