"""What `--at` cannot give."""

from hufindex import Omissions
from hufindex.cli.output.display import counted
from hufindex.cli.output.streams import warn


def tell_omissions(omissions: Omissions) -> None:
    if omissions.is_undated:
        warn("the times of updates that early were not recorded, so --at goes by the files' own times")
    if omissions.is_unfinished:
        warn("the update of that time did not finish, so --at gives some files as they were before it")
    if omissions.removed:
        warn(
            f"--at lacks {counted(omissions.removed, 'document')} of that time, taken by `remove` or --prune;"
            " `hufindex undelete` brings back what they took"
        )
    if omissions.dropped:
        warn(
            f"--at lacks {counted(omissions.dropped, 'document')} of that time, gone for good through"
            " `remove`, --prune, `compact --drop-old` or damage"
        )


def tell_inexact_times(omissions: Omissions) -> None:
    """For the commands that give modes and times."""
    if omissions.inexact:
        warn(
            f"--at gives a later mode or time for {counted(omissions.inexact, 'path')}: those of that time"
            " are forgotten after many changes, or by `compact --drop-old`"
        )
