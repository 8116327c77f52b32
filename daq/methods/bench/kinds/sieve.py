"""The sieve analysis sheet."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from analysis import grading as method
from analysis.errors import DataError
from daq.methods.bench.declaration import Doubt, Entry, Filled, Findings, Sheet, Values
from daq.methods.bench.figures.grading import grading_figure
from daq.methods.bench.kinds import repeats

_NEST_MM = (75.0, 40.0, 20.0, 10.0, 4.75, 2.0, 1.0, 0.6, 0.425, 0.3, 0.15, 0.075)
_FINEST_MM = 0.0001
_FINEST_SIEVE_MM = 0.038  # in common use
_LIGHTEST_G = 0.01
_ACCOUNTED_PCT = 1  # with no more than this unweighed, the empty rows were not used
_AGREE_PCT = 0.6
_MOST_OVERSIZE_PCT = 25

_RESULTS = (
    Entry("oversize_pct", "Coarser than 75 mm, left out", "%", places=1),
    Entry("gravel_pct", "Gravel", "%", places=1, shared=True),
    Entry("sand_pct", "Sand", "%", places=1, shared=True),
    Entry("fines_pct", "Fines", "%", places=1, shared=True),
    *(Entry(f"d{n}_mm", f"D{n}", "mm", figures=3, shared=True) for n in (10, 30, 60)),
    Entry("cu", "Uniformity coefficient", shared=True),
    Entry("cc", "Coefficient of curvature", shared=True),
)


@dataclass
class _Nest:
    """The sieves in use, by size, and what has been made of them."""

    numbers: dict[float, int] = field(default_factory=dict)
    retained_g: dict[float, float] = field(default_factory=dict)
    passing_pct: dict[float, float] = field(default_factory=dict)
    head: dict[str, Any] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def empty(self) -> str:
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
    if nest.empty:
        nest.warnings.append(f"These sieves have no entry, and count as not used: {nest.empty} mm.")
    found = method.grading(passing)
    results = {entry.key: getattr(found, entry.key) for entry in _RESULTS}
    ordered = sorted(passing.items(), reverse=True)
    limits = (
        (found.gravel_pct, "4.75 mm sieve, for gravel"),
        (found.fines_pct, "75 µm sieve, for fines"),
    )
    return Findings(
        results={key: value for key, value in results.items() if value is not None},
        head=nest.head,
        rows=_rows(nest, ordered),
        missing=tuple(f"the {sieve} and sand" for value, sieve in limits if value is None),
        warnings=(*nest.warnings, *found.warnings, *method.hydrometer_warnings(found)),
        doubts=tuple(Doubt(words, tuple(results)) for words in _slips(nest, found)),
        notes=_notes(found, nest.hydrometer_mm, *ordered[0]),
        figures=(grading_figure(found, nest.hydrometer_mm),),
        details={
            "passing": [{"sieve_mm": size, "passing_pct": pct} for size, pct in ordered],
            "hydrometer_mm": nest.hydrometer_mm,
        },
    )


def _slips(nest: _Nest, found: method.Grading) -> Iterator[str]:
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
        size, entered = row.get("sieve_mm"), "retained_g" in row or "passing_pct" in row
        if row.get("not_used"):
            if row.get("retained_g"):
                raise DataError(f"Row {number} is marked as not used, but has a mass retained.")
        elif size is None:
            nest.missing += [f"row {number}: the size of the sieve"] if entered else []
        elif size < _FINEST_MM:
            _read_pan(nest, row, filled.head)
        elif nest.numbers.setdefault(size, number) != number:
            raise DataError(f"Rows {nest.numbers[size]} and {number} are both for {size:g} mm.")
        else:
            for key, by_size in (
                ("retained_g", nest.retained_g),
                ("passing_pct", nest.passing_pct),
            ):
                by_size.update({size: row[key]} if key in row else {})
    return nest


def _read_pan(nest: _Nest, row: Values, head: Values) -> None:
    """Tables often give the pan as a sieve of size 0."""
    if "retained_g" in row:
        if {**head, **nest.head}.get("pan_g", row["retained_g"]) != row["retained_g"]:
            raise DataError("The pan is given twice, with different masses.")
        nest.head["pan_g"] = row["retained_g"]


def _from_masses(nest: _Nest, head: Values) -> dict[float, float]:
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
    nest.head |= {"sieving": sieving} if sieving else {}
    if total_g is None:
        if washed or nest.empty or "pan_g" not in head or recovered_g < _LIGHTEST_G:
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
    if nest.empty and loss > _ACCOUNTED_PCT:
        nest.missing.append(f"the sieves of {nest.empty} mm (enter 0, or mark them as not used)")
        nest.missing += [] if checked else [check]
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
    notes = ["Gravel is 75 to 4.75 mm, sand 4.75 mm to 75 µm, and fines are smaller (IS 1498)."]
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
)
