"""A page whose address always describes what it shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol
from uuid import uuid4

import streamlit as st

from wwsvm_ui.visit.channel import on_event
from wwsvm_ui.visit.scripts import browser_component
from wwsvm_ui.visit.visit import current_visit, visitors

_component = browser_component(
    "address", Path(__file__).with_suffix(".js").read_text("utf-8"), ".st-key-address { position: absolute; }"
)


class Linkable(Protocol):
    @property
    def query(self) -> str: ...
    def open_link(self, link: Mapping[str, str]) -> None: ...


@dataclass
class _Addresses:
    identity: str = field(default_factory=lambda: uuid4().hex)  # A new visit knows no earlier address.
    first_links: dict[str, dict[str, str]] = field(default_factory=dict)


def address(page: str, state: Linkable) -> None:
    """Call it before `state` is shown. `page` is the last part of the page's path."""
    addresses, event = visitors(_Addresses), f"link_{page}"
    # The server reads the first link itself, so that no other picture comes before it.
    if page not in addresses.first_links:
        addresses.first_links[page] = link = st.query_params.to_dict()
        if link:
            state.open_link(link)
    on_event(event, state.open_link)
    data = {"page": page, "event": event, "query": state.query, "received": current_visit().last_event}
    data |= {"identity": addresses.identity, "firstLink": addresses.first_links[page]}
    _component(key="address", data=data)
