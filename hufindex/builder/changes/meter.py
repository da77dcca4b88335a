"""How far an update has come, for whoever asked to be told."""

from collections.abc import Callable

Progress = Callable[[int, int | None], None]


class Meter:
    """Its callers and the callbacks are all on one thread."""

    def __init__(
        self, progress: Progress | None = None, on_phase: Callable[[str], None] | None = None
    ) -> None:
        self.total: int | None = None
        self.is_watched = bool(progress or on_phase)
        self._progress = progress
        self._on_phase = on_phase
        self._done = self._shown = 0
        self._phase = ""
        self._is_counting = True

    def restarted(self) -> "Meter":
        return Meter(self._progress, self._on_phase)

    def advance(self, size: int, under_way: int = 0) -> None:
        """`size` more bytes are done with. Work worth `under_way` bytes has been done on others."""
        self._done += size
        self._shown = max(self._shown, self._done + under_way)
        if self._progress and self._is_counting:
            self._progress(self._shown, self.total and max(self.total, self._shown))

    def stop_counting(self) -> None:
        """What is read from now on is no part of the total."""
        self._is_counting = False

    def enter(self, phase: str) -> None:
        if self._on_phase and phase != self._phase:
            self._phase = phase
            self._on_phase(phase)

    def describe_job(self, phase: str) -> None:
        """What is being done with the counted files."""
        if self._is_counting:
            self.enter(phase)
