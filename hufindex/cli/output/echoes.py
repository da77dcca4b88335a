"""A watch's reports, come back as changes in its source, as they do through `| tee` or `| logger`."""

import os


class Echoes:
    """Such a change is stored like any other. To report it would bring another, for ever."""

    def __init__(self) -> None:
        self.last_report = ""
        self._changed: set[str] = set()

    def note_change(self, path: str) -> None:
        self._changed.add(path)

    def account_for(self, files: int) -> bool:
        """Whether the files that the latest update stored are only ones that end with the last report."""
        changed, self._changed = self._changed, set()
        return 0 < files <= len(changed) and all(map(self._ends_with_report, changed))

    def _ends_with_report(self, path: str) -> bool:
        report = os.fsencode(self.last_report) + b"\n"
        if not (self.last_report and os.path.isfile(path)):  # to open a FIFO would block
            return False
        try:
            with open(path, "rb") as file:
                file.seek(-len(report), os.SEEK_END)
                return file.read(len(report)) == report
        except OSError:
            return False
