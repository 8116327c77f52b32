"""`soildaq verify`, `backup` and `restore`."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.commands.common import (
    ByOption,
    JsonOption,
    LabOption,
    WhyOption,
    operator,
    print_json,
    print_warnings,
    say,
)
from daq.common.clock import local_text
from daq.settings.lab import Settings, load_settings

if TYPE_CHECKING:
    from daq.daemon.backup.verifying import Verification


def verify(
    file: Annotated[
        Path | None, typer.Argument(help="A backup or other copy. Default: the lab's database.")
    ] = None,
    seal: Annotated[
        str | None, typer.Option(help="A seal printed earlier: is all that it covered unchanged?")
    ] = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check that no record was altered, removed or inserted. Safe while tests run.

    Example: soildaq verify
    """
    from daq.daemon.backup import verifying

    verdict = (
        verifying.verify(file, seal) if file else verifying.verify_lab(load_settings(lab), seal)
    )
    if as_json:
        print_json(verdict)
    else:
        say("\n".join(_verdict_lines(verdict)))
    if not verdict["ok"]:
        raise typer.Exit(1)


def backup(
    out: Annotated[
        Path | None, typer.Option(help="A folder or a new file. Default: backup.folder.")
    ] = None,
    wants_list: Annotated[bool, typer.Option("--list", help="List the backups instead.")] = False,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Make a verified backup now. Safe while tests run.

    Example: soildaq backup --out E:/lab-copy.db
    """
    from daq.daemon.backup.backing_up import back_up

    settings = load_settings(lab)
    if wants_list:
        _list(settings, out or settings.backup_folder, as_json)
        return
    made = back_up(settings, time.time(), out)
    if as_json:
        print_json(made)
    else:
        print(made["message"])


def restore(
    file: Annotated[Path, typer.Argument(help="A backup, or its name in the backup folder.")],
    discard_newer: Annotated[
        bool, typer.Option("--discard-newer", help="Set aside records that the backup lacks.")
    ] = False,
    accept_faults: Annotated[
        bool, typer.Option("--accept-faults", help="Use a backup that fails verification.")
    ] = False,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Put a backup in the database's place, keeping the database that it replaces.

    Example: soildaq restore E:/lab-copy.db
    """
    from daq.daemon.backup import restoring
    from daq.store.seal_chain import printable

    settings = load_settings(lab)
    folder = settings.backup_folder
    if folder and not file.exists() and (folder / file).exists():
        file = folder / file
    order = restoring.RestoreOrder(file, printable(operator(by)), why, discard_newer, accept_faults)
    done = restoring.restore(settings, order, time.time())
    if as_json:
        print_json(done)
        return
    print(done["message"], *(f"Set aside. {line}" for line in done["lost"]), sep="\n")
    print_warnings(done["warnings"])


def _verdict_lines(verdict: "Verification") -> list[str]:
    faults, rows = verdict["faults"], sum(verdict["rows"].values())
    if faults:
        lines = [f"{verdict['file']} FAILS verification:"]
        lines += [f"  {fault['text']}" for fault in faults]
    else:
        lines = [
            f"{verdict['file']} is sound: all {rows:,} records are as they were sealed.",
            f"Seal: {verdict['seal']}",
            "Write it down, away from this computer, and check it later with --seal.",
        ]
    limits = (f"  {each}" for each in verdict["cannot_detect"])
    return [*lines, *verdict["notes"], "", "This cannot detect:", *limits]


def _list(settings: Settings, folder: Path | None, as_json: bool) -> None:
    from daq.daemon.backup.folder import backups_in, no_folder

    if folder is None:
        raise no_folder(settings)
    backups = [each.json() for each in backups_in(folder, settings)]
    if as_json:
        print_json({"folder": str(folder), "backups": backups})
        return
    print(f"Backups in {folder}, newest first:" if backups else f"No backups in {folder}.")
    for each in backups:
        size = f"{each['size_bytes'] / 1e6:8.1f} MB"
        print(f"{local_text(each['made_utc'])} {size}  {each['name']}")
