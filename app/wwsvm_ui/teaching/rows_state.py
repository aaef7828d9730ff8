"""What a visitor has on the Row by row page: their points, and how far training has come on them."""

from collections.abc import Mapping

from wwsvm_core.subproblem.exact import read_whole_number
from wwsvm_core.walkthrough.descent import MAX_VISITS, Descent
from wwsvm_core.walkthrough.point_sets import ROW_SETS, PointSet, Scene
from wwsvm_core.walkthrough.scene_link import write_scene
from wwsvm_ui.teaching.sketch import Sketch


class RowsState(Sketch):
    """`place` counts the visits to rows, or is None at the optimum. A change to the scene keeps it."""

    presets = ROW_SETS

    def __init__(self) -> None:
        super().__init__()
        self.playing = False
        self._trained: tuple[Scene, Descent] | None = None

    @property
    def descent(self) -> Descent:
        scene = self.scene
        if self._trained is None or self._trained[0] != scene:
            self._trained = scene, Descent(scene.X, scene.y, scene.C, scene.offset, width=scene.width)
        return self._trained[1]

    @property
    def count(self) -> int:
        last = self.descent.max_visits
        return self.descent.until_closed(0, last) if self.place is None else min(self.place, last)

    @property
    def query(self) -> str:
        return write_scene(self.scene, self.presets, step="optimum" if self.place is None else self.place)

    def first_place(self, preset: PointSet) -> int:
        return 0

    def linked_place(self, link: Mapping[str, str], scene: Scene, preset: PointSet) -> int | None:
        step = link.get("step", "0")
        return None if step == "optimum" else read_whole_number(step, "Its step", 0, MAX_VISITS)

    def change(self, scene: Scene, gesture: str = "") -> None:
        super().change(scene, gesture)
        self.playing = False

    def clear(self) -> None:
        super().clear()
        self.go_to(0)

    def go_to(self, place: int | None) -> None:
        self.place, self.playing = place, False

    def step(self, rows: int) -> None:
        self.go_to(min(max(self.count + rows, 0), self.descent.max_visits))

    def play(self) -> None:
        if self._has_ended():
            self.place = 0
        self.playing = True

    def pause(self) -> None:
        self.playing = False

    def tick(self) -> None:
        """The first epoch plays row by row. The gap may take a hundred more, so each of those is one step."""
        if not self.playing:
            return
        self.playing = False  # It stays so if the points cannot be trained on.
        descent, count = self.descent, self.count
        stop = count + 1 if count < descent.n else descent.end_of_epoch(count)
        self.place = descent.until_closed(count, min(stop, descent.max_visits))
        self.playing = not self._has_ended()

    def _has_ended(self) -> bool:
        visits = self.descent.visits(self.count)
        return len(visits) == self.descent.max_visits or (bool(visits) and visits[-1].gap_is_closed)
