"""The sieve analysis sheet."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from analysis import grading as method
from analysis.errors import DataError
from analysis.physical import Range
from daq.methods.bench.declaration import (
    AgsLayout,
    CalculatedSheet,
    Doubt,
    Entry,
    Filled,
    Findings,
    Sheet,
    TableHints,
    Value,
    Values,
)
from daq.methods.bench.figures.grading import grading_figure
from daq.methods.bench.kinds import repeats
from daq.view import ags

FRACTION_RANGE = Range((0, 100))
CU_RANGE = Range((1, math.inf), (1, 5000), if_high="Check that all the sizes are in mm.")
_CHECK_D30 = "Check the masses of the sieves near D30."
CC_RANGE = Range((0, math.inf), (0.01, 200), _CHECK_D30, _CHECK_D30)
_SIZE_RANGE = Range((0, 75), if_high="Check that the sizes are in mm.")

_NEST_MM = (75.0, 40.0, 20.0, 10.0, 4.75, 2.0, 1.0, 0.6, 0.425, 0.3, 0.15, 0.075)
_FINEST_MM = 0.0001  # a smaller size means the pan
_FINEST_SIEVE_MM = 0.038  # in common use
_LIGHTEST_G = 0.01
_ACCOUNTED_PCT = 1  # with no more than this unweighed, the empty rows were not used
_AGREE_PCT = 0.6  # how far a typed percentage may be from what the masses give
_MOST_OVERSIZE_PCT = 25

_RESULTS = (
    Entry("oversize_pct", "Coarser than 75 mm, left out", "%", places=1, range=FRACTION_RANGE),
    Entry("gravel_pct", "Gravel", "%", places=1, range=FRACTION_RANGE, shared=True),
    Entry("sand_pct", "Sand", "%", places=1, range=FRACTION_RANGE, shared=True),
    Entry("fines_pct", "Fines", "%", places=1, range=FRACTION_RANGE, shared=True),
    *(
        Entry(f"d{n}_mm", f"D{n}", "mm", figures=3, range=_SIZE_RANGE, shared=True)
        for n in (10, 30, 60)
    ),
    Entry("cu", "Uniformity coefficient", range=CU_RANGE, shared=True),
    Entry("cc", "Coefficient of curvature", range=CC_RANGE, shared=True),
)


@dataclass
class _Nest:
    """The sieves in use, by size, and what has been made of them."""

    numbers: dict[float, int] = field(default_factory=dict)  # of their rows
    retained_g: dict[float, float] = field(default_factory=dict)
    passing_pct: dict[float, float] = field(default_factory=dict)
    head: dict[str, Value] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def empty_sizes(self) -> str:
        """The sizes of the sieves that have no entry."""
        sizes = self.numbers.keys() - self.retained_g.keys() - self.passing_pct.keys()
        return ", ".join(f"{size:g}" for size in sorted(sizes, reverse=True))

    @property
    def hydrometer_mm(self) -> list[float]:
        """The sizes whose typed percentage is finer than the sieves reach, coarsest first."""
        below_mm = min((method.SAND_MM, *self.retained_g)) if self.retained_g else _FINEST_SIEVE_MM
        return sorted((size for size in self.passing_pct if size < below_mm), reverse=True)


def _calculate(filled: Filled) -> Findings:
    nest = _read(filled)
    if not nest.retained_g and not nest.passing_pct:
        nest.missing.append("the mass retained on each sieve, or the percentage passing it")
    passing = nest.passing_pct
    if nest.retained_g and not nest.missing:
        passing = _from_masses(nest, {**filled.head, **nest.head})
    if nest.missing:
        return Findings(head=nest.head, missing=tuple(nest.missing))
    if nest.empty_sizes:
        nest.warnings.append(
            f"These sieves have no entry, and count as not used: {nest.empty_sizes} mm."
        )
    found = method.grading(passing)
    results = {entry.key: getattr(found, entry.key) for entry in _RESULTS}
    ordered = sorted(passing.items(), reverse=True)
    boundaries = (
        (found.gravel_pct, "4.75 mm sieve, for gravel"),
        (found.fines_pct, "75 µm sieve, for fines"),
    )
    return Findings(
        results={key: value for key, value in results.items() if value is not None},
        head=nest.head,
        rows=_rows(nest, ordered),
        missing=tuple(f"the {sieve} and sand" for value, sieve in boundaries if value is None),
        warnings=(*nest.warnings, *found.warnings, *method.hydrometer_warnings(found)),
        doubts=tuple(Doubt(words, tuple(results)) for words in _likely_mistakes(nest, found)),
        notes=_notes(found, nest.hydrometer_mm, *ordered[0]),
        figures=(grading_figure(found, nest.hydrometer_mm),),
        details={
            "passing": [{"sieve_mm": size, "passing_pct": pct} for size, pct in ordered],
            "hydrometer_mm": nest.hydrometer_mm,
        },
    )


def _likely_mistakes(nest: _Nest, found: method.Grading) -> Iterator[str]:
    if not nest.retained_g and 0 < max(nest.passing_pct.values()) <= 1:
        yield (
            "No more than 1 % passes any sieve. Check that the values are percentages, not "
            "fractions: write 96 for 0.96."
        )
    elif found.oversize_pct > _MOST_OVERSIZE_PCT:
        yield (
            f"{found.oversize_pct:.0f} % of the sample is coarser than 75 mm. Unless it has many "
            "cobbles, check that the sizes are in mm, not microns or sieve numbers."
        )


def _read(filled: Filled) -> _Nest:
    nest = _Nest()
    for number, row in filled.rows.items():
        size = row.get("sieve_mm")
        if row.get("not_used"):
            if row.get("retained_g"):
                raise DataError(f"Row {number} is marked as not used, but has a mass retained.")
        elif size is None:
            if "retained_g" in row or "passing_pct" in row:
                nest.missing.append(f"row {number}: the size of the sieve")
        elif size < _FINEST_MM:
            _read_pan(nest, row, filled.head)
        elif size in nest.numbers:
            raise DataError(f"Rows {nest.numbers[size]} and {number} are both for {size:g} mm.")
        else:
            nest.numbers[size] = number
            if "retained_g" in row:
                nest.retained_g[size] = row["retained_g"]
            if "passing_pct" in row:
                nest.passing_pct[size] = row["passing_pct"]
    return nest


def _read_pan(nest: _Nest, row: Values, head: Values) -> None:
    """Tables often give the pan as a sieve of size 0."""
    if "retained_g" in row:
        if {**head, **nest.head}.get("pan_g", row["retained_g"]) != row["retained_g"]:
            raise DataError("The pan is given twice, with different masses.")
        nest.head["pan_g"] = row["retained_g"]


def _from_masses(nest: _Nest, head: Values) -> dict[float, float]:
    """The percentage passing each size. It adds to what the nest is missing, and its warnings."""
    if typed := nest.passing_pct.keys() - nest.retained_g.keys() - set(nest.hydrometer_mm):
        raise DataError(
            f"The {max(typed):g} mm sieve has a percentage passing but no mass, while others have "
            "masses. Give masses for all, or percentages for all. Only a hydrometer's point, "
            "finer than 75 µm and than every sieve, may have a percentage alone."
        )
    recovered_g = sum(nest.retained_g.values()) + head.get("pan_g", 0)
    if (total_g := _total_g(nest, head, recovered_g)) is None:
        return {}
    passing = method.passing_pct(nest.retained_g, max(total_g, recovered_g))
    passing |= {size: nest.passing_pct[size] for size in nest.hydrometer_mm}
    for size, typed_pct in nest.passing_pct.items():
        if abs(typed_pct - passing[size]) > _AGREE_PCT:
            raise DataError(
                f"The masses give {passing[size]:.1f} % passing {size:g} mm, but {typed_pct:g} % "
                "is written. Correct or clear one of them."
            )
    return passing


def _total_g(nest: _Nest, head: Values, recovered_g: float) -> float | None:
    """The sample's dry mass, once it is certain that no sieve is still to be weighed."""
    sieving = head.get("sieving", "washed" if "washed_dry_g" in head else None)
    washed, total_g = sieving == "washed", head.get("total_dry_g")
    if sieving:
        nest.head["sieving"] = sieving
    if total_g is None:
        if washed or nest.empty_sizes or "pan_g" not in head or recovered_g < _LIGHTEST_G:
            nest.missing.append("the total dry mass of the sample, before any washing")
            return None
        nest.warnings.append(
            "There is no total dry mass, so the sum of the sieves and pan stands for it. "
            "Any soil washed out or lost is not counted."
        )
        return recovered_g
    sieved_g = head.get("washed_dry_g", total_g) if washed else total_g
    if sieved_g > total_g:
        raise DataError(f"The soil weighs {sieved_g:g} g after washing, but {total_g:g} g before.")
    loss = method.loss_pct(sieved_g, recovered_g, total_g)
    check = "the dry mass after washing" if washed else "the mass in the pan"
    checked = ("washed_dry_g" if washed else "pan_g") in head
    if nest.empty_sizes and loss > _ACCOUNTED_PCT:
        nest.missing.append(
            f"the sieves of {nest.empty_sizes} mm (enter 0, or mark them as not used)"
        )
        if not checked:
            nest.missing.append(check)
        return None
    if checked:
        nest.head["loss_pct"] = loss
        nest.warnings += method.loss_warnings(loss)
    elif loss > _ACCOUNTED_PCT:
        nest.warnings.append(f"Without {check}, the masses cannot be checked against the total.")
    return float(total_g)


def _rows(nest: _Nest, coarsest_first: list[tuple[float, float]]) -> dict[int, Values]:
    above = [100.0, *(pct for _, pct in coarsest_first)]
    return {
        nest.numbers[size]: {
            "retained_pct": above_pct - pct,
            "cumulative_pct": 100 - pct,
            "passing_pct": pct,
        }
        for (size, pct), above_pct in zip(coarsest_first, above, strict=False)
    }


def _notes(
    found: method.Grading, hydrometer_mm: list[float], top_mm: float, top_pct: float
) -> tuple[str, ...]:
    notes = [
        "Gravel is 75 to 4.75 mm, sand 4.75 mm to 75 µm, and fines are smaller (IS 1498:1970)."
    ]
    if found.oversize_pct:
        notes.append("The results are for the soil finer than 75 mm; the rows, for all of it.")
    if top_mm < method.COBBLE_MM and top_pct < 100:
        notes.append(f"What the {top_mm:g} mm sieve retains is taken to be finer than 75 mm.")
    if hydrometer_mm:
        sizes = ", ".join(f"{size:g}" for size in hydrometer_mm)
        notes.append(f"The percentages finer than {sizes} mm are entered from a hydrometer test.")
    if found.cu is None:
        notes.append("Sizes beyond the sieves are not extrapolated, so there is no Cu or Cc.")
    return tuple(notes)


_GRAG = ags.laboratory_group(
    "GRAG",
    "GRAG_UC:DP GRAG_VCRE:DP:% GRAG_GRAV:DP:% GRAG_SAND:DP:% GRAG_FINE:DP:% GRAG_REM "
    "GRAG_METH GRAG_LAB TEST_STAT GRAG_CC:DP",
    ags.Heading("GRAG_ISOV", "DP", "%", "Coarser than 75 mm, left out of the IS 1498 fractions"),
    ags.Heading("GRAG_ISGR", "DP", "%", "Gravel by IS 1498: 75 mm to 4.75 mm"),
    ags.Heading("GRAG_ISSA", "DP", "%", "Sand by IS 1498: 4.75 mm to 75 um"),
    ags.Heading("GRAG_ISFI", "DP", "%", "Fines by IS 1498: under 75 um"),
    *(ags.Heading(f"GRAG_D{n}", "3SF", "mm", f"The size that {n} % passes") for n in (10, 30, 60)),
)
_GRAT = ags.laboratory_group(
    "GRAT",
    "GRAT_SIZE:3SF:mm GRAT_PERP:DP:% GRAT_TYPE:PA",
    codes={"GRAT_TYPE": {"DS": "Dry sieve", "HY": "Hydrometer", "WS": "Wet sieve"}},
)


def _passing_pct(sheet: CalculatedSheet) -> dict[float, float]:
    return {each["sieve_mm"]: each["passing_pct"] for each in sheet.findings.details["passing"]}


def _ags_fractions(sheet: CalculatedSheet) -> ags.Cells:
    """AGS splits at 63 mm, 2 mm and 63 µm. A fraction is given only if the sieves fix it."""
    passing = _passing_pct(sheet)

    def at(size_mm: float) -> float | None:
        above = min((pct for size, pct in passing.items() if size >= size_mm), default=100)
        below = max((pct for size, pct in passing.items() if size <= size_mm), default=0)
        return above if above == below else None

    bounds = [100, at(63), at(2), at(0.063), 0]
    names = ("GRAG_VCRE", "GRAG_GRAV", "GRAG_SAND", "GRAG_FINE")
    return {
        name: ags.places(upper - lower, 1)
        for name, upper, lower in zip(names, bounds, bounds[1:], strict=False)
        if upper is not None and lower is not None
    }


def _ags_points(sheet: CalculatedSheet) -> ags.Rows:
    sieving = {"dry": "DS", "washed": "WS"}.get(sheet.head.get("sieving", ""))
    for size_mm, passing_pct in _passing_pct(sheet).items():
        size = ags.figures(size_mm)
        point = {
            # The size is a key of the group, so rounding must not make two sizes equal.
            "GRAT_SIZE": size if float(size or 0) == size_mm else repr(size_mm),
            "GRAT_PERP": ags.places(passing_pct, 1),
            "GRAT_TYPE": "HY" if size_mm in sheet.findings.details["hydrometer_mm"] else sieving,
        }
        yield _GRAT, point


SHEET = Sheet(
    kind="sieve",
    title="Sieve analysis",
    standard="",
    calculate=_calculate,
    head=(
        Entry("sieving", "Sieving", kind="choice", choices=("dry", "washed")),
        Entry(
            "total_dry_g",
            "Total dry mass",
            "g",
            least=_LIGHTEST_G,
            instrument="balance",
            words=("total soil", "soil taken", "sample taken", "total sample"),
            help="Before any washing.",
        ),
        Entry(
            "washed_dry_g",
            "Dry mass after washing",
            "g",
            instrument="balance",
            when=("sieving", ("washed",)),
        ),
        Entry("pan_g", "Mass in the pan", "g", instrument="balance", after_rows=True),
        Entry("loss_pct", "Lost in sieving", "%", places=1, filled="computed"),
        repeats.REMARKS,
    ),
    columns=(
        Entry(
            "sieve_mm",
            "Sieve",
            "mm",
            zero_word="pan",
            figures=3,
            most=300,
            words=(
                "sieve",
                "sieve size",
                "is sieve",
                "size",
                "aperture",
                "opening",
                "particle size",
            ),
        ),
        Entry(
            "retained_g",
            "Mass retained",
            "g",
            instrument="balance",
            unless="passing_pct",
            words=("retained", "soil retained", "weight retained"),
        ),
        Entry("retained_pct", "Retained", "%", places=1, filled="computed"),
        Entry("cumulative_pct", "Cumulative retained", "%", places=1, filled="computed"),
        Entry(
            "passing_pct",
            "Passing",
            "%",
            places=1,
            most=100,
            filled="either",
            words=(
                "passing",
                "percent passing",
                "percentage passing",
                "finer",
                "cumulative passing",
            ),
            help="For a hydrometer's point, give the size and the percentage of the whole sample.",
        ),
        Entry("not_used", "Not used", kind="flag"),
    ),
    row_name="Sieve",
    results=_RESULTS,
    bulk_readability_g=0.1,
    first_rows=tuple({"sieve_mm": size} for size in _NEST_MM),
    table_hints=TableHints(curve_keys=("sieve_mm",)),
    summary={"gravel_pct": "Gravel", "sand_pct": "Sand", "fines_pct": "Fines"},
    not_on_project_page=("gravel_pct", "sand_pct"),
    figures_in_summary=True,
    ags=AgsLayout(
        _GRAG,
        {
            "GRAG_UC": "cu",
            "GRAG_CC": "cc",
            "GRAG_ISOV": "oversize_pct",
            "GRAG_ISGR": "gravel_pct",
            "GRAG_ISSA": "sand_pct",
            "GRAG_ISFI": "fines_pct",
            **{f"GRAG_D{n}": f"d{n}_mm" for n in (10, 30, 60)},
        },
        _ags_fractions,
        _ags_points,
    ),
)
