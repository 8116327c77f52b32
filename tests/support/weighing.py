"""A bench with a balance and a cone, and a person who uses them."""

import simulators
from daq.demo.bench import BenchActions
from daq.operations.bench.tin_lists import all_tins, tins_in_oven
from daq.store.connect import reading

BALANCE = ("stations", "balances", "-")


class Station:
    def __init__(self, bench, device=simulators.MtSics, lab=None, **pan):
        self.bench = bench
        bench.add_balance(device, **pan)
        bench.add_cone()
        bench.tables["lab"] |= lab or {}
        self.serve()

    def serve(self):
        self.bench.serve()
        self.hands = BenchActions(self.bench, self.bench.client, self.bench.pace)
        self.watch(3)

    def watch(self, seconds):
        self.bench.pace.step(seconds, 0.3, "balance-1")

    def post(self, *action, **body):
        return self.bench.client.post(*BALANCE, *action, **body)

    def status(self):
        return self.bench.client.get(*BALANCE)

    def put(self, grams, seconds=5):
        self.bench.pan.put(grams)
        self.watch(seconds)

    def tin(self, code, tare_g=20):
        self.bench.client.post("tins", code=code, tare_g=tare_g)

    def answer(self, answer):
        return self.post("answer", answer=answer, question=self.status()["question"]["id"])

    def asked(self):
        """The codes of the doubts that the balance is asking about."""
        question = self.status()["question"]
        return question["doubts"] if question else []

    def tares(self):
        with reading(self.bench.settings.database) as store:
            tins = all_tins(store)
        return {each["tin"]: each["tare_g"] for each in tins if each["tare_g"] is not None}

    def box(self, test, row, key):
        rows = {each["row"]: each for each in self.bench.shown(test)["rows"]}
        return rows.get(row, {}).get(key)

    def oven(self):
        with reading(self.bench.settings.database) as store:
            return {tin["tin"]: tin for tin in tins_in_oven(store, self.bench.pace.now())}

    def wet_tin(self):
        """Tin 7 holds 30 g of wet soil, and is in the oven."""
        test = self.bench.sheet("water-content")
        self.tin("7")
        self.hands.weigh(50, tin="7", test=test)
        return test
