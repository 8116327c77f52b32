"""The specific gravity sheet."""

from statistics import fmean

from analysis.errors import naming
from analysis.physical import SPECIFIC_GRAVITY
from analysis.specific_gravity import specific_gravity, temperature_factor, trial_warnings
from daq.methods.bench.declaration import (
    AgsLayout,
    CalculatedSheet,
    Entry,
    Filled,
    Findings,
    Sheet,
    Values,
    Vessel,
)
from daq.methods.bench.figures.limits import repeats_figure
from daq.methods.bench.kinds import repeats
from daq.view import ags

# For the head of another sheet, which takes this sheet's result unless a value is typed.
HEAD_BOX = Entry(
    "specific_gravity",
    "Specific gravity",
    least=1,
    most=6,
    range=SPECIFIC_GRAVITY,
    shared=True,
    words=("gs", "sp gr"),
)

_WATER_AT_27_C_MG_M3 = 0.99652
_OTHER = ("liquid", ("other",))


def _mass(key: str, label: str, contents: tuple[str, ...], order: int) -> Entry:
    vessels = ("bottle", "density bottle", "pycnometer", "flask")
    words = (*(f"{v} {c}".strip() for v in vessels for c in contents), f"m{order}", f"w{order}")
    return Entry(key, label, "g", places=3, instrument="balance", words=words)


_MASSES = (
    _mass("bottle_g", "Empty bottle", ("",), 1),
    _mass("bottle_soil_g", "Bottle + dry soil", ("soil", "dry soil"), 2),
    _mass("bottle_soil_liquid_g", "Bottle + soil + liquid", ("soil water", "soil liquid"), 3),
    _mass("bottle_liquid_g", "Bottle + liquid", ("water", "liquid"), 4),
)


def _calculate(filled: Filled) -> Findings:
    head = filled.head
    liquid, liquid_gravity = _liquid(head), liquid_gravity_of(head)
    if liquid_gravity is None:
        return Findings(head={"liquid": liquid}, missing=("the specific gravity of the liquid",))
    complete, missing = repeats.complete_rows(filled, _MASSES)
    rows = {n: _trial(n, row, head, liquid_gravity) for n, row in complete.items()}
    if not rows:
        awaited = missing or ("the four weighings of a bottle",)
        return Findings(head={"liquid": liquid}, missing=awaited)
    trials = [row.get("gravity_at_27", row["gravity_as_tested"]) for row in rows.values()]
    uncorrected = [
        f"Trial {number} has no temperature, so it is taken as made at 27 °C."
        for number, row in rows.items()
        if "gravity_at_27" not in row
    ]
    unconfirmed = trial_warnings(trials)
    name, by_row = "Specific gravity", dict(zip(rows, trials, strict=True))
    return Findings(
        results={"specific_gravity": fmean(trials)},
        figures=(
            repeats_figure(name, by_row, {}, fmean(trials), 2, axis=name, least_span=0.1, unit=""),
        ),
        head={"liquid": liquid},
        rows=rows,
        missing=missing,
        complete=not unconfirmed,
        warnings=(*unconfirmed, *uncorrected),
        notes=("The result is the mean of the trials, referred to water at 27 °C.",),
    )


def liquid_gravity_of(head: Values) -> float | None:
    """None if the liquid is not water, and its specific gravity is not given yet."""
    return 1.0 if _liquid(head) == "water" else head.get("liquid_specific_gravity")


def _liquid(head: Values) -> str:
    """Water, unless the head names or describes another liquid."""
    if "liquid" in head:
        return str(head["liquid"])
    if "liquid_name" not in head and "liquid_specific_gravity" not in head:
        return "water"
    is_named_water = head.get("liquid_name", "").lower().endswith("water")
    is_denser = head.get("liquid_specific_gravity", 1) > 1  # sea water is another liquid
    return "water" if is_named_water and not is_denser else "other"


def _trial(number: int, row: Values, head: Values, liquid_gravity: float) -> dict[str, float]:
    bottle_g, soil_g, soil_liquid_g, liquid_g = (row[entry.key] for entry in _MASSES)
    with naming(f"Trial {number}"):
        gravity = specific_gravity(bottle_g, soil_g, soil_liquid_g, liquid_g, liquid_gravity)
    boxes = {"dry_soil_g": soil_g - bottle_g, "gravity_as_tested": gravity}
    if (celsius := row.get("trial_temperature_c", head.get("temperature_c"))) is not None:
        boxes["trial_temperature_c"] = celsius
        boxes["gravity_at_27"] = gravity * temperature_factor(celsius)
    return boxes


_LPDN = ags.laboratory_group(
    "LPDN",
    "LPDN_PDEN:XN:Mg/m3 LPDN_TYPE:PA LPDN_REM LPDN_METH LPDN_LAB TEST_STAT",
    ags.Heading("LPDN_GS", "DP", "", "Specific gravity at 27 DegC"),
    codes={"LPDN_TYPE": {"LARGE PYK": "Large pyknometer", "SMALL PYK": "Small pyknometer"}},
)


def _ags_cells(sheet: CalculatedSheet) -> ags.Cells:
    gravity = sheet.findings.results["specific_gravity"]
    vessels = {"density-bottle": "SMALL PYK", "pycnometer": "LARGE PYK"}
    return {
        "LPDN_PDEN": ags.places(gravity * _WATER_AT_27_C_MG_M3, 2),
        "LPDN_TYPE": vessels.get(sheet.head.get("vessel", "")),
    }


SHEET = Sheet(
    kind="specific-gravity",
    title="Specific gravity",
    standard="",
    calculate=_calculate,
    head=(
        Entry("vessel", "Vessel", kind="choice", choices=("density-bottle", "pycnometer")),
        Entry(
            "temperature_c",
            "Temperature",
            "°C",
            places=1,
            most=50,
            help="For every trial that does not give its own.",
        ),
        Entry("liquid", "Liquid", kind="choice", choices=("water", "other")),
        Entry("liquid_name", "Liquid used", kind="text", when=_OTHER),
        Entry(
            "liquid_specific_gravity",
            "Specific gravity of the liquid",
            places=3,
            least=0.5,
            most=2,
            when=_OTHER,
            help="Against water at the temperature of the test.",
        ),
        repeats.REMARKS,
    ),
    columns=(
        Entry("bottle", "Bottle No.", kind="text", words=("bottle no", "pycnometer no")),
        *_MASSES,
        Entry(
            "trial_temperature_c",
            "Temperature",
            "°C",
            places=1,
            most=50,
            filled="either",
            words=("temperature", "temp"),
        ),
        Entry("dry_soil_g", "Dry soil", "g", places=3, filled="computed"),
        Entry("gravity_as_tested", "Specific gravity as tested", places=3, filled="computed"),
        Entry("gravity_at_27", "Specific gravity at 27 °C", places=3, filled="computed"),
        repeats.DISCARDED,
    ),
    results=(
        Entry("specific_gravity", "Specific gravity at 27 °C", range=SPECIFIC_GRAVITY, shared=True),
    ),
    vessels=(
        Vessel(
            "bottle",
            "bottle_g",
            dry="bottle_soil_g",
            with_liquid=("bottle_soil_liquid_g", "bottle_liquid_g"),
        ),
    ),
    least_soil_g=2.0,
    summary={"specific_gravity": "Specific gravity"},
    ags=AgsLayout(_LPDN, {"LPDN_GS": "specific_gravity"}, _ags_cells),
)
