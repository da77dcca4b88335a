"""Size against search time, as an SVG."""

from dataclasses import dataclass
from math import ceil, floor, log10

from benchmarks.results import Results, duration
from benchmarks.workloads import QUERIES

_WIDTH, _HEIGHT = 760, 440
_LEFT, _RIGHT, _TOP, _BOTTOM = 76, 730, 62, 384
_LINE, _CHARACTER = 16, 7
_INK, _GRID, _OURS = "#3d444d", "#e1e4e8", "#c2410c"


@dataclass(frozen=True)
class Point:
    name: str
    percent: float
    seconds: float


def _points(results: Results, folder: str) -> list[Point]:
    """A tool's size is all that must be kept to search and to get the text back."""
    whole = results.get("build", folder, "bytes")

    def point(name: str, searcher: str, builder: str | None, originals: int = 0) -> Point:
        share = 100 * results.get("build", folder, f"size {builder}") / whole if builder else 0
        return Point(name, originals + share, results.get("search", folder, f"rare {searcher}"))

    return [
        point("hufindex", "hufindex", "hufindex"),
        point("rg -z, .tar.zst", "rg -z", "zstd"),
        point("rg, folder", "rg", None, originals=100),
        point("csearch and folder", "csearch", "csearch", originals=100),
        point("SQLite FTS5", "FTS5", "FTS5"),
        point("tantivy", "tantivy", "tantivy"),
    ]


class _Axes:
    def __init__(self, shown: list[Point]) -> None:
        self.widest = 25 * ceil(max(point.percent for point in shown) / 25 + 0.2)
        self.lowest = floor(log10(min(point.seconds for point in shown) / 1.3))
        self.highest = ceil(log10(max(point.seconds for point in shown)))

    def x(self, percent: float) -> int:
        return round(_LEFT + (_RIGHT - _LEFT) * percent / self.widest)

    def y(self, seconds: float) -> int:
        return round(
            _BOTTOM - (_BOTTOM - _TOP) * (log10(seconds) - self.lowest) / (self.highest - self.lowest)
        )


def _text(x: int, y: int, words: str, anchor: str = "middle", style: str = "") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" {style}>{words}</text>'


def _grid(axes: _Axes) -> list[str]:
    parts = []
    for percent in range(0, axes.widest + 1, 25):
        x = axes.x(percent)
        parts += [
            f'<path d="M{x} {_TOP}V{_BOTTOM}" stroke="{_GRID}"/>',
            _text(x, _BOTTOM + 18, f"{percent}%"),
        ]
    for power in range(axes.lowest, axes.highest + 1):
        y = axes.y(10.0**power)
        label = f"{10**power} s" if power >= 0 else f"{10 ** (power + 3)} ms"
        parts += [
            f'<path d="M{_LEFT} {y}H{_RIGHT}" stroke="{_GRID}"/>',
            _text(_LEFT - 8, y + 4, label, "end"),
        ]
    return parts


def _marks(axes: _Axes, shown: list[Point]) -> list[str]:
    """Each label is centred above its dot, or below it if that place is taken."""
    parts = []
    taken = [(axes.x(point.percent), axes.y(point.seconds) + 4, 6) for point in shown]
    for point in shown:
        x, y = axes.x(point.percent), axes.y(point.seconds)
        words = f"{point.name}: {duration(point.seconds)}"
        reach = len(words) * _CHARACTER // 2
        centre = min(max(x, _LEFT + reach), _WIDTH - reach)
        near = [other_y for other_x, other_y, other in taken if abs(other_x - centre) < reach + other]
        places = (y - _LINE + 4, y + _LINE + 4, y - 2 * _LINE + 4, y + 2 * _LINE + 4)
        line = next((at for at in places if all(abs(at - other) >= _LINE for other in near)), places[0])
        taken.append((centre, line, reach))
        style = f'fill="{_OURS}" font-weight="bold"' if point.name == "hufindex" else ""
        parts += [f'<circle cx="{x}" cy="{y}" r="5" {style}/>', _text(centre, line, words, style=style)]
    return parts


def draw(results: Results, folder: str) -> str:
    shown = _points(results, folder)
    axes = _Axes(shown)
    title = f"Size against the time to find “{QUERIES[folder]['rare']}” in the {folder} corpus"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" width="{_WIDTH}" '
        f'font-family="sans-serif" font-size="13" fill="{_INK}" role="img">',
        f"<title>{title}</title>",
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="#fff"/>',
        _text(_LEFT, 24, title, "start", 'font-size="16" font-weight="bold"'),
        _text(_LEFT, 43, "Whole process, warm cache, logarithmic time. Lower left is better.", "start"),
        _text((_LEFT + _RIGHT) // 2, _HEIGHT - 14, "Bytes kept on disk, as a share of the folder"),
        *_grid(axes),
        *_marks(axes, shown),
        "</svg>\n",
    ]
    return "\n".join(parts)
