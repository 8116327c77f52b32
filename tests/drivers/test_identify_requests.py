"""What is sent to an instrument that nobody has named changes none of the simulated ones."""

import pytest

from drivers.identify import probes
from drivers.identify.person import NotIdentifiedError
from simulators.modbus import take_rtu
from tests.drivers.identifying import MODELS, Rig, Technician
from tests.drivers.serial_cable import Cable

_GUARDED = {
    b"SI\r\n": {"entris-ii"},
    b"O8\r\n": {"entris-ii"},
    b"P\r\n": {"and", "and-acknowledging"},
}


@pytest.fixture(scope="module", params=["gauge", "balance"])
def kind_and_sent(request):
    """Every request of a whole search, since nothing answers."""
    rig = Rig(MODELS["digimatic" if request.param == "gauge" else "ohaus"])
    rig.device.hears = lambda request: False
    cable = Cable(probes.LineSettings())
    cable.device = rig.device
    with pytest.raises(NotIdentifiedError):
        cable.converse(Technician(rig), rig.kind)
    return rig.kind, list(dict.fromkeys(cable.written))


def disturbed_by(kind, *requests):
    devices = {name: Rig(model).device for name, model in MODELS.items() if model.kind == kind}
    for device in devices.values():
        unended = b""
        for sent in requests:
            if device.framing is take_rtu:  # whose frames end at a silence
                unended = b""
            device.overhear(sent)
            request, unended = device.framing(unended + sent)
            while request:
                if device.hears(request.body):
                    device.answer(request.body)
                request, unended = device.framing(unended)
    return {name for name, device in devices.items() if device.disturbances}


def test_no_request_disturbs_any_instrument_of_the_kind(kind_and_sent):
    kind, sent = kind_and_sent
    assert set(probes.HARMLESS[kind]) < set(sent)
    assert sum(len(each) == 8 for each in sent) > 100  # Modbus, at most addresses
    assert disturbed_by(kind, *(each for each in sent if each not in _GUARDED)) == set()


def test_modbus_is_only_read(kind_and_sent):
    _, sent = kind_and_sent
    assert {each[1] for each in sent if len(each) == 8} <= {3, 4}


def test_the_simulators_do_notice():
    assert disturbed_by("balance", b"Q\r\n") == {"shimadzu", "shimadzu-bl"}
    assert disturbed_by("gauge", b"C\r") == {"starrett", "starrett-inch"}


@pytest.mark.parametrize("request_bytes", _GUARDED)
def test_a_request_that_changes_one_make_is_held_back_once_that_make_answers(request_bytes):
    assert disturbed_by("balance", request_bytes) == _GUARDED[request_bytes]
    for name in _GUARDED[request_bytes]:
        device = Rig(MODELS[name]).device
        heard = [device.answer(each.strip()) for each in probes.HARMLESS["balance"]]
        assert probes.is_ruled_out(request_bytes, heard)


def test_makes_are_named_loosely():
    assert probes.known_make("balance", "Mettler Toledo") == "mettler-toledo"
    assert probes.known_make("balance", "AND") == "a&d"
    with pytest.raises(NotIdentifiedError, match="unknown_make"):
        probes.known_make("gauge", "ohaus")
