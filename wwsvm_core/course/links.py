"""A notebook links to the app at its usual address, and to other lessons by their files."""

import re
from collections.abc import Callable

from wwsvm_core.walkthrough.link import APP_ADDRESS

_LINK = re.compile(
    rf'href="(?:{re.escape(APP_ADDRESS)}/?(?P<page>\w*)(?P<query>\?[^"]*)?|(?P<lesson>\w+)\.ipynb)"'
    r'(?: target="_blank")?'
)


def redirect(markup: str, to_page: Callable[[str, str], str], to_lesson: Callable[[str], str]) -> str:
    """Point those links elsewhere. `to_page` gets a page's path, which is "" for Sweep, and "?query"."""

    def moved(link: re.Match[str]) -> str:
        address = to_lesson(link["lesson"]) if link["lesson"] else to_page(link["page"], link["query"] or "")
        return f'href="{address}"'

    return _LINK.sub(moved, markup)
