"""A lesson is a notebook. This reads its cells and their tags; docs/course.md gives the conventions."""

import json
import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from wwsvm_core.course.parameters import Answer, Parameter, read_parameter
from wwsvm_core.course.program import Program
from wwsvm_core.support.locations import LESSON_FOLDER

_BLANK = re.compile(r"(?:#.*\n)*(\w+) = \.\.\.(?: +#.*)?")
_PYTHON_BLOCK = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Cell:
    source: str


class Prose(Cell):
    pass


@dataclass(frozen=True, eq=False)
class Parameters(Cell):
    parameters: list[Parameter]


@dataclass(frozen=True, eq=False)
class Code(Cell):
    program: Program
    folded: bool


@dataclass(frozen=True, eq=False)
class Exercise(Cell):
    """An exercise cell with its check. The cells below it see the solution, which `check` runs with too.

    If the answer is a value, `trial` is the same check with `answer` in the solution's place.
    """

    check: Program
    answer: Answer | None
    trial: Program | None


@dataclass(frozen=True, eq=False)
class Lesson:
    path: Path
    title: str
    summary: str  # Markdown
    cells: list[Cell]

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def programs(self) -> list[Program]:
        return [cell.program for cell in self.cells if isinstance(cell, Code)]


def solution_code(solution: str) -> str:
    """The code in a solution's Markdown, which takes the place of the exercise cell."""
    (code,) = _PYTHON_BLOCK.findall(solution)
    return code


def read_lesson(path: Path) -> Lesson:
    stored = json.loads(path.read_text("utf-8"))["cells"]
    sources = ["".join(cell["source"]).strip() for cell in stored]
    tags = [{cell["cell_type"], *cell["metadata"].get("tags", [])} for cell in stored]
    above: dict[str, Program | Parameter] = {}

    def define(number: int, source: str) -> Program:
        program = Program.of(source, f"{path.name}, cell {number + 1}", above, "heavy" in tags[number])
        above.update(dict.fromkeys(program.defines, program))
        return program

    def next_tagged(tag: str, start: int) -> int:
        return next(number for number in range(start, len(stored)) if tag in tags[number])

    def exercise(number: int) -> Exercise:
        define(number, solution_code(sources[next_tagged("solution", number)]))
        check_number = next_tagged("check", number)
        check = define(check_number, sources[check_number])
        if not (blank := _BLANK.fullmatch(sources[number])):
            return Exercise(sources[number], check, None, None)
        answer = Answer(blank[1], "Your answer", "")
        return Exercise(
            sources[number], check, answer, replace(check, inputs={**check.inputs, blank[1]: answer})
        )

    cells: list[Cell] = []
    for number, source in enumerate(sources):
        if "code" not in tags[number]:
            cells.append(Prose(source))
        elif "parameters" in tags[number]:
            parameters = [read_parameter(line) for line in source.splitlines() if line[:1] not in ("", "#")]
            above.update({parameter.name: parameter for parameter in parameters})
            cells.append(Parameters(source, parameters))
        elif "exercise" in tags[number]:
            cells.append(exercise(number))
        elif "check" not in tags[number]:
            cells.append(Code(source, define(number, source), "folded" in tags[number]))
    heading, summary, *_ = sources[0].split("\n\n")
    return Lesson(path, heading.removeprefix("# "), summary, cells)


def lesson_files() -> list[Path]:
    """In the order of the numbers that their names start with."""
    return sorted(LESSON_FOLDER.glob("[0-9]*_*.ipynb"), key=lambda path: int(path.name.partition("_")[0]))


@cache
def all_lessons() -> dict[str, Lesson]:
    return {path.stem: read_lesson(path) for path in lesson_files()}
