"""The figures of this run and of earlier ones, and how they are written."""

import json
from dataclasses import asdict, dataclass, field
from math import isnan, nan

from benchmarks.installing import WORK

RESULTS = WORK / "results.json"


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
    return "–" if isnan(value) else f"{value:{form}}{unit}"


def _rounded(value: float, unit: str) -> str:
    return number(value, ",.0f" if value >= 100 else ".1f" if value >= 10 else ".2f", f" {unit}")


def duration(seconds: float) -> str:
    return _rounded(seconds * 1000, "ms") if seconds < 1 else _rounded(seconds, "s")


def size(count: float) -> str:
    return _rounded(count / 1e3, "kB") if count < 1e6 else _rounded(count / 1e6, "MB")


def rate(bytes_a_second: float) -> str:
    return _rounded(bytes_a_second / 1e9, "GB/s")
