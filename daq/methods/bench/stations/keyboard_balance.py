"""Weighing with a balance that types its mass into the same box as the tins' numbers."""

import re
from dataclasses import replace

from daq.common.messages import Message
from daq.methods.bench.sheets.mass_checks.suspicion import Suspicion
from daq.methods.bench.sheets.tins.register import TinTare, TinUse, tin_code
from daq.methods.bench.stations.balance_checks import readability_warnings
from daq.methods.bench.stations.keyboard import TITLE, KeyboardStation, Line
from daq.methods.bench.stations.status import BalanceStatus, Reply
from daq.methods.bench.stations.weighing import WAITS_FOR_S, WeighingStation
from daq.recording.displayed import Displayed, parse_displayed
from daq.recording.journal import Journal
from drivers import Reading

# A sign, a decimal mark between digits, or a unit of mass after a space: also in a damaged line.
_LIKE_A_MASS = re.compile(r"^[-+]|(^|[\s,+-])[0-9]*[.,][0-9]|(^|\s)(g|kg|mg)$", re.IGNORECASE)
_HAND_STEP_G = 0.01  # a person leaves out trailing zeros
_MOST_G = 1e6


class KeyboardBalance(KeyboardStation, WeighingStation):
    def __init__(self, journal: Journal, name: str) -> None:
        super().__init__(journal, name, "keyboard")
        self.title = TITLE
        self._previous = "", 0.0, 0.0  # what was last weighed, its mass, and when
        self._sends_whole_grams = False  # a person has confirmed a mass with no decimal mark

    def take_line(self, line: Line) -> bool:
        """Take a mass, or refuse the line. False if it is a tin's number, and nothing was done.

        If a line may be either, a person is asked, or it is refused.
        """
        displayed = parse_displayed(line.text)
        is_known_tin = self._is_known_tin(line.text)
        if self._is_waiting and displayed:
            self._check_and_take(line, displayed, is_known_tin)
        elif is_known_tin or not self._is_like_a_mass(line, displayed):
            return False
        elif self._is_waiting:
            self._refuse_line(_unreadable(line))
        else:
            self._refuse_line(self._not_awaited(line, displayed))
        return True

    def answer(self, reply: Reply, question_id: int | None, who: str, why: str | None) -> None:
        question = self._question
        super().answer(reply, question_id, who, why)
        is_stored = question and self._question is None and reply not in ("again", "drop")
        if is_stored and self._line.text.isalnum() and not self._line.by_hand:
            self._sends_whole_grams = True

    def status(self) -> BalanceStatus:
        prompt = self._idle_prompt
        if awaited := self._empty_tin or self.target:
            prompt = Message("send_mass", "Weigh it, and send the MASS. {what}.", what=awaited.text)
        return self._weighing_status(prompt)

    def _warnings(self, reading: Reading, needed_g: float) -> list[Message]:
        if self._line.by_hand:
            return []
        return readability_warnings(self._line.instrument or "The balance", reading, needed_g)

    def _is_known_tin(self, text: str) -> bool:
        store, code = self._journal.store, tin_code(text)
        return any(store.registered(form.kind, code) for form in (TinTare, TinUse))

    def _is_like_a_mass(self, line: Line, displayed: Displayed | None) -> bool:
        if displayed and displayed.is_bare:
            return self._sends_whole_grams and not line.by_hand
        if displayed and displayed.unit in ("g", "kg", "mg") and not line.by_hand:
            return True
        return bool(_LIKE_A_MASS.search(line.text))

    def _not_awaited(self, line: Line, displayed: Displayed | None) -> Message:
        if self._question:
            return Message(
                "mass_during_question",
                "“{typed}” was not taken. Answer the question about the last mass first.",
                typed=line.text,
            )
        if displayed and (displayed.is_bare or not _LIKE_A_MASS.search(line.text)):
            return Message(
                "tin_or_mass",
                "“{typed}” may be a mass, so it was not taken. Scan the tin first. If it is "
                "a new tin's number, type it and press “Weigh”.",
                typed=line.text,
            )
        return Message(
            "mass_without_tin",
            "“{typed}” looks like a mass, so it was not taken. Scan the tin first, and then "
            "send its mass.",
            typed=line.text,
        )

    def _check_and_take(self, line: Line, displayed: Displayed, is_known_tin: bool) -> None:
        mass = displayed.in_unit("g")
        awaited = self._awaited()
        tin = awaited["tin"] if awaited else None
        if is_known_tin and tin and not (displayed.is_bare and self._sends_whole_grams):
            # The next mass may be meant for either tin.
            self.cancel()
            self._refuse_line(
                Message(
                    "tin_in_place_of_mass",
                    "“{typed}” is a tin's number, but the mass of tin {tin} was awaited. "
                    "Nothing was stored. Scan the tin that you want to weigh.",
                    typed=line.text,
                    tin=tin,
                )
            )
        elif mass is None or mass.number >= _MOST_G:
            self._refuse_line(_unreadable(line))
        elif mass.number < 0 or (mass.number == 0 and not self._awaits_sieve):
            self._refuse_line(
                Message(
                    "keyed_mass_not_positive",
                    "The balance sent {mass_g:.10g} g, which was not stored. Zero it with the "
                    "pan empty, put the load on, and send the mass again.",
                    mass_g=mass.number,
                )
            )
        else:
            self._take_with_doubts(line, mass, is_known_tin)

    def _take_with_doubts(self, line: Line, mass: Displayed, is_known_tin: bool) -> None:
        awaited = self._empty_tin or self.target
        assert awaited
        doubts = []
        is_unusual = line.text.isalnum() and mass.number > 0 and not self._sends_whole_grams
        if is_known_tin or is_unusual:
            message = Message(
                "may_be_tin", "“{typed}” may be a tin's number. Is it the mass?", typed=line.text
            )
            doubts.append(Suspicion(message))
        if self._repeats_previous(awaited.text, mass.number) and not line.by_hand:
            message = Message(
                "same_as_last",
                "This is the same as the last mass. Was the last load still on the pan?",
            )
            doubts.append(Suspicion(message))
        self._previous = awaited.text, mass.number, self._journal.timeline.now()
        if line.by_hand:
            mass = replace(mass, step=min(mass.step, _HAND_STEP_G))
        elif not line.text.isalnum():
            self._sends_whole_grams = False
        self._use(line)
        self._take(line.reading(mass, "g"), doubts)

    def _repeats_previous(self, what: str, mass_g: float) -> bool:
        """soildaq cannot see this pan, so a key that is pressed twice would fill two boxes."""
        last, last_g, last_s = self._previous
        is_recent = self._journal.timeline.now() - last_s < WAITS_FOR_S
        return is_recent and mass_g > 0 and mass_g == last_g and what != last

    @property
    def _awaits_sieve(self) -> bool:
        target = self.target
        return bool(target and target.row and self._load(target.test).sheet.first_rows)


def _unreadable(line: Line) -> Message:
    return Message(
        "keyed_mass_unreadable",
        "“{typed}” cannot be read as a mass. Set the balance to send only the number, in grams, "
        "and send it again.",
        typed=line.text,
    )
