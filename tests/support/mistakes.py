"""A technician who tests one soil, and makes mistakes by chance that are put right later."""

from random import Random

from tests.daq.methods.consolidation.test_true_stress import stress_kpa

HANGERS_KG = [0.2, 1.5, 3, 6, 12, 3]
_TINS = [(20.0, 50.0, 42.5), (21.0, 53.0, 45.1)]  # empty, wet and dry
_SHEETS = {
    "specific-gravity": (
        {"temperature_c": 27},
        [
            {"bottle_g": 30, "bottle_soil_g": 40, "bottle_soil_liquid_g": g, "bottle_liquid_g": 80}
            for g in (86.29, 86.31)
        ],
    ),
    "liquid-limit": (
        {"method": "cup"},
        [{"blows": n, "water_pct": w} for n, w in [(16, 61), (21, 59.2), (28, 57.4), (34, 56)]],
    ),
    "plastic-limit": ({}, [{"water_pct": w} for w in (25.8, 26.1, 26.3)]),
}


class Technician:
    def __init__(self, bench, frame, sample, seed, carelessness):
        self.bench, self.frame, self.sample = bench, frame, sample
        self.tests = {}  # by kind
        self.made = []  # the names of the mistakes
        self.corrections = []  # still to be made
        self._chance, self._carelessness = Random(seed), carelessness
        self.code = sample  # what the sample is called just now
        self.is_backwards = bench.tables[f"frames.{frame}"]["compression"] == "falls"

    def register(self):
        if self._slips("identifier", self._rename):
            self.code = f"{self.sample}-8"
        self.bench.client.post("samples", code=self.code, location="BH1", depth_m=3)

    def fill_sheets(self):
        for kind, (head, rows) in _SHEETS.items():
            self._sheet(kind, head, rows)
        rows = []
        for number, (tare_g, wet_g, dry_g) in enumerate(_TINS):
            tin = f"{self.frame}{number}"
            right = {"code": tin, "tare_g": tare_g, "why": "Miscopied"}
            is_wrong = self._slips("tare", self._later("tins", "correct", **right))
            self.bench.client.post("tins", code=tin, tare_g=tare_g + is_wrong)
            rows.append({"tin": tin, "tin_wet_g": wet_g, "tin_dry_g": dry_g})
        self._sheet("water-content", {}, rows)
        if self._slips("unfinished repeat", None):
            rows = [{"blows": 18, "water_pct": 49}, {"blows": 30, "water_pct": 47}]
            self.bench.sheet("liquid-limit", self.code, new_rows=rows)

    def start(self):
        masses = self.bench.frames[self.frame].masses()
        right = {"height_mm": 20, "diameter_mm": 60, "ring_g": masses.w1_g}
        right |= {"ring_wet_g": masses.w2_g, "ring_dry_g": masses.w4_g}
        typed = dict(right)
        for key, wrong in (("height_mm", 25), ("diameter_mm", 75), ("ring_g", masses.w1_g + 3)):
            correction = self._later("tests", self.frame, "specimen", **{key: right[key]})
            if self._slips(key, correction):
                typed[key] = wrong
        test = self.bench.start(self.frame, sample=self._sample_for("consolidation"), **typed)
        self.tests["consolidation"] = test["test"]
        if self.is_backwards:
            self.made.append("direction")
            self.corrections.append(self._turn_gauge)

    def prepare_load(self, stage):
        """Gives how the stage must be started: an armed frame that is backwards never starts."""
        hanger_kg = HANGERS_KG[stage - 1]
        true = self._chance.choice(
            [{"hung_kg": [hanger_kg]}, {"stress_kpa": stress_kpa(hanger_kg)}]
        )
        said = {"hung_kg": [hanger_kg]}
        if self._slips("weights", self._later("tests", self.frame, "correct", stage=stage, **true)):
            said = self._chance.choice([{}, {"stress_kpa": stress_kpa(hanger_kg) * 1.2}])
        if not self.is_backwards and self._slips("false start", None):
            self.bench.do("load", self.frame, when="now")
            self.bench.do("undo", self.frame)
        return {"when": "now" if self.is_backwards else "weight", **said}

    def correct_one(self):
        self.corrections.pop(self._chance.randrange(len(self.corrections)))()

    def _sheet(self, kind, head, rows):
        rows = [dict(row) for row in rows]
        number = self._chance.randrange(len(rows))
        key = list(rows[number])[-1]
        right = {number + 1: {key: rows[number][key]}}
        if self._slips("value", lambda: self.bench.fill(self.tests[kind], rows=right, why="Slip")):
            rows[number][key] += 0.4
        tested = {"tested_on": "2025-03-04", "tested_by": "Assistant"}
        if self._slips("date", lambda: self._correct(kind, tested_on="2025-03-04")):
            tested["tested_on"] = "2025-04-03"
        sample = self._sample_for(kind)
        self.tests[kind] = self.bench.sheet(kind, sample, head=head, new_rows=rows, **tested)

    def _sample_for(self, kind):
        is_wrong = self._slips("sample", lambda: self._correct(kind, sample=self.code))
        return "Another" if is_wrong else self.code

    def _slips(self, name, correction):
        if self._chance.random() >= self._carelessness:
            return False
        self.made.append(name)
        if correction:
            self.corrections.append(correction)
        return True

    def _later(self, *route, **body):
        return lambda: self.bench.client.post(*route, **{"why": "Slip"} | body)

    def _correct(self, kind, **body):
        self.bench.do("correct", self.tests[kind], why="Slip", **body)

    def _turn_gauge(self):
        self._correct("consolidation", compression="rises")
        self.is_backwards = False

    def _rename(self):
        self.bench.client.post("samples", "rename", code=self.code, to=self.sample, why="Slip")
        self.code = self.sample
