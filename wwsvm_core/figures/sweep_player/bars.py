"""The sorted v as bars under the window [γ, γ + C]."""

from fractions import Fraction
from functools import partial

from wwsvm_core.figures.sweep_player.drawing import (
    LETTER,
    Columns,
    Frame,
    Scale,
    as_float,
    line,
    moved,
    picture,
    slot,
    tag,
    text,
    tick_label,
)
from wwsvm_core.subproblem.exact import Writer, write_decimal
from wwsvm_core.subproblem.trace import Trace
from wwsvm_core.walkthrough.moments import Moment

WIDTH, HEIGHT = 520, 316
LEFT, RIGHT, TOP, BOTTOM = 44, 424, 24, 226
INDEX_ROW, V_ROW, SET_ROW, B_ROW = 247, 265, 272, 309
LABEL_GAP = 17
MAX_LABELS = int((RIGHT - LEFT) / LETTER)  # Beyond it, not even one digit fits.
SETS = {"at-c": ("at C", "C"), "middle": ("middle", "m"), "at-zero": ("at 0", "0")}


class Bars:
    def __init__(self, trace: Trace, write: Writer) -> None:
        self.trace, self.write = trace, write
        self.rank = {j: rank for rank, j in enumerate(trace.order)}
        entered = sum(step.event == "entry" for step in trace.steps)
        # The last check also looks at the first bar that stays at 0.
        self.x = Columns.favouring(min(entered + 1, len(trace.v)), len(trace.v), LEFT, RIGHT, narrowest=16)
        self.C = as_float(trace.C)
        largest, smallest = as_float(max(trace.v)), as_float(min(trace.v))
        # A huge C, or entries far below 0, must not flatten the bars that the sweep meets.
        size = largest if largest > 0 else max(-smallest, self.C)
        self.start = max(largest, 0) + 0.1 * size
        low = max(min(smallest, 0), -size) - 0.05 * size
        self.y = Scale(low, self.start + min(self.C, 0.35 * size), BOTTOM, TOP)

    def _fits(self, labels: list[str]) -> bool:
        return max(map(len, labels)) * LETTER <= self.x.pitch - 1

    def _bars(self) -> str:
        turns: dict[int, list[str]] = {j: [] for j in self.trace.order}
        for t, step in enumerate(self.trace.steps, 1):
            turns[step.index].append(str(t))
        zero, bars = self.y(0), []
        for rank, j in enumerate(self.trace.order):
            room = self.x.width(rank)
            width = round(min(0.72 * room, 64), 2) if room > 4 else room
            tip, x = self.y.inside(self.trace.v[j]), round(self.x(rank + 0.5) - width / 2, 2)
            top, height = min(tip, zero), round(max(abs(tip - zero), 1.5), 1)
            parts = tag("title", f"j = {j + 1}: v = {self.write(self.trace.v[j])}")
            parts += tag("rect", "", "body", x=x, width=width, y=top, height=height)
            parts += tag("rect", "", "grip", x=x, width=width, y=round(top - 12, 1), height=height + 24)
            bars.append(tag("g", parts, "bar", data_index=j, data_turns=" ".join(turns[j])))
        return "".join(bars)

    def _row(self, values: tuple[Fraction, ...], y: int) -> str:
        """A label under each bar, or nothing if even short ones would collide."""
        for write in (self.write, partial(write_decimal, digits=3), partial(write_decimal, digits=2)):
            labels = [write(values[j]) for j in self.trace.order[: min(self.x.wide, MAX_LABELS)]]
            if self._fits(labels):
                return "".join(text(label, self.x(rank + 0.5), y) for rank, label in enumerate(labels))
        return ""

    def _rows(self) -> list[str]:
        order, v, centre = self.trace.order, self.trace.v, (LEFT + RIGHT) / 2
        names = {"j": INDEX_ROW, "v": V_ROW, "b": B_ROW}
        rows = [text(name, LEFT - 8, y, "end quiet") for name, y in names.items()]
        indices = [str(j + 1) for j in order[: self.x.wide]]
        if self._fits(indices):
            rows += [text(index, self.x(rank + 0.5), INDEX_ROW) for rank, index in enumerate(indices)]
        else:
            rows.append(slot("moving_index", "text", y=INDEX_ROW))
        if rest := len(v) - self.x.wide:
            rows.append(text(f"{rest:,} more", (self.x(self.x.wide) + RIGHT) / 2, INDEX_ROW, "quiet"))
        span = f"{len(v):,} entries, from {write_decimal(max(v), 3)} down to {write_decimal(min(v), 3)}"
        rows.append(self._row(v, V_ROW) or text(span, centre, V_ROW))
        if as_float(min(v)) < self.y.low:
            rows.append(text("bars cut off", RIGHT + 6, BOTTOM, "start quiet"))
        above = f"{sum(b > 0 for b in self.trace.b):,} above 0: see the certificate"
        known = self._row(self.trace.b, B_ROW) or text(above, centre, B_ROW)
        unknown = text("known at the halt", centre, B_ROW, "quiet")
        rows += [tag("g", known, "at-end strong"), tag("g", unknown, "before-end")]
        for name in SETS:
            rows.append(slot(name, "rect", f"set {name}", y=SET_ROW, height=20, rx=3))
            rows.append(slot(f"{name}_label", "text", f"set-label {name}", y=SET_ROW + 15))
        return rows

    def draw(self) -> str:
        across: Frame = {"x": LEFT, "width": RIGHT - LEFT}
        parts = [text("Sorted v under the window [γ, γ + C]", 0, 14, "title start"), self._bars()]
        # What lies outside the window is veiled, so the solid part of a bar is clip(v − γ, 0, C).
        parts += [slot("above", "rect", "veil", y=TOP, **across), slot("below", "rect", "veil", **across)]
        parts.append(slot("window", "rect", "window", **across))
        for y, label in self.y.ticks(6):
            parts += [line(LEFT, y, RIGHT, y, "axis" if label == "0" else "grid")]
            parts += [tick_label(label, LEFT, y)]
        parts += [
            slot("floor", "g", "moves", line(LEFT, 0, RIGHT + 3, 0, "position")),
            slot("guess", "g", "moves", line(LEFT, 0, RIGHT + 3, 0, "candidate")),
            slot("top_label", "text", "moves start quiet", "γ + C"),
            slot("floor_label", "text", "moves start strong"),
            slot("guess_label", "text", "moves start strong hat"),
            slot("pointer", "path", "moves pointer", d="M-5,5L0,-3L5,5Z"),
            *self._rows(),
            tag("text", "", "dragged halo strong"),
        ]
        return picture("bars", WIDTH, HEIGHT, "The sorted entries of v as bars, under the window", parts)

    def drag_stops(self) -> dict[str, object]:
        """The heights that a dragged bar snaps to, each with its value."""
        return {"zero": self.y(0), "stops": self.y.ticks(100)}

    def frame(self, moment: Moment) -> Frame:
        gamma = self.start if moment.position is None else as_float(moment.position)
        floor, top = self.y.inside(gamma), self.y.inside(gamma + self.C)
        guess = self.y.inside(moment.step.candidate) if moment.step else floor
        label = "+∞" if moment.position is None else self.write(moment.position)
        moving = moment.step is not None and not moment.done
        x = self.x(self.rank[moment.step.index] + 0.5) if moment.step else LEFT
        # A candidate is never above the sweep's position, so its label gives way downwards.
        guess_label = moved(RIGHT + 6, max(guess, floor + LABEL_GAP) + 5, moment.step is not None)
        frame: Frame = {
            "above": {"height": round(top - TOP, 1)},
            "window": {"y": top, "height": round(floor - top, 1)},
            "below": {"y": floor, "height": round(BOTTOM + 2 - floor, 1)},
            "floor": moved(0, floor),
            "guess": moved(0, guess, moment.step is not None),
            "top_label": moved(RIGHT + 6, min(top, floor - LABEL_GAP) + 5, gamma + self.C <= self.y.high),
            "floor_label": moved(RIGHT + 6, floor + 5) | {"content": f"γ = {label}"},
            "guess_label": guess_label,
            "pointer": moved(x, BOTTOM + 3, moving),
            "moving_index": {"x": x, "content": moment.step.index + 1 if moment.step and moving else ""},
        }
        if moment.step:
            guess_label["content"] = f"γ̂ = {self.write(moment.step.candidate)}"
        n_u, n_m = moment.sets
        edges = (0, n_u, n_u + n_m, len(self.trace.v))
        for (name, labels), first, last in zip(SETS.items(), edges, edges[1:], strict=False):
            width = round(self.x(last) - self.x(first), 1)
            label = next((label for label in labels if len(label) * LETTER + 2 <= width), "")
            frame[name] = {"x": self.x(first), "width": width}
            frame[f"{name}_label"] = {"x": round(self.x(first) + width / 2, 1), "content": label}
        return frame
