"""The player's sources, and `figures.race`."""

import html
import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from string import Template
from typing import TYPE_CHECKING

import pandas as pd

from wwsvm_core.figures import style
from wwsvm_core.figures.race_player.updates import Recording, race_update

if TYPE_CHECKING:
    from wwsvm_core.experiments.racing import Race

_SCRIPTS = ("tracks.js", "playback.js", "chart.js", "names.js", "pictures.js", "player.js")


@cache
def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def race_script() -> str:
    """One JavaScript module, which defines `mountRace`."""
    return "\n".join([f"const RACE_MARKUP = {_as_script(_asset('player.html'))};", *map(_asset, _SCRIPTS)])


def race_style() -> str:
    colours = f"--muted: {style.MUTED}; --grid: {style.GRID}; --live: {style.HOLDS};"
    return f".race {{ {colours} }}\n{_asset('player.css')}"


def _as_script(value: object) -> str:
    """With no "<" in it, a solver's name cannot end the script element."""
    return json.dumps(value, ensure_ascii=False).replace("<", "\\u003c")


@dataclass(frozen=True, repr=False)
class Replay:
    _recording: Recording

    def to_html(self) -> str:
        """A whole page that needs no server and no network."""
        return Template(_asset("page.html")).substitute(
            style=race_style(), script=race_script(), message=_as_script(race_update(self._recording))
        )

    def _repr_html_(self) -> str:
        frame = 'title="The race" style="width: 100%; height: 460px; border: 0"'
        return f'<iframe {frame} srcdoc="{html.escape(self.to_html())}"></iframe>'

    def __repr__(self) -> str:
        return f"<Replay: {self._recording.verdict or ', '.join(self._recording.tracks)}>"


def race(contest: "Race | pd.DataFrame") -> Replay:
    """The Train page's replay of a race, or of any history, for a notebook. `.to_html()` is a page."""
    # Asking for the class itself would import the solvers, which a history does not need.
    if isinstance(contest, pd.DataFrame) or not hasattr(contest, "standings"):
        return Replay(Recording.of(contest))
    return Replay(Recording.of_race(contest))
