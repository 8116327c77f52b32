"""Each file in tests/drivers/transcripts, saved by `soildaq identify`, is a test of the drivers."""

import json
from pathlib import Path

import pytest

from drivers import parse_instrument
from drivers.identify import checking
from drivers.identify.matching import match
from drivers.identify.person import NotIdentifiedError
from drivers.identify.transcript import read_transcript
from tests.drivers.identifying import Technician
from tests.drivers.test_identify import bench

_SAVED = sorted((Path(__file__).parent / "transcripts").glob("*.json"))


def replay(text):
    """The drivers must be matched to the display again, and the saved table must still read it."""
    transcript = read_transcript(text)
    evidence = transcript.evidence
    assert evidence, "Nothing was heard: see the file's events."
    assert evidence.positions, "No value was typed: see the file's events."
    last = evidence.positions[-1]
    proposals = match(evidence).proposals
    assert proposals, "No driver reads this instrument yet, and its format cannot be learnt."
    if not evidence.contact.modbus_addresses:
        table = checking.whole_table(proposals[0], evidence.contact, transcript.port)
        matched = parse_instrument("matched", table)
        heard = checking.exchanges_heard(matched, last, proposals[0].request)
        assert checking.check(matched, last, heard), f"{table} does not give {last.typed}"
    if transcript.instrument:
        saved = parse_instrument("saved", transcript.instrument)
        if saved.is_polled:
            sent = [exchange.sent for exchange in transcript.check]
            assert sent == [saved.protocol.ask(number + 1) for number in range(len(sent))]
        checked = checking.check(saved, last, transcript.check, transcript.slack)
        assert checked, f"The saved table no longer gives {last.typed}"


@pytest.mark.parametrize("path", _SAVED, ids=lambda path: path.stem)
def test_a_saved_transcript_is_still_read(path):
    replay(path.read_text("utf-8"))


@pytest.mark.parametrize("name", ["and", "aczet", "unbranded", "adapter-box"])
def test_a_new_transcript_replays_and_a_wrong_table_does_not(name):
    cable, rig = bench(name)
    text = cable.converse(Technician(rig), rig.kind).transcript
    replay(text)
    content = json.loads(text)
    unit = content["instrument"]["unit"]
    content["instrument"]["calibration"] = {"unit": unit, "slope": 10.0}
    with pytest.raises(AssertionError, match="no longer gives"):
        replay(json.dumps(content))


def test_the_transcript_of_a_failure_fails_until_a_driver_reads_it():
    cable, rig = bench("ohaus")
    doubled = dict.fromkeys(range(30), lambda shown: f"{2 * float(shown.split()[0]):.2f} g")
    with pytest.raises(NotIdentifiedError, match="no_answers") as raised:
        cable.converse(Technician(rig, doubled, most_answers=3), "balance")
    with pytest.raises(AssertionError, match="No driver reads"):
        replay(raised.value.transcript)
