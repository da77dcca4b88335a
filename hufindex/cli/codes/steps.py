"""The priority queue at each merge, as text and as JSON."""

from collections.abc import Iterator, Mapping

from hufindex.cli.codes.labels import number_label, symbol_label
from hufindex.cli.codes.table import json_number
from hufindex.huffman import Leaf, Node, Weight, merge_steps

# Whole queues would make the output grow with the square of the vocabulary.
NODES_SHOWN = 32


def step_lines(weights: Mapping[str, Weight]) -> Iterator[str]:
    """A merged node goes by the number of the step that made it: (3):30."""
    if len(weights) == 1:
        yield "One symbol: there is nothing to merge."
    labels: dict[Node[str], str] = {}
    width = len(f"({len(weights) - 1})")
    for number, step in enumerate(merge_steps(weights, NODES_SHOWN), 1):
        for node in step.queue:
            if isinstance(node, Leaf) and node not in labels:
                labels[node] = f"{symbol_label(node.symbol)}:{number_label(node.weight)}"
        labels[step.merged] = f"({number}):{number_label(step.merged.weight)}"
        queue = [labels[node] for node in step.queue]
        if hidden := len(weights) - number + 1 - len(queue):
            queue.append(f"… {hidden:,} more")
        yield f"{f'({number})':>{width}} queue  {'  '.join(queue)}"
        yield f"{'':>{width}} merge  {queue[0]} + {queue[1]} → {labels[step.merged]}"


def steps_as_json(weights: Mapping[str, Weight]) -> Iterator[dict[str, object]]:
    made_by: dict[Node[str], int] = {}

    def describe(node: Node[str]) -> dict[str, object]:
        origin = {"symbol": node.symbol} if isinstance(node, Leaf) else {"step": made_by[node]}
        return {**origin, "count": json_number(node.weight)}

    for number, step in enumerate(merge_steps(weights, NODES_SHOWN), 1):
        made_by[step.merged] = number
        yield {
            "queue": [describe(node) for node in step.queue],
            "queue_size": len(weights) - number + 1,
            "merged": describe(step.merged),
        }
