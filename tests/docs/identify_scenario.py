"""The scenario of the page on connecting an instrument."""

from functools import partial
from unittest.mock import patch

from drivers.identify import conversation
from simulators import Line
from tests.docs.scenarios import scenario
from tests.drivers.identifying import MODELS, QUICK, Keyboard, Rig


@scenario("docs/how-to/administrator/instruments.md")
def instruments(page, bench):
    rig = Rig(MODELS["shimadzu"])
    with (
        Line(rig.device) as line,
        patch.object(conversation, "plugged_in_port", return_value=line.port),
        patch.object(conversation, "identify", partial(conversation.identify, waits=QUICK)),
    ):
        printed = page.type("identify", keyboard=Keyboard(rig, 12.34, 2500.5, 777.01))
    assert '[instruments.new-balance] driver = "shimadzu"' in printed
