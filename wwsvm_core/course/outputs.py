"""What a cell shows: the same things as in Jupyter, as HTML or as a Plotly figure's JSON."""

import html
import re
from typing import Any, NamedTuple

from wwsvm_core.walkthrough.link import APP_ADDRESS

_ADDRESS = re.compile(re.escape(APP_ADDRESS) + r"\S*[\w/]")


class Output(NamedTuple):
    html: str = ""
    figure: str = ""


def _text_html(text: str) -> str:
    linked = _ADDRESS.sub(r'<a href="\g<0>">\g<0></a>', html.escape(text.rstrip(), quote=False))
    return f"<pre>{linked}</pre>" if linked else ""


def refusal(message: str) -> Output:
    return Output(f'<p class="refusal" role="alert">{html.escape(message)}</p>')


def output_of(printed: str, value: Any) -> Output:
    """`value` is that of the cell's last expression."""
    text = _text_html(printed)
    if value is None:
        return Output(text)
    if hasattr(value, "to_plotly_json"):
        return Output(text, value.to_json(validate=False))
    if hasattr(value, "_repr_html_"):
        return Output(text + value._repr_html_())
    return Output(text + _text_html(repr(value)))
