"""What a visitor has on the Row by row page: their points, and how far training has come on them."""

from collections import deque
from dataclasses import dataclass, field

from wwsvm_core.walkthrough.descent import MAX_POINTS, Descent
from wwsvm_core.walkthrough.point_sets import (
    CLASS_NAMES,
    POINT_SETS,
    Point,
    add_point,
    clicked_point,
    typed_point,
)

Points = tuple[Point, ...]
_FIRST_POINTS = next(iter(POINT_SETS.values()))


@dataclass
class RowsState:
    points: Points = _FIRST_POINTS
    C: str = "1"
    offset: bool = False
    count: int = 0  # Of the rows visited so far.
    new_class: str = CLASS_NAMES[0]
    x1: str = "1"
    x2: str = "1"
    earlier: deque[tuple[Points, int]] = field(default_factory=lambda: deque(maxlen=2 * MAX_POINTS))
    _descent: Descent | None = None

    @property
    def X(self) -> list[tuple[float, float]]:
        return [(x1, x2) for x1, x2, _ in self.points]

    @property
    def labels(self) -> list[str]:
        return [label for _, _, label in self.points]

    def descent(self) -> Descent:
        if self._descent is None:
            self._descent = Descent(self.X, self.labels, self.C, self.offset)
        return self._descent

    def edit(self, name: str, value: object) -> None:
        """Other points, another C or the offset restart training."""
        setattr(self, name, value)
        self.count, self._descent = 0, None

    def set_points(self, points: Points) -> None:
        if points != self.points:
            self.earlier.append((self.points, self.count))
            self.edit("points", points)

    def undo(self) -> None:
        if self.earlier:
            points, count = self.earlier.pop()
            self.edit("points", points)
            self.count = count

    def add_clicked(self, x1: float, x2: float) -> None:
        self.set_points(add_point(self.points, clicked_point(x1, x2, self.new_class)))

    def add_typed(self) -> None:
        self.set_points(add_point(self.points, typed_point(self.x1, self.x2, self.new_class)))

    def move(self, rows: int) -> None:
        self.count = min(max(self.count + rows, 0), self.descent().max_visits)

    def finish_epoch(self) -> None:
        self.move(self.descent().end_of_epoch(self.count) - self.count)
