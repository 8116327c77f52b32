"""Bench sheets as rows of AGS groups. Each figure is the one that the report prints."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from daq.methods.bench.declaration import Entry
from daq.methods.bench.report.precedence import why_left_out
from daq.methods.bench.report.sections import record_warnings
from daq.methods.bench.sheets.choice import choice_of
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.output.export.ags.writer import Row, exact, figures, places
from daq.queries.tested import Testing, stated_testing

Rows = Iterator[tuple[str, Row]]  # each with its group

_WATER_AT_27_C_MG_M3 = 0.99652


@dataclass(frozen=True)
class Tested:
    name: str
    evaluation: Evaluation
    status: str  # for TEST_STAT
    is_own: bool = True
    said: tuple[str, ...] = ()  # of its place among the sample's tests, and its record's warnings
    testing: Testing = field(default_factory=Testing)

    @classmethod
    def of(cls, record: SheetRecord, results: SampleResults) -> "Tested":
        evaluation, other = results.evaluation_of(record), results.instead_of(record)
        said = [f"Warning: {each}" for each in record_warnings(record)]
        status = _status(evaluation)
        if other and (evaluation.is_complete or other.test.id > record.test.id):
            status = "Superseded"
            said.insert(0, f"Superseded by {other.name}")
        elif other:
            said.insert(0, f"Not used: {why_left_out(results, record)}")
        elif choice := choice_of(record):
            said.insert(0, f"Chosen by {choice.who}: {choice.why}")
        testing = stated_testing(record)
        return cls(record.name, evaluation, status, results.is_own(record), tuple(said), testing)

    @classmethod
    def of_class(cls, results: SampleResults) -> "Tested":
        """For a sample that has no classification sheet."""
        return cls("IS 1498", results.classification, _status(results.classification))

    @property
    def kind(self) -> str:
        return self.evaluation.sheet.kind

    def results(self, **keys: str) -> dict[str, str | None]:
        """By heading, given the key of each."""
        found = {entry.key: _text(entry, value) for entry, value in self.evaluation.results}
        return {heading: found.get(key) for heading, key in keys.items()}

    def remarks(self) -> Iterator[str]:
        findings = self.evaluation.findings
        if condition := self.evaluation.condition.label:
            yield f"Condition: {condition}"
        yield from self.said
        yield from (f"Warning: {each}" for each in findings.warnings)
        if findings.missing:
            yield f"Still to come: {'; '.join(findings.missing)}"
        yield self.evaluation.head.get("remarks", "")


def _status(evaluation: Evaluation) -> str:
    is_final = all(map(evaluation.is_final, evaluation.shared)) and evaluation.is_complete
    return "Complete" if is_final else "Incomplete"


def testing_cells(group: str, testing: Testing) -> Row:
    return {
        f"{group}_DATE": testing.on.isoformat() if testing.on else None,
        f"{group}_OPER": testing.by,
    }


def sentences(said: Iterable[str]) -> str:
    return " ".join(f"{each.rstrip('.')}." for each in dict.fromkeys(said) if each)


def sheet_rows(tests: list[Tested], laboratory: str) -> Rows:
    """One sample's tests, oldest first."""
    for parts in _specimens(tests):
        first = parts[0]
        rows = [row for each in parts for row in _ROWS[each.kind](each)]
        group = rows[0][0]
        own = [row for name, row in rows if name == group]
        said = [str(row.get(f"{group}_REM") or "") for row in own]
        if len(parts) > 1:
            said.insert(0, _second_test(parts[1]))
        is_partial = any(each.status == "Incomplete" for each in parts)
        about = {
            "SPEC_REF": first.name,
            f"{group}_REM": sentences([*(r for each in parts for r in each.remarks()), *said]),
            f"{group}_METH": first.evaluation.sheet.standard,
            f"{group}_LAB": laboratory,
            "TEST_STAT": "Incomplete" if is_partial else first.status,
            **testing_cells(group, first.testing),
        }
        yield group, {key: cell for row in own for key, cell in row.items() if cell} | about
        yield from ((name, {"SPEC_REF": first.name, **row}) for name, row in rows if name != group)


def _second_test(plastic: Tested) -> str:
    on = f" on {plastic.testing.on}" if plastic.testing.on else ""
    by = f" by {plastic.testing.by}" if plastic.testing.by else ""
    tested = f" It was tested{on}{by}." if on or by else ""
    return f"The plastic limit is test {plastic.name}.{tested}"


def _specimens(tests: list[Tested]) -> list[list[Tested]]:
    """The soil's own liquid and plastic limits share a row, if the index comes from the two."""
    own = {each.kind: each for each in tests if each.is_own}
    liquid, plastic = own.get("liquid-limit"), own.get("plastic-limit")
    if liquid and plastic:
        limit_pct = liquid.evaluation.reported["liquid_limit_pct"]
        if plastic.evaluation.head.get("liquid_limit_pct") == limit_pct:
            return [[t, plastic] if t is liquid else [t] for t in tests if t is not plastic]
    return [[each] for each in tests]


def _is_retest(test: Tested) -> bool:
    return bool(test.evaluation.head.get("oven_dried_retest"))


def _text(entry: Entry, value: object) -> str | None:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value if isinstance(value, str) else None
    return figures(value, entry.figures) if entry.figures else places(value, entry.places)


def _water_content(test: Tested) -> Rows:
    yield "LNMC", test.results(LNMC_MC="natural_water_pct")


def _free_swell(test: Tested) -> Rows:
    yield "LFSI", test.results(LFSI_FSI="free_swell_pct")


def _specific_gravity(test: Tested) -> Rows:
    gravity = test.evaluation.findings.results["specific_gravity"]
    vessels = {"density-bottle": "SMALL PYK", "pycnometer": "LARGE PYK"}
    row = {
        "LPDN_PDEN": places(gravity * _WATER_AT_27_C_MG_M3, 2),
        "LPDN_TYPE": vessels.get(test.evaluation.head.get("vessel", "")),
    }
    yield "LPDN", row | test.results(LPDN_GS="specific_gravity")


def _liquid_limit(test: Tested) -> Rows:
    head, found = test.evaluation.head, test.evaluation.findings.results
    method = head.get("method", "")
    unobtainable = any(value for key, value in found.items() if key.endswith("not_obtainable"))
    said = ["Retest after oven drying"] if _is_retest(test) else []
    if unobtainable:
        said.append("The liquid limit is not obtainable")
    condition = test.evaluation.condition
    is_stabilized = not condition.can_be_own and not condition.prefix
    row = {
        "SPEC_PREP": sentences([f"History: {head['history']}", head.get("pretreatment", "")]),
        "LLPL_STYP": head.get("pretreatment") if is_stabilized else None,
        "LLPL_TYPE": method and ("CASAGRANDE" if method.startswith("cup") else "FALL CONE"),
        "LLPL_POIN": "ONE" if method.endswith("one-point") else None,
        "LLPL_REM": sentences(said),
    }
    limits = test.results(LLPL_LL="liquid_limit_pct", LLPL_LLOD="oven_dried_liquid_limit_pct")
    yield "LLPL", row | limits | test.results(LLPL_FI="flow_index")


def _plastic_limit(test: Tested) -> Rows:
    row = test.results(
        LLPL_PL="plastic_limit_pct",
        LLPL_PI="plasticity_index",
        LLPL_TI="toughness_index",
        LLPL_LI="liquidity_index",
        LLPL_CI="consistency_index",
    )
    if test.evaluation.reported["non_plastic"]:
        row["LLPL_PL"] = row["LLPL_PL"] or "NP"
        row["LLPL_REM"] = "Non-plastic"
    elif row["LLPL_PI"]:
        limit_pct = test.evaluation.head["liquid_limit_pct"]
        row["LLPL_REM"] = f"The indices take a liquid limit of {limit_pct:g} %"
    yield "LLPL", row


def _shrinkage(test: Tested) -> Rows:
    row = test.results(
        LSLT_SLIM="shrinkage_limit_pct",
        LSLT_SHRA="shrinkage_ratio",
        LSLT_SI="shrinkage_index",
        LSLT_VS="volumetric_shrinkage_pct",
        LSLT_VSMC="shrinkage_from_water_pct",
    )
    yield "LSLT", row | {"SPEC_PREP": test.evaluation.head["specimen"].capitalize()}


def _compaction(test: Tested) -> Rows:
    evaluation, head = test.evaluation, test.evaluation.head
    is_litre = head["mould_ml"] == 1000
    is_treated = not evaluation.condition.can_be_own
    general = {
        "CMPG_TESN": "1",
        "CMPG_TYPE": f"IS {head['effort'].upper()}" if "effort" in head else None,
        "CMPG_MOLD": "1 LITRE" if is_litre else None,
        "CMPG_200": places(head.get("retained_20_pct"), 1),
        "CMPG_PDEN": exact(head.get("specific_gravity"), 2),
        "CMPG_STAB": exact(head.get("stabilizer_pct"), 1) if is_treated else None,
        "CMPG_STYP": head.get("stabilizer_name", "Not named") if is_treated else None,
        "CMPG_REM": None if is_litre else f"The mould holds {head['mould_ml']:g} ml",
    }
    yield "CMPG", general | test.results(CMPG_MAXD="mdd_g_cm3", CMPG_MCOP="omc_pct")
    for number in evaluation.filled.rows:
        row = evaluation.row(number)
        if "dry_density_g_cm3" in row and not row.get("discarded"):
            point = {
                "CMPT_MC": places(row.get("water_pct"), 1),
                "CMPT_REM": f"With {row['fluid_pct']:g} % of fluid stabilizer."
                if row.get("fluid_pct")
                else None,
                "CMPT_DDEN": places(row["dry_density_g_cm3"], 3),
            }
            yield "CMPT", {"CMPG_TESN": "1", "CMPT_TESN": str(number), **point}


def _sieve(test: Tested) -> Rows:
    curve = test.evaluation.findings.details["passing"]
    passing = {each["sieve_mm"]: each["passing_pct"] for each in curve}
    general = test.results(
        GRAG_UC="cu",
        GRAG_CC="cc",
        GRAG_ISOV="oversize_pct",
        GRAG_ISGR="gravel_pct",
        GRAG_ISSA="sand_pct",
        GRAG_ISFI="fines_pct",
        **{f"GRAG_D{n}": f"d{n}_mm" for n in (10, 30, 60)},
    )
    yield "GRAG", general | _ags_fractions(passing)
    sieving = {"dry": "DS", "washed": "WS"}.get(test.evaluation.head.get("sieving", ""))
    for size_mm, passing_pct in passing.items():
        size = figures(size_mm)
        size = size if float(size or 0) == size_mm else repr(size_mm)
        method = "HY" if size_mm in test.evaluation.findings.details["hydrometer_mm"] else sieving
        yield "GRAT", {"GRAT_SIZE": size, "GRAT_PERP": places(passing_pct, 1), "GRAT_TYPE": method}


def _ags_fractions(passing: dict[float, float]) -> dict[str, str | None]:
    """AGS splits at 63 mm, 2 mm and 63 µm. A fraction is given only if the sieves fix it."""

    def at(size_mm: float) -> float | None:
        above = min((pct for size, pct in passing.items() if size >= size_mm), default=100)
        below = max((pct for size, pct in passing.items() if size <= size_mm), default=0)
        return above if above == below else None

    bounds = [100, at(63), at(2), at(0.063), 0]
    names = ("GRAG_VCRE", "GRAG_GRAV", "GRAG_SAND", "GRAG_FINE")
    return {
        name: places(upper - lower, 1)
        for name, upper, lower in zip(names, bounds, bounds[1:], strict=False)
        if upper is not None and lower is not None
    }


def _classification(test: Tested) -> Rows:
    names = test.results(LCLS_SYMB="symbol", LCLS_NAME="name", LCLS_SUFX="suffix")
    degrees = test.results(LCLS_EXPN="expansion", LCLS_SEVR="severity")
    yield "LCLS", names | degrees | test.results(LCLS_BASE="method")


_ROWS: dict[str, Callable[[Tested], Rows]] = {
    "water-content": _water_content,
    "specific-gravity": _specific_gravity,
    "sieve": _sieve,
    "free-swell": _free_swell,
    "liquid-limit": _liquid_limit,
    "plastic-limit": _plastic_limit,
    "shrinkage": _shrinkage,
    "compaction": _compaction,
    "classification": _classification,
}
