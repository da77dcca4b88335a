"""A code's tree in box-drawing characters."""

from collections.abc import Iterator

from hufindex.cli.codes.labels import number_label, symbol_label
from hufindex.cli.codes.outline import Branch
from hufindex.cli.output.display import counted

# Below a 0 branch, the line runs on down to its sibling.
_INDENTS = str.maketrans({"0": "│    ", "1": "     "})


def tree_lines(branches: list[Branch]) -> Iterator[str]:
    root, *descendants = branches
    yield _describe(root)
    for branch in descendants:
        above, bit = branch.path[:-1], branch.path[-1]
        corner = "├" if bit == "0" and root.symbol_count > 1 else "└"
        yield f"{above.translate(_INDENTS)}{corner}─{bit}─ {_describe(branch)}"


def _describe(branch: Branch) -> str:
    weight = number_label(branch.weight)
    if branch.symbol is not None:
        return f"{symbol_label(branch.symbol)}:{weight}  = {branch.path}"
    return f"{weight}  … {counted(branch.symbol_count, 'symbol')}" if branch.is_cut else weight
