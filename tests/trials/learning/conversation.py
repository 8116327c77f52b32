"""The conversation that both trials hold."""

from drivers.identify.conversation import Conversation


class TrialConversation(Conversation):
    """The real one, from the moment at which the instrument has been found.

    `tables` holds every table that passed a check on the way.
    """

    def __init__(self, bench):
        super().__init__(bench, bench.device.kind)
        self.bench, self.tables = bench, []

    def _make_contact(self):
        return self.bench, None, b""

    def _check(self, proposal, evidence):
        is_checked = super()._check(proposal, evidence)
        if is_checked and self._found[0].instrument not in self.tables:
            self.tables.append(self._found[0].instrument)
        return is_checked
