"""Backups and verification. A backup holds everything, so all of this is for engineers."""

from typing import Annotated

from fastapi import APIRouter, BackgroundTasks, Depends, Request
from fastapi.responses import FileResponse
from typing_extensions import TypedDict

from daq.common.attention import Attention
from daq.common.errors import UserError
from daq.common.messages import Message, MessageJson
from daq.common.validation import Checked, Label, Text
from daq.daemon.backup.backing_up import BackupMade
from daq.daemon.backup.folder import ListedBackup, backup_warnings, backups_in, find_backup
from daq.daemon.backup.restoring import RestoreOrder, RestorePreview, preview_restore
from daq.daemon.backup.schedule import BackupScheduler
from daq.daemon.backup.verifying import LastRestore, Verification, last_restore, verify, verify_lab
from daq.operations.answers import Answer
from daq.settings.lab import Settings
from daq.store.copying import read_only
from daq.web.access import Engineer, ServicesOf
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Backups and verification"], route_class=LightRoute)


async def _scheduler(request: Request) -> BackupScheduler:
    scheduler: BackupScheduler = request.app.state.backups
    return scheduler


SchedulerOf = Annotated[BackupScheduler, Depends(_scheduler)]


class VerifyRequest(Checked):
    backup: Label | None = None
    seal: Label | None = None


class RestoreRequest(Checked):
    why: Text | None = None
    discard_newer: bool = False


class BackupList(TypedDict):
    folder: str | None
    every_hours: float
    backups: list[ListedBackup]
    attention: list[Attention]
    advice: list[str]
    advice_details: list[MessageJson]
    started_utc: str  # of the daemon, which starts again after a restore
    last_restore: LastRestore | None


@router.get("/backups")
def backups(services: ServicesOf, scheduler: SchedulerOf, who: Engineer) -> BackupList:
    """The backups, newest first, with their schedule, its troubles and the last restore."""
    settings, folder = services.settings, services.settings.backup_folder
    with read_only(settings.database) as db:
        restored = last_restore(db)
    warnings = backup_warnings(settings)
    return {
        "folder": str(folder) if folder else None,
        "every_hours": settings.backup.every_hours,
        "backups": [each.json() for each in backups_in(folder, settings)],
        "attention": scheduler.attention(),
        "advice": [str(warning) for warning in warnings],
        "advice_details": [warning.json() for warning in warnings],
        "started_utc": scheduler.started_utc,
        "last_restore": restored,
    }


@router.post("/backups")
def back_up(scheduler: SchedulerOf, who: Engineer) -> BackupMade:
    """Make a verified backup now."""
    return scheduler.back_up()


@router.get("/backups/{name}", response_class=FileResponse)
def download(name: str, services: ServicesOf, who: Engineer) -> FileResponse:
    """One backup, as an SQLite file."""
    path = find_backup(services.settings, name)
    return FileResponse(path, media_type="application/vnd.sqlite3", filename=name)


@router.get("/backups/{name}/restore")
def restore_preview(
    name: str, services: ServicesOf, scheduler: SchedulerOf, who: Engineer
) -> RestorePreview:
    """Verify a backup, and say what restoring it would set aside. Nothing is changed."""
    order = RestoreOrder(find_backup(services.settings, name), who, discard_newer=True)
    return scheduler.run(preview_restore, order)


@router.post("/backups/{name}/restore", status_code=202)
def restore(
    name: str,
    body: RestoreRequest,
    services: ServicesOf,
    scheduler: SchedulerOf,
    who: Engineer,
    after: BackgroundTasks,
) -> Answer:
    """Stop, restore and start again at this address. `GET /api/backups` then has the outcome."""
    if not scheduler.can_restore:
        raise UserError(
            Message(
                "cannot_restore_here",
                "A backup cannot be restored here.",
                terminal="It can be only under `soildaq serve`.",
            )
        )
    order = RestoreOrder(find_backup(services.settings, name), who, body.why, body.discard_newer)
    preview = scheduler.run(preview_restore, order)
    after.add_task(scheduler.order_restore, order)
    message = Message("restoring", "Restoring {backup}.", backup=name)
    return Answer(
        message=str(message),
        warnings=preview["warnings"],
        message_details=message.json(),
        warning_details=preview["warning_details"],
    )


@router.post("/verify")
def verification(body: VerifyRequest, scheduler: SchedulerOf, who: Engineer) -> Verification:
    """Verify the database, or a backup; and against a seal that was written down, if given."""
    return scheduler.run(_verify, body.backup, body.seal)


def _verify(settings: Settings, backup: str | None, seal: str | None) -> Verification:
    return verify(find_backup(settings, backup), seal) if backup else verify_lab(settings, seal)
