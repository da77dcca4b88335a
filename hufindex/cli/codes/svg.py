"""A code's tree as an SVG picture: the root on top, 0 to the left, and a column for each tip."""

from collections.abc import Iterator
from html import escape

from rich.cells import cell_len

from hufindex.cli.codes.labels import number_label, symbol_label
from hufindex.cli.codes.outline import Branch
from hufindex.cli.output.display import counted

DEFAULT_TIPS = 32

_LABEL_COLUMNS = 16
_CHARACTER_WIDTH = 8  # enough for the common monospace fonts at 13px
_LINE_HEIGHT = 17
_LEVEL_HEIGHT = 68
_PADDING = 7
_GAP = 10
_MARGIN = 20
_TOP = 56

_STYLE = """
text { font: 13px ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace; fill: #1f2933;
       text-anchor: middle; dominant-baseline: central; white-space: pre }
line { stroke: #9aa5b1; stroke-width: 1.5 }
circle, .paper { fill: #fff }
.caption { text-anchor: start }
.bit, .codeword { fill: #b44d12 }
.symbol { font-weight: bold }
.fork rect { fill: #f0f4f8; stroke: #829ab1; rx: 15px }
.leaf rect { fill: #dceefb; stroke: #186faf; rx: 4px }
.cut rect { fill: #fff; stroke: #829ab1; stroke-dasharray: 4 3; rx: 4px }
"""


class _Box:
    """A branch as it is drawn. `x` is its centre, `y` its top, and `lines` its text by CSS class."""

    def __init__(self, branch: Branch) -> None:
        weight = number_label(branch.weight)
        if branch.symbol is not None:
            self.kind = "leaf"
            symbol = symbol_label(branch.symbol, _LABEL_COLUMNS)
            self.lines = {"symbol": symbol, "count": weight, "codeword": branch.path}
        elif branch.is_cut:
            self.kind = "cut"
            self.lines = {
                "size": f"{branch.symbol_count:,} symbols",
                "count": weight,
                "codeword": f"{branch.path}…",
            }
        else:
            self.kind = "fork"
            self.lines = {"count": weight}
        self.width = max(2, *map(cell_len, self.lines.values())) * _CHARACTER_WIDTH + 2 * _PADDING
        self.height = len(self.lines) * _LINE_HEIGHT + 2 * _PADDING
        self.x = 0
        self.y = _TOP + len(branch.path) * _LEVEL_HEIGHT


def tree_svg(branches: list[Branch]) -> str:
    boxes = {branch.path: _Box(branch) for branch in branches}
    caption = _caption(branches)
    _place(boxes)
    right = max(box.x + box.width // 2 for box in boxes.values())
    width = max(right, _MARGIN + len(caption) * _CHARACTER_WIDTH) + _MARGIN
    height = max(box.y + box.height for box in boxes.values()) + _MARGIN
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
            f' viewBox="0 0 {width} {height}" role="img">',
            f"<title>{caption}</title>",
            f"<style>{_STYLE}</style>",
            f'<rect class="paper" width="{width}" height="{height}"/>',
            f'<text class="caption" x="{_MARGIN}" y="{_TOP // 2}">{caption}</text>',
            *(_edge(boxes[path[:-1]], box, path[-1]) for path, box in boxes.items() if path),
            *("".join(_node(box)) for box in boxes.values()),
            "</svg>\n",
        ]
    )


def _caption(branches: list[Branch]) -> str:
    cut = ", cut to its top" if any(branch.is_cut for branch in branches) else ""
    return f"Huffman tree of {counted(branches[0].symbol_count, 'symbol')}{cut}"


def _place(boxes: dict[str, _Box]) -> None:
    """Sets the tips side by side, and each fork midway between its children. `boxes` is in preorder."""
    narrowest_column = max(box.width for box in boxes.values() if box.kind == "fork")
    left = _MARGIN
    for box in boxes.values():
        if box.kind != "fork":
            column = max(box.width, narrowest_column)
            box.x = left + column // 2
            left += column + _GAP
    for path, box in reversed(boxes.items()):
        if children := [boxes[path + bit].x for bit in "01" if path + bit in boxes]:
            box.x = sum(children) // len(children)


def _edge(parent: _Box, child: _Box, bit: str) -> str:
    start = parent.y + parent.height
    x, y = (parent.x + child.x) // 2, (start + child.y) // 2
    return (
        f'<line x1="{parent.x}" y1="{start}" x2="{child.x}" y2="{child.y}"/>'
        f'<circle cx="{x}" cy="{y}" r="8"/><text class="bit" x="{x}" y="{y}">{bit}</text>'
    )


def _node(box: _Box) -> Iterator[str]:
    yield f'<g class="{box.kind}">'
    yield f'<rect x="{box.x - box.width // 2}" y="{box.y}" width="{box.width}" height="{box.height}"/>'
    for row, (role, line) in enumerate(box.lines.items()):
        y = box.y + _PADDING + row * _LINE_HEIGHT + _LINE_HEIGHT // 2
        yield f'<text class="{role}" x="{box.x}" y="{y}">{escape(line)}</text>'
    yield "</g>"
