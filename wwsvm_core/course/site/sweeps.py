"""What the site's Sweep page shows. Pyodide runs this in the browser too, so it must not need NumPy."""

import json
from typing import Any

from wwsvm_core.figures.sweep_player.player import MAX_BARS, player_content
from wwsvm_core.subproblem.exact import comma_caution, read_vector, split_numbers
from wwsvm_core.subproblem.trace import trace_sweep
from wwsvm_core.support.errors import InputError
from wwsvm_core.walkthrough.link import read_v, write_query
from wwsvm_core.walkthrough.presets import PRESETS


def describe_sweep(v: str, C: str) -> dict[str, Any]:
    trace = trace_sweep(read_vector(v, max_entries=MAX_BARS), C)
    name = next((name for name, preset in PRESETS.items() if (preset.v, preset.C) == (v, C)), "")
    note = PRESETS[name].lesson if name else comma_caution(v)
    return {
        "v": v,
        "C": C,
        "preset": name,
        "query": write_query(v, C),
        "fractions": player_content(trace, False, note),
        "decimals": player_content(trace, True, note),
    }


def answer(request_json: str) -> str:
    """A request has v and C as text. It may say that they come from a `link`, or that a bar was `dragged`."""
    request = json.loads(request_json)
    v = read_v(request["v"]) if request.get("link") else request["v"]
    try:
        if dragged := request.get("dragged"):
            entries = split_numbers(v)
            entries[dragged["index"] : dragged["index"] + 1] = split_numbers(dragged["value"])
            v = ", ".join(entries)
        return json.dumps(describe_sweep(v, request["C"]))
    except InputError as error:
        return json.dumps({"v": v, "C": request["C"], "refusal": str(error)})
