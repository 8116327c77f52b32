"""`soildaq demo`."""

import signal
import sys
import time
from contextlib import ExitStack, suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.commands.common import JsonOption, print_json, say
from daq.commands.progress import progress
from daq.commands.render import print_sections
from daq.common.errors import UserError
from daq.common.messages import Message

if TYPE_CHECKING:
    from daq.demo.run import Demo


def demo(
    out: Annotated[Path, typer.Option(help="Where to leave the lab.")] = Path("demo-lab"),
    no_serve: Annotated[bool, typer.Option("--no-serve", help="Exit when done.")] = False,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="The port of its pages. Default: any free one."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Run a simulated laboratory through twelve days of testing, then let you visit it.

    Example: soildaq demo --out demo-lab --port 8080
    """
    from daq.demo.comparison import TOLERANCE_PCT
    from daq.demo.run import run_demo

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack:
        with progress() as on_progress:
            done = stack.enter_context(run_demo(out, on_progress, stay=not no_serve, port=port))
        _print(done, out, as_json)
        if not all(each.agrees for each in done.comparisons):
            raise UserError(
                Message(
                    "demo_result_wrong",
                    "The demo failed: a result is over {tolerance_pct} % from the truth.",
                    tolerance_pct=TOLERANCE_PCT,
                )
            )
        with suppress(KeyboardInterrupt):
            while done.link:
                time.sleep(1)
                done.visitor_lab.reset_equipment()


def _print(done: "Demo", out: Path, as_json: bool) -> None:
    from daq.demo.comparison import comparison_table

    if as_json:
        rows = [asdict(each) | {"error_pct": each.error_pct} for each in done.comparisons]
        print_json({"lab_file": str(done.settings.path), "link": done.link, "comparisons": rows})
    else:
        print_sections([comparison_table(done.comparisons)])
        lines = [f"The reports are in {out / 'reports'}. In a terminal, try:"]
        lines += [f'  soildaq results T1 --lab "{out / "lab.toml"}"']
        if done.link:
            lines += ["\nThe simulated lab is running until Ctrl+C. This link signs you in:"]
            lines += [f"  {done.link}"]
        say("\n".join(lines))
    sys.stdout.flush()
