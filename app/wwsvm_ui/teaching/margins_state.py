"""What a visitor has on the Margins page."""

from collections.abc import Mapping
from functools import lru_cache

from wwsvm_core.subproblem.exact import read_whole_number
from wwsvm_core.walkthrough.comparison import Fit, compare
from wwsvm_core.walkthrough.plane import PlaneProblem
from wwsvm_core.walkthrough.point_sets import MARGIN_SETS, Point, PointSet, Scene
from wwsvm_core.walkthrough.scene_link import write_scene
from wwsvm_ui.teaching.sketch import Sketch


# A class follows one link, so the visitors share these.
@lru_cache(maxsize=64)
def fitted(scene: Scene) -> list[Fit]:
    return compare(PlaneProblem(scene.X, scene.y, scene.C, scene.offset, scene.width))


class MarginsState(Sketch):
    """`place` is the chosen point: the last that was added, clicked or dragged."""

    presets = MARGIN_SETS

    @property
    def query(self) -> str:
        chosen = {} if self.place is None else {"chosen": self.place}
        return write_scene(self.scene, self.presets, **chosen)

    @property
    def note(self) -> str:
        """The preset's, where it holds. That of a linear preset says nothing of kernels."""
        preset, scene = self.preset, self.scene
        if not preset or preset.scene.offset != scene.offset or (scene.width and not preset.scene.width):
            return ""
        return preset.note

    def first_place(self, preset: PointSet) -> int:
        return preset.chosen

    def linked_place(self, link: Mapping[str, str], scene: Scene, preset: PointSet) -> int | None:
        if "chosen" in link and scene.points:
            return read_whole_number(link["chosen"], "Its chosen point", 0, len(scene.points) - 1)
        return None if "points" in link else preset.chosen

    def change(self, scene: Scene, gesture: str = "") -> None:
        has_fewer_points = len(scene.points) < len(self.scene.points)
        super().change(scene, gesture)
        if has_fewer_points:
            self.place = None

    def append(self, point: Point) -> None:
        super().append(point)
        self.place = len(self.scene.points) - 1

    def grab(self, x1: float, x2: float) -> None:
        super().grab(x1, x2)
        if self.held is not None:
            self.place = self.held
