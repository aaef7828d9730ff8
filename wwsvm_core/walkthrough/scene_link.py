"""The addresses of Margins and Row by row: ?preset=two&C=1, or ?points=1,2,circle;0,-1,square&offset=1"""

from collections.abc import Mapping
from urllib.parse import urlencode

from wwsvm_core.support.errors import InputError
from wwsvm_core.walkthrough.plane import read_plane_C, read_width
from wwsvm_core.walkthrough.point_sets import (
    CLASS_NAMES,
    FIRST_WIDTH,
    Point,
    PointSet,
    Scene,
    add_point,
    typed_point,
)


def write_scene(scene: Scene, presets: Mapping[str, PointSet], **more: object) -> str:
    """A query string. `more` holds what the page adds, such as its step."""
    preset = next((name for name, preset in presets.items() if preset.scene.points == scene.points), None)
    points = ";".join(f"{_write(x1)},{_write(x2)},{name}" for x1, x2, name in scene.points)
    source = {"preset": preset} if preset else {"points": points}
    model = {"C": _write(scene.C), "offset": int(scene.offset)}
    if scene.width is not None:
        model |= {"kernel": "rbf", "width": _write(scene.width)}
    elif preset and presets[preset].scene.width is not None:
        model["kernel"] = "linear"
    return urlencode({**source, **model, **more}, safe=",;")


def _write(number: float) -> str:
    return repr(number).removesuffix(".0")


def linked_preset(link: Mapping[str, str], presets: Mapping[str, PointSet]) -> PointSet:
    name = link.get("preset", next(iter(presets)))
    if name not in presets:
        raise InputError(f"Its preset must be one of {', '.join(presets)}.")
    return presets[name]


def read_scene(link: Mapping[str, str], preset: Scene) -> Scene:
    """What the link leaves out is as in `preset`."""
    offset = link.get("offset", str(int(preset.offset)))
    if offset not in ("0", "1"):
        raise InputError("Its offset must be 0 or 1.")
    points = _read_points(link["points"]) if "points" in link else preset.points
    return Scene(points, read_plane_C(link.get("C", preset.C)), offset == "1", _linked_width(link, preset))


def _linked_width(link: Mapping[str, str], preset: Scene) -> float | None:
    """A width alone asks for the kernel too."""
    kernel = link.get("kernel", "rbf" if "width" in link or preset.width else "linear")
    if kernel not in ("linear", "rbf"):
        raise InputError("Its kernel must be linear or rbf.")
    return read_width(link.get("width", preset.width or FIRST_WIDTH)) if kernel == "rbf" else None


def _read_points(text: str) -> tuple[Point, ...]:
    points: tuple[Point, ...] = ()
    for written in filter(None, text.split(";")):
        parts = written.split(",")
        if len(parts) != 3 or parts[2] not in CLASS_NAMES:
            raise InputError(
                f"Point {len(points) + 1} must be two numbers and a class, as in 1.5,-2,circle. "
                f"The classes are {', '.join(CLASS_NAMES)}."
            )
        points = add_point(points, typed_point(*parts))
    return points
