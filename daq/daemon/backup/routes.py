"""Backups and verification. A backup holds everything, so all of this is for engineers."""

from typing import Any

from fastapi import APIRouter, BackgroundTasks
from fastapi.responses import FileResponse

from daq.common.errors import UserError
from daq.common.validation import Checked, Label
from daq.daemon.backup.folder import advice, backups_in, listed
from daq.daemon.backup.restoring import Order, foresee
from daq.daemon.backup.verifying import last_restore, verify, verify_lab
from daq.operations.outcome import Answer, Reason
from daq.settings.lab import Settings
from daq.store.copying import looking
from daq.web.access import Engineer, ServicesOf

router = APIRouter(prefix="/api", tags=["Backups and verification"])


class Verification(Checked):
    backup: Label | None = None
    seal: Label | None = None


class Restoration(Reason):
    discard_newer: bool = False


@router.get("/backups")
def backups(services: ServicesOf, who: Engineer) -> dict[str, Any]:
    """The backups, newest first, with their schedule, its troubles and the last restore."""
    settings, folder = services.settings, services.settings.backup_folder
    with looking(settings.database) as db:
        restored = last_restore(db)
    return {
        "folder": folder and str(folder),
        "every_hours": settings.backup.every_hours,
        "backups": [each.json() for each in backups_in(folder, settings)],
        "attention": services.keeper.attention(),
        "advice": advice(settings),
        "started_utc": services.keeper.started_utc,
        "last_restore": restored,
    }


@router.post("/backups")
def back_up(services: ServicesOf, who: Engineer) -> dict[str, Any]:
    """Make a verified backup now."""
    return services.keeper.back_up()


@router.get("/backups/{name}")
def download(name: str, services: ServicesOf, who: Engineer) -> FileResponse:
    """One backup, as an SQLite file."""
    path = listed(services.settings, name)
    return FileResponse(path, media_type="application/vnd.sqlite3", filename=name)


@router.get("/backups/{name}/restore")
def restore_outlook(name: str, services: ServicesOf, who: Engineer) -> dict[str, Any]:
    """Verify a backup, and say what restoring it would set aside. Nothing is changed."""
    return services.keeper.run(foresee, Order(listed(services.settings, name), who, None, True))


@router.post("/backups/{name}/restore", status_code=202)
def restore(
    name: str, body: Restoration, services: ServicesOf, who: Engineer, after: BackgroundTasks
) -> Answer:
    """Stop, restore and start again at this address. `GET /api/backups` then has the outcome."""
    keeper = services.keeper
    if not keeper.can_restore:
        raise UserError("A backup can be restored here only under `soildaq serve`.")
    order = Order(listed(services.settings, name), who, body.why, body.discard_newer)
    outlook = keeper.run(foresee, order)
    after.add_task(keeper.order_restore, order)
    return Answer(message=f"Restoring {name}.", warnings=outlook["warnings"])


@router.post("/verify")
def verification(body: Verification, services: ServicesOf, who: Engineer) -> dict[str, Any]:
    """Verify the database, or a backup; and against a seal that was written down, if given."""
    return services.keeper.run(_verify, body.backup, body.seal)


def _verify(settings: Settings, backup: str | None, seal: str | None) -> dict[str, Any]:
    return verify(listed(settings, backup), seal) if backup else verify_lab(settings, seal)
