"""Timing, and a row of the results."""

import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median

Clock = Callable[[], float]


@dataclass
class Row:
    name: str
    ratio: float | None  # None where it could not be measured here
    target: float
    at_least: bool  # a speed-up to reach, as against a cost to stay within
    detail: str
    is_sound: bool = True

    @property
    def met(self) -> bool:
        if self.ratio is None or not self.is_sound:
            return False
        return self.ratio >= self.target if self.at_least else self.ratio <= self.target


def say(words: str) -> None:
    print(words, file=sys.stderr, flush=True)


def timed_ms(act: Callable[[], object], clock: Clock = time.perf_counter) -> float:
    start = clock()
    act()
    return 1000 * (clock() - start)


def in_turn(
    acts: Sequence[Callable[[int], object]], rounds: int, warm_up: int = 2, clock: Clock = time.perf_counter
) -> list[float]:
    """The median time of each. They take turns, so that a noisy moment slows them alike."""
    times = [[timed_ms(lambda: act(index), clock) for act in acts] for index in range(warm_up + rounds)]  # noqa: B023
    return [median(column) for column in zip(*times[warm_up:], strict=True)]
