"""The figures of this run and of earlier ones, and how they are written."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from math import isnan, nan

from benchmarks.installing import WORK

RESULTS = WORK / "results.json"
UNMEASURED = "–"


@dataclass
class Results:
    machine: dict[str, str] = field(default_factory=dict)
    figures: dict[str, dict[str, dict[str, float]]] = field(default_factory=dict)

    @classmethod
    def load(cls) -> "Results":
        return cls(**json.loads(RESULTS.read_text())) if RESULTS.exists() else cls()

    def save(self) -> None:
        draft = RESULTS.with_suffix(".part")
        draft.write_text(json.dumps(asdict(self), indent=1))
        draft.replace(RESULTS)

    def get(self, section: str, folder: str, name: str) -> float:
        """NaN if it was not measured, and so is whatever is worked out from it."""
        return self.figures.get(section, {}).get(folder, {}).get(name, nan)


def number(value: float, form: str, unit: str = "") -> str:
    return UNMEASURED if isnan(value) else f"{value:{form}}{unit}"


def _rounded(value: float, unit: str) -> str:
    return number(value, ",.0f" if value >= 100 else ".1f" if value >= 10 else ".2f", f" {unit}")


def duration(seconds: float) -> str:
    return _rounded(seconds * 1000, "ms") if seconds < 1 else _rounded(seconds, "s")


def size(count: float) -> str:
    return _rounded(count / 1e3, "kB") if count < 1e6 else _rounded(count / 1e6, "MB")


def rate(bytes_a_second: float) -> str:
    return _rounded(bytes_a_second / 1e9, "GB/s")


@dataclass(frozen=True)
class Target:
    """`ours` over `theirs` is at most `limit`; for a speed-up, `theirs` over `ours` is at least that."""

    what: str
    against: str
    ours: float
    theirs: float
    limit: float | None = None  # None where the peer is only there to compare with
    show: Callable[[float], str] = duration
    is_speedup: bool = False

    @property
    def ratio(self) -> float:
        return self.theirs / self.ours if self.is_speedup else self.ours / self.theirs

    def row(self) -> list[str]:
        ratio = number(self.ratio, ".3f" if self.ratio < 1.1 else ".2f")
        figures = [self.what, self.show(self.ours), self.against, self.show(self.theirs), ratio]
        if self.limit is None:
            return [*figures, "", ""]
        held = self.ratio >= self.limit if self.is_speedup else self.ratio <= self.limit
        target = f"at least {self.limit:g} times as fast" if self.is_speedup else f"at most {self.limit:g}"
        return [*figures, target, "yes" if held else "**no**"]
