"""Putting the lab file into force while the daemon runs."""

import logging
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace

from daq.common.attention import Attention, attention
from daq.common.errors import UnavailableError, UserError
from daq.common.messages import Message
from daq.daemon.last_good import keep_as_last_good, last_good
from daq.daemon.listening import ADDRESS_KEYS, Listening
from daq.daemon.logs import hide_secrets
from daq.operations.engine import Engine
from daq.settings.lab import Settings, parse_content, read_content, settings_from

log = logging.getLogger(__name__)


class LiveLabFile:
    """See daq.web.services.LabFile. The followers are told once new settings are in force."""

    def __init__(
        self, engine: Engine, listening: Listening, followers: Sequence[Callable[[], None]]
    ) -> None:
        self._engine, self._listening, self._followers = engine, listening, followers
        self._lock = threading.RLock()
        self._refusal: Message | None = None
        self.not_followed: Sequence[Message] = ()
        self._good = b""  # the content that was last applied
        self.path = engine.lab.settings.path
        self.last_content: bytes | None = None  # applied or refused; None if unreadable

    @property
    def settings(self) -> Settings:
        return self._engine.lab.settings

    @property
    def url(self) -> str:
        return self._listening.url

    @property
    def waits_for_address(self) -> bool:
        """Whether the file names an address that could not be taken, and is to be tried again."""
        return not self._refusal and any(each.code == "listen_kept" for each in self.not_followed)

    def may_be_cut_short(self, content: bytes | None) -> bool:
        """Whether an editor may still be writing this: it is broken, or lacks a key that it had."""
        if not content or not content.rstrip(b"\0").endswith(b"\n"):
            return True
        try:
            settings_from(self.path, content)
        except UserError:
            return True
        old, new = (set(_keys(parse_content(self.path, each))) for each in (self._good, content))
        return not old <= new

    def held(self) -> AbstractContextManager[object]:
        return self._lock

    def attention(self) -> list[Attention]:
        if refusal := self._refusal:
            return [attention(_broken(refusal))]
        return [attention(message) for message in self.not_followed]

    def check(self, proposed: Settings) -> list[Message]:
        with self._lock:
            self._listening.check(proposed)
            usable, kept = self._with_open_database(proposed)
            return kept + self._engine.ask(lambda lab: lab.try_settings(usable))

    def begin(self) -> None:
        """Record what changed while soildaq was stopped, and apply the file as it is now."""
        with suppress(UserError):  # the status shows a refusal
            if before := last_good(self.path):
                self._engine.ask(lambda lab: lab.record_changes(before, lab.settings, None))
            self.apply(None)

    def apply(self, who: str | None) -> list[Message]:
        with self._lock:
            try:
                content = read_content(self.path)
            except UserError as error:
                self._refuse(None, error.message)
                raise
            return self.apply_content(content, who)

    def apply_content(self, content: bytes, who: str | None) -> list[Message]:
        with self._lock:
            try:
                warnings = self._put_in_force(content, who)
            except UnavailableError:
                raise  # no fault of the file's, so it is tried again
            except UserError as error:
                self._refuse(content, error.message)
                raise
            if self._refusal:
                log.info("The lab file is good again.")
            self.last_content, self._good, self._refusal = content, content, None
            return warnings

    def _put_in_force(self, content: bytes, who: str | None) -> list[Message]:
        before = self.settings
        if not content.strip() and before.instruments:
            raise UserError(Message("lab_file_empty", "The lab file is empty."))
        written = settings_from(self.path, content)
        hide_secrets(written)
        settings, not_followed = self._with_open_database(written)
        self._engine.ask(lambda lab: lab.try_settings(settings))  # before the address is moved
        with self._listening.moved_to(settings) as failure:
            if failure:
                settings = _with_lab_keys(settings, before, ADDRESS_KEYS)
                not_followed.append(_listen_kept(failure.message, self.url))
            warnings = self._give_to_engine(settings, who)
        news = [each for each in not_followed if each not in self.not_followed]
        for message in news + warnings:
            log.warning("%s", message)
        self.not_followed = not_followed
        if not not_followed:
            keep_as_last_good(self.path, content)
        return not_followed + warnings

    def _give_to_engine(self, settings: Settings, who: str | None) -> list[Message]:
        if settings == self.settings:
            return []
        try:
            return self._engine.change(lambda lab: lab.use_settings(settings, who))
        except UnavailableError as error:
            if self.settings is not settings:
                raise
            return [error.message]  # in force, although its event is not saved yet
        finally:
            for follow in self._followers:
                follow()

    def _with_open_database(self, settings: Settings) -> tuple[Settings, list[Message]]:
        """Records move only with their file, which a person must move while soildaq is stopped."""
        present = self.settings
        if settings.database == present.database:
            return settings, []
        kept = Message(
            "database_not_moved",
            "The lab file names another database, {named}, but soildaq still uses {used}. "
            "To move the records, stop soildaq, move that file, and start soildaq again.",
            named=settings.database,
            used=present.database,
        )
        return _with_lab_keys(settings, present, ["database"]), [kept]

    def _refuse(self, content: bytes | None, reason: Message) -> None:
        if reason != self._refusal:
            log.warning("%s", _broken(reason))
        self.last_content, self._refusal = content, reason


def _keys(table: Mapping[str, object]) -> Iterator[tuple[str, ...]]:
    for key, value in table.items():
        yield (key,)
        if isinstance(value, dict):
            yield from ((key, *inner) for inner in _keys(value))


def _with_lab_keys(settings: Settings, source: Settings, keys: Sequence[str]) -> Settings:
    values = {key: getattr(source.lab, key) for key in keys}
    return replace(settings, lab=settings.lab.model_copy(update=values))


def _broken(reason: Message) -> Message:
    return Message(
        "lab_file_broken",
        "The lab file cannot be used, so soildaq goes on with the last good settings. {reason}",
        reason=reason,
    )


def _listen_kept(reason: Message, url: str) -> Message:
    return Message("listen_kept", "The pages stay at {url}. {reason}", url=url, reason=reason)
