"""`soildaq demo`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from daq.cli.common import JsonOption, console, print_json
from daq.cli.progress import progress
from daq.cli.render import print_sections
from daq.errors import UserError


def demo(
    out: Annotated[Path, typer.Option(help="Where to leave the lab.")] = Path("demo-lab"),
    no_serve: Annotated[bool, typer.Option("--no-serve", help="Exit when done.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Run a simulated laboratory through ten days of testing, in under a minute.

    Example: soildaq demo --out demo-lab
    """
    from daq.demo.run import run_demo
    from daq.demo.verdict import TOLERANCE_PCT, comparison_table

    with progress() as report:
        settings, comparisons = run_demo(out, report)
    if as_json:
        rows = [asdict(each) | {"error_pct": each.error_pct} for each in comparisons]
        print_json({"lab_file": str(settings.path), "comparisons": rows})
    else:
        print_sections([comparison_table(comparisons)])
        lines = [f"The plots are in {out / 'reports'}. Look further with:"]
        lines += [
            f'  soildaq {command} T1 --lab "{out / "lab.toml"}"'
            for command in ("results", "readings", "history")
        ]
        console().print("\n".join(lines), soft_wrap=True)
    if not all(each.agrees for each in comparisons):
        raise UserError(f"The demo failed: a result is over {TOLERANCE_PCT} % from the truth.")
