"""The wording of each step in identifying an instrument."""

from typing import get_args

from daq.common.messages import Message, Term, joined
from drivers.identify.modbus_tables import unproved_above
from drivers.identify.person import Identified, Kind, Question, Step

_MAKE = Term("name its make with --make", "choose its make")


def step_message(step: Step, kind: Kind) -> Message:
    """Its code is `identify_` and the step's own. A question ends with "display show?"."""
    if step.code not in get_args(Question):
        return _progress(step) or _remark(step, kind) or _failure(step)
    press = Message("identify_then_press", "Then press the print or data key, if there is one.")
    return joined(
        _gauge_question(step) if kind == "gauge" else _balance_question(step),
        press if step.values.get("press_key") else None,
        Message("identify_question", "What does the display show?"),
    )


def identified_message(found: Identified) -> Message:
    check = Message(
        "identify_checked",
        "The display showed {shown:.10g} {unit}, and soildaq read {read:.10g} {unit}.",
        shown=found.check.shown,
        read=round(found.check.read, 6),
        unit=found.check.unit,
    )
    if found.is_learnt:
        unsigned = Message(
            "identify_sign_unproved",
            "No negative value was shown. Check one against the display before you rely on it.",
        )
        learnt = Message("identify_learnt", "soildaq has learnt this instrument.")
        return joined(
            learnt, check, None if found.has_seen_negative else unsigned, _range_limit(found)
        )
    return joined(Message("identify_known", "soildaq knows this instrument."), check)


def _range_limit(found: Identified) -> Message | None:
    highest = unproved_above(found.instrument)
    if highest is None:
        return None
    return Message(
        "identify_range_unproved",
        "It will give no reading above {highest:.10g} {unit}. If you need more, learn it "
        "again, and show it a negative value and the largest value that you can.",
        highest=highest,
        unit=found.instrument["unit"],
    )


def _gauge_question(step: Step) -> Message:
    match step.code:
        case "first":
            return Message(
                "identify_first",
                "Push the plunger in a little, and fix it there. "
                "You will type the number with its unit, such as 1.234 mm.",
            )
        case "another":
            return Message("identify_another", "Move the plunger to a new position, and fix it.")
        case "larger":
            return Message("identify_larger", "Push the plunger nearly all the way in, and fix it.")
        case "negative":
            return Message(
                "identify_negative",
                "Make the number negative, if you can: push the plunger in, press the zero key, "
                "and let the plunger out.",
            )
        case "near_zero":
            return Message("identify_near_zero", "Move the plunger until the number is near zero.")
        case "smaller":
            return Message(
                "identify_smaller", "Move the plunger so that the number is nearer to zero."
            )
        case "tared":
            return Message(
                "identify_tared",
                "Push the plunger in a little, press the zero key, and then push it further in.",
            )
        case "last_digit":
            return Message(
                "identify_last_digit",
                "Move the plunger until the last digit is not 0, and fix it. Type every digit.",
            )
        case "last":
            return Message("identify_last", "Now a check. Move the plunger to a new position.")
    return Message("identify_again", "Keep the plunger still, and look again.")


def _balance_question(step: Step) -> Message:
    match step.code:
        case "first":
            return Message(
                "identify_first",
                "Put something on the pan, and let it settle. "
                "You will type the number with its unit, such as 12.34 g.",
            )
        case "another":
            return Message(
                "identify_another", "Put a different load on the pan, and let it settle."
            )
        case "larger":
            return Message("identify_larger", "Put a much heavier load on the pan.")
        case "negative":
            return Message(
                "identify_negative",
                "Make the number negative, if you can: press the tare key with the load on, "
                "and take the load off.",
            )
        case "near_zero":
            return Message(
                "identify_near_zero",
                "Empty the pan, press the tare key, and add a very light load.",
            )
        case "smaller":
            return Message(
                "identify_smaller", "Change the load so that the number is nearer to zero."
            )
        case "tared":
            return Message(
                "identify_tared", "Put a tin on the pan, press the tare key, and then add a load."
            )
        case "last_digit":
            return Message(
                "identify_last_digit",
                "Change the load until the last digit is not 0. Type every digit.",
            )
        case "last":
            return Message("identify_last", "Now a check. Put a new load on the pan.")
    return Message("identify_again", "Leave the load as it is, and look again.")


def _progress(step: Step) -> Message | None:
    values = step.values
    match step.code:
        case "plug_in":
            return Message(
                "identify_plug_in",
                "Plug the instrument's cable into this computer now. "
                "If it is plugged in already, pull it out and plug it in again.",
            )
        case "opening":
            return Message("identify_opening", "Opening {port}.", port=values["port"])
        case "press_key":
            return Message(
                "identify_press_key",
                "Listening. If the instrument has a print or data key, press it a few times now.",
            )
        case "press_key_again":
            return Message(
                "identify_press_key_again",
                "Something came, but it is not clear yet. Keep pressing the key, once a second.",
            )
        case "press_key_now":
            return Message("identify_press_key_now", "Press the print or data key now.")
        case "keep_moving":
            return Message(
                "identify_keep_moving",
                "For five seconds, press lightly on the pan with a finger, so that the number "
                "keeps changing.",
            )
        case "asking":
            return Message(
                "identify_asking",
                "Asking the instrument for a reading (try {number} of {total}).",
                number=values["number"],
                total=values["total"],
            )
        case "searching_modbus":
            return Message(
                "identify_searching_modbus", "Looking for a Modbus device. This can take minutes."
            )
        case "searching_registers":
            return Message(
                "identify_searching_registers", "A Modbus device answers. Listing its registers."
            )
        case "heard":
            return Message("identify_heard", "The instrument is heard. Stop pressing its key.")
        case "reading":
            return Message("identify_reading", "Reading. Do not touch the instrument.")
    return None


def _remark(step: Step, kind: Kind) -> Message | None:
    example = "1.234 mm" if kind == "gauge" else "12.34 g"
    match step.code:
        case "not_a_number":
            return Message(
                "identify_not_a_number",
                "Type one number and its unit, such as {example}.",
                example=example,
            )
        case "wrong_kind_of_unit":
            return Message(
                "identify_wrong_kind_of_unit",
                "{unit} is not a unit for a {kind}. Type it like {example}.",
                unit=step.values["unit"],
                kind=kind,
                example=example,
            )
        case "unit_needed":
            return Message(
                "identify_unit_needed",
                "Type the unit too, such as {example}.",
                example=example,
            )
        case "same_value":
            return Message("identify_same_value", "That is too close to an earlier value.")
        case "disagrees":
            return Message(
                "identify_disagrees", "That does not agree with what the instrument sent."
            )
        case "no_reading":
            return Message("identify_no_reading", "No reading came. Is the instrument still on?")
        case "instrument_fault":
            return Message("identify_instrument_fault", "{why}", why=step.values["why"])
    return None


def _failure(step: Step) -> Message:
    values = step.values
    match step.code:
        case "bad_port":
            return Message(
                "identify_bad_port",
                "{port!r} is not the name of a port.",
                terminal="To correct it, {why}.",
                page="Check how it is written.",
                port=values["port"],
                why=values["why"],
            )
        case "unknown_make":
            return Message(
                "identify_unknown_make",
                "soildaq knows no such make as {make!r}. Leave it out, or choose from {makes}.",
                make=values["make"],
                makes=values["makes"],
            )
        case "none_plugged_in":
            return Message(
                "identify_none_plugged_in",
                "No new cable was found. Try another USB socket. The cable may need its maker's "
                "driver. A cable that types numbers like a keyboard needs no setting up.",
            )
        case "port_in_use":
            return Message(
                "identify_port_in_use",
                "{port} is in use, so it was left alone. Close the program that has it. "
                "If that is soildaq, the port already belongs to an instrument.",
                port=values["port"],
            )
        case "port_failed":
            return Message("identify_port_failed", "{why}", why=values["why"])
        case "port_lost":
            return Message(
                "identify_port_lost",
                "The connection to {port} was lost ({why}). Check its plug and power, and try "
                "again. A serial server also hangs up when another computer is using it.",
                port=values["port"],
                why=values["why"],
            )
        case "silent":
            return Message(
                "identify_silent",
                "Nothing was heard. Check that the instrument is on, and that its menu has "
                "the data output turned on. Try a crossed (null-modem) cable; on RS-485, swap "
                "wires A and B. Then try again, or {make}.",
                make=_MAKE,
            )
        case "noise":
            return Message(
                "identify_noise",
                "Something was heard, but it is not readable text: {heard}. Check the cable. "
                "In the instrument's menu, choose 9600 baud, 8 bits, no parity, and text (ASCII) "
                "output. A serial server must have the same settings as the instrument.",
                heard=values["heard"],
            )
        case "refused":
            return Message(
                "identify_refused",
                "The instrument answers, but not with a reading: {heard}. Look for an error on "
                "its display. In its menu, choose continuous output or the print key. "
                "Then try again, or {make}.",
                heard=values["heard"],
                make=_MAKE,
            )
        case "unchanging":
            return Message(
                "identify_unchanging",
                "The display changed, but the instrument always sent the same: {heard}. Check "
                "that this cable goes to this instrument, and that its hold key is off.",
                heard=values["heard"],
            )
        case "not_understood":
            return Message(
                "identify_not_understood",
                "The instrument was heard, but soildaq could not match it to the display. "
                "It sent: {heard}. Try again with very different values, and type every digit "
                "and the unit. If its menu has another output format, try that.",
                heard=values["heard"],
            )
        case "unusable_answers":
            return Message(
                "identify_unusable_answers",
                "Too many answers could not be used. Try again. Give a new value each time, and "
                "type its unit too.",
            )
        case "no_answers":
            return Message(
                "identify_no_answers",
                "The answers ended before the instrument was identified.",
                terminal="Answer each question with one line, such as 12.34 g or 1.234 mm.",
            )
    return Message("identify_cancelled", "Stopped. The instrument was not identified.")
