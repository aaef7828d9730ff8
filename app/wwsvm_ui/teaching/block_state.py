"""What a visitor has on the One block page."""

from dataclasses import dataclass
from fractions import Fraction

from wwsvm_core.subproblem.exact import read_C, read_vector, read_whole_number
from wwsvm_core.support.errors import InputError
from wwsvm_core.walkthrough.block_race import BlockRace, race_block, random_block, write_start
from wwsvm_core.walkthrough.presets import MAX_SEED


@dataclass
class BlockState:
    many_classes: bool = False
    v: str = "1.7, 1.1"
    C: str = "1"
    typed_start: str = ""
    # Unless a start is typed, it keeps its place in the box when C changes.
    start_shares: tuple[Fraction, ...] = (Fraction(1, 20), Fraction(19, 20))
    steps_shown: int | None = None  # None shows them all.
    k: int = 100
    seed: str = "0"

    @property
    def start(self) -> str:
        try:
            return self.typed_start.strip() or write_start(self.start_shares, self.C)
        except InputError:
            return ""  # The race says what is wrong with C.

    def race(self) -> BlockRace:
        if self.many_classes:
            seed = read_whole_number(self.seed, "The seed", 0, MAX_SEED)
            return race_block(random_block(self.k, seed), self.C)
        if (entries := len(read_vector(self.v))) != 2:
            raise InputError(f"Three classes give v two entries, one for each axis. This v has {entries}.")
        return race_block(self.v, self.C, self.start)

    def edit(self, name: str, text: str) -> None:
        """Another problem or start shows its whole path."""
        setattr(self, name, text)
        self.steps_shown = None

    def start_at(self, *point: float) -> None:
        C = read_C(self.C)
        self.start_shares = tuple(min(max(Fraction(f"{b:.3g}") / C, Fraction(0)), Fraction(1)) for b in point)
        self.edit("typed_start", "")

    def move(self, steps: int) -> None:
        last = self.race().steps
        shown = last if self.steps_shown is None else self.steps_shown
        self.steps_shown = max(shown + steps, 0) % (last + 1)  # Forwards from the end starts again.
