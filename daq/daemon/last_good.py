"""A copy of the last lab file that was in force, so that a mistake in the file costs no reading."""

import logging
from contextlib import suppress
from pathlib import Path

from daq.common.errors import UserError
from daq.common.files import beside, write_private
from daq.daemon.contact import address_path
from daq.settings.lab import Settings, database_of, lab_path, load_settings, settings_from

log = logging.getLogger(__name__)


def last_good_path(lab_file: Path) -> Path:
    return beside(lab_file, ".last-good")


def keep_as_last_good(lab_file: Path, content: bytes) -> None:
    """Readable by its owner alone, since it may hold secrets. A failure is only logged."""
    path = last_good_path(lab_file)
    try:
        if not path.exists() or path.read_bytes() != content:
            write_private(path, content)
    except OSError as error:
        log.warning("Cannot keep a copy of the lab file as %s: %s", path, error.strerror)


def last_good(option: Path | None) -> Settings | None:
    path = lab_path(option)
    try:
        return settings_from(path, last_good_path(path).read_bytes())
    except (OSError, UserError):
        return None


def settings_to_start_with(option: Path | None) -> Settings:
    """The lab file's, unless tests are running that could not go on with them."""
    kept = last_good(option)
    try:
        settings = load_settings(option)
    except UserError:
        if kept and _has_running_tests(kept):
            return kept
        raise
    if kept is None or kept == settings:
        return settings
    if settings.database == kept.database:
        is_usable = _suits_running_tests(settings)
    else:
        is_usable = settings.database.exists()
    if is_usable and _can_listen(settings):
        return settings
    return kept if _has_running_tests(kept) else settings


def served_settings(option: Path | None) -> Settings:
    """For a command: the lab file's, unless the daemon is running with earlier ones."""
    kept = last_good(option)
    if kept is None or not address_path(kept.database).exists():
        return load_settings(option)
    with suppress(UserError):
        settings = load_settings(option)
        if address_path(settings.database).exists():
            return settings
    return kept


def served_database(option: Path | None) -> Path:
    """The running daemon's database, whatever the lab file says now."""
    with suppress(UserError):
        if address_path(database := database_of(option)).exists():
            return database
    return served_settings(option).database if last_good(option) else database_of(option)


def _can_listen(settings: Settings) -> bool:
    from daq.daemon.listening import Listening

    try:
        Listening(settings).close()
    except UserError:
        return False
    return True


def _has_running_tests(settings: Settings) -> bool:
    from daq.operations.lab import runner_groups
    from daq.store.connect import reading

    with suppress(UserError), reading(settings.database) as store:
        return any(group.in_use(settings, store).instruments for group in runner_groups())
    return False


def _suits_running_tests(settings: Settings) -> bool:
    from daq.operations.lab import runner_groups
    from daq.recording.runner import all_in_use
    from daq.store.connect import reading

    with suppress(UserError), reading(settings.database) as store:
        all_in_use(runner_groups(), settings, store)
        return True
    return False
