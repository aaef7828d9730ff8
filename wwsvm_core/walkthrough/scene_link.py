"""The addresses of Margins and Row by row: ?preset=two&C=1, or ?points=1,2,circle;0,-1,square&offset=1"""

from collections.abc import Mapping
from urllib.parse import urlencode

from wwsvm_core.support.errors import InputError
from wwsvm_core.walkthrough.plane import read_plane_C
from wwsvm_core.walkthrough.point_sets import CLASS_NAMES, Point, PointSet, Scene, add_point, typed_point


def write_scene(scene: Scene, presets: Mapping[str, PointSet], **more: object) -> str:
    """A query string. `more` holds what the page adds, such as its step."""
    preset = next((name for name, preset in presets.items() if preset.scene.points == scene.points), None)
    points = ";".join(f"{_write(x1)},{_write(x2)},{name}" for x1, x2, name in scene.points)
    source = {"preset": preset} if preset else {"points": points}
    return urlencode({**source, "C": _write(scene.C), "offset": int(scene.offset), **more}, safe=",;")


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
    return Scene(points, read_plane_C(link.get("C", preset.C)), offset == "1")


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
