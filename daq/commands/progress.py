"""A progress bar on a terminal, and a line for each step anywhere else."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress() -> Iterator[Callable[[float, str], None]]:
    """Yields a function of the share done and what is going on."""
    from rich.console import Console
    from rich.progress import Progress

    errors = Console(stderr=True)
    with Progress(console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task = bar.add_task("Starting", total=1)

        def report(share: float, doing: str) -> None:
            if not errors.is_terminal and doing != bar.tasks[0].description:
                print(f"{min(share, 1):4.0%} {doing}", file=sys.stderr, flush=True)
            bar.update(task, completed=share, description=doing)

        yield report
