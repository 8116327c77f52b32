"""Classification to IS 1498, from the sample's other sheets or from what is typed."""

from collections.abc import Iterator
from dataclasses import asdict, fields, replace
from typing import get_args

from analysis.classification import field, fractions
from analysis.classification.expansion import Rating, rate_expansion, worst
from analysis.classification.groups import FINE, name_of
from analysis.classification.laboratory import road_suffix
from analysis.classification.outcome import Classification
from analysis.classification.plasticity import Organic
from analysis.classification.soil import Soil
from analysis.classification.suitability import SUBDIVIDED, Guidance, guidance
from analysis.classification.verdict import decide
from analysis.physical import Range
from analysis.water_content import MOST_WATER_PCT
from daq.methods.bench.declaration import AgsLayout, Entry, Filled, Findings, Sheet, Values
from daq.methods.bench.figures.plasticity_chart import plasticity_chart
from daq.methods.bench.kinds import free_swell, liquid_limit, plastic_limit, shrinkage_boxes, sieve
from daq.view import ags
from daq.view.table import Column, Notes, Section, Table, text
from daq.view.table import places as to_cell


def _limit(key: str, label: str, option: str, physical: Range) -> Entry:
    return Entry(
        key,
        label,
        "%",
        places=1,
        may_be_whole=True,
        most=MOST_WATER_PCT,
        range=physical,
        shared=True,
        option=option,
    )


_MEASURED = (
    Entry(
        "gravel_pct",
        "Gravel, 75 to 4.75 mm",
        "%",
        places=1,
        most=100,
        range=sieve.FRACTION_RANGE,
        shared=True,
        option="gravel",
        help="Taken as 0, with a warning, if only the fines are given.",
    ),
    Entry("sand_pct", "Sand, 4.75 mm to 75 µm", "%", places=1, filled="computed"),
    Entry(
        "fines_pct",
        "Fines, under 75 µm",
        "%",
        places=1,
        most=100,
        range=sieve.FRACTION_RANGE,
        shared=True,
        option="fines",
    ),
    Entry("cu", "Uniformity coefficient, Cu", range=sieve.CU_RANGE, shared=True),
    Entry("cc", "Coefficient of curvature, Cc", range=sieve.CC_RANGE, shared=True),
    _limit("liquid_limit_pct", "Liquid limit", "liquid-limit", liquid_limit.RANGE),
    Entry("liquid_limit_not_obtainable", "Liquid limit not obtainable", kind="flag", shared=True),
    _limit("plastic_limit_pct", "Plastic limit", "plastic-limit", plastic_limit.RANGE),
    Entry("non_plastic", "Non-plastic", kind="flag", shared=True),
    _limit(
        "oven_dried_liquid_limit_pct",
        "Liquid limit, oven-dried",
        "oven-dried-liquid-limit",
        liquid_limit.RANGE,
    ),
    Entry(
        "shrinkage_index",
        "Shrinkage index",
        places=1,
        least=-MOST_WATER_PCT,
        most=MOST_WATER_PCT,
        range=shrinkage_boxes.INDEX_RANGE,
        shared=True,
    ),
    Entry(
        "free_swell_pct",
        "Free swell",
        "%",
        places=0,
        least=-100,
        range=free_swell.RANGE,
        shared=True,
        option="free-swell",
    ),
)
_OBSERVED = (
    Entry("organic", "Organic by odour and colour", kind="choice", choices=get_args(Organic)),
    Entry("peat", "Peat or other highly organic soil", kind="flag"),
    Entry("field_gravel_pct", "Gravel, by eye", "%", places=0, most=100, option="field-gravel"),
    Entry("field_fines_pct", "Fines, by eye", "%", places=0, most=100, option="field-fines"),
    Entry("field_grading", "Grading, by eye", kind="choice", choices=tuple(field.GRADINGS)),
    Entry("dry_strength", "Dry strength", kind="choice", choices=field.DRY_STRENGTHS),
    Entry("dilatancy", "Dilatancy", kind="choice", choices=field.DILATANCIES),
    Entry("toughness", "Toughness", kind="choice", choices=field.TOUGHNESSES),
)
_DESCRIBED = (
    Entry("colour", "Colour when moist", kind="text"),
    Entry("local_name", "Local or geological name", kind="text"),
    Entry("largest_size_mm", "Largest particle", "mm", places=1),
    Entry(
        "oversize_pct",
        "Over 75 mm, in the whole material",
        "%",
        places=0,
        most=100,
        range=sieve.FRACTION_RANGE,
    ),
    Entry("particles", "Coarse particles", kind="text", help="Size, shape, coating, hardness."),
    Entry(
        "in_place",
        "Condition in place",
        kind="text",
        help="Moisture, drainage, structure, cementation, compactness or consistency.",
    ),
)
_RESULTS = (
    Entry("symbol", "Group symbol", kind="text", shared=True),
    Entry("name", "Group name", kind="text"),
    Entry("suffix", "Suffix for roads and airfields", kind="text"),
    Entry("method", "Method", kind="text"),
    Entry("field_symbol", "Field identification", kind="text"),
    Entry("plasticity_index", "Plasticity index", places=1, range=plastic_limit.INDEX_RANGE),
    Entry("expansion", "Degree of expansion", kind="text"),
    Entry("severity", "Degree of severity", kind="text"),
)


def _calculate(filled: Filled) -> Findings:
    head = filled.head
    soil = Soil(**{box.name: head[box.name] for box in fields(Soil) if box.name in head})
    boxes, assumed = {}, []
    if soil.fines_pct is not None:
        if soil.gravel_pct is None and fractions.may_be_coarse(soil.fines_pct) and not soil.peat:
            soil = replace(soil, gravel_pct=0.0)
            assumed.append("No gravel is given, so the coarse fraction is taken to be all sand.")
        if soil.gravel_pct is not None:
            boxes["sand_pct"] = fractions.sand_pct(soil.fines_pct or 0.0, soil.gravel_pct)
    verdict = decide(soil, _observations(head))
    found, symbol = verdict.found, verdict.found.symbol
    suffix = road_suffix(soil) if symbol and set(symbol.split("-")) & set(SUBDIVIDED) else None
    ratings = _expansion(soil, found)
    worst_rating = worst(ratings)
    tables = guidance(symbol, suffix) if symbol else ()
    liquid, index = soil.liquid_limit_pct, soil.plasticity_index
    places = 0 if liquid is None else filled.places_of_limit("liquid_limit_pct")
    results = {
        "symbol": symbol,
        "name": symbol and name_of(symbol),
        "suffix": suffix,
        "method": symbol and verdict.method,
        "field_symbol": verdict.field_symbol,
        "plasticity_index": None if soil.without_plasticity else index,
        "expansion": worst_rating and worst_rating.degree,
        "severity": worst_rating and worst_rating.severity,
    }
    return Findings(
        results={key: value for key, value in results.items() if value is not None},
        head=boxes,
        places={"plasticity_index": places},
        missing=found.missing,
        warnings=(*assumed, *found.warnings),
        sections=(*_decision(found, verdict.method), *_expansion_table(ratings, soil, places)),
        typical=tuple(map(_guidance_table, tables)),
        figures=()
        if liquid is None or index is None
        else (plasticity_chart(liquid, index, symbol, places),),
        details={
            "groups": list(found.groups) if symbol else [],
            "could_be": [] if symbol else list(found.groups),
            "path": [asdict(step) for step in found.path],
            "expansion_ratings": [asdict(rating) for rating in ratings],
            "suitability": [asdict(table) for table in tables],
        },
    )


def _observations(head: Values) -> field.Observations:
    estimates = (head.get(f"field_{key}") for key in ("fines_pct", "gravel_pct", "grading"))
    tests = {key: head.get(key) for key in ("dry_strength", "dilatancy", "toughness", "organic")}
    return field.Observations(*estimates, **tests)


def _expansion(soil: Soil, found: Classification) -> tuple[Rating, ...]:
    """Only a soil that is fine-grained, or is sure to be, is rated."""
    fine = [group in FINE for group in found.groups]
    if not (any(fine) if found.symbol else all(fine)):
        return ()
    shrinkage, swell = soil.shrinkage_index, soil.free_swell_pct
    return rate_expansion(soil.liquid_limit_pct, soil.plasticity_index, shrinkage, swell)


def _text_columns(*headings: str) -> tuple[Column, ...]:
    return tuple(Column(heading, numeric=False) for heading in headings)


def _decision(found: Classification, method: str) -> Iterator[Section]:
    if not found.path:
        return
    groups = ", ".join(found.groups)
    corner = (f"It touches {groups}; the symbol names the coarsest and the finest (3.4.3.1).",)
    yield Table(
        f"How the class was reached, by the {method} method",
        _text_columns("Clause", "Evidence", "Conclusion"),
        tuple((text(s.clause), text(s.evidence), text(s.conclusion)) for s in found.path),
        corner if found.symbol and len(found.groups) > 2 else (),
    )
    if not found.symbol:
        yield Notes("Not yet classified", (f"It could still be {groups}, or on a boundary.",))


def _expansion_table(ratings: tuple[Rating, ...], soil: Soil, places: int) -> Iterator[Table]:
    """`places` are those of the liquid limit."""
    if worst_rating := worst(ratings):
        measures = (  # in the order of the ratings
            (soil.liquid_limit_pct, places),
            (soil.plasticity_index, places),
            (soil.shrinkage_index, 1),
            (soil.free_swell_pct, 0),
        )
        values = (to_cell(value, count) for value, count in measures if value is not None)
        swelling = ("If the soaked CBR is under 2, design pavements for 2 (Table 5, note 5).",)
        yield Table(
            "Degree of expansion (Table 8)",
            (*_text_columns("Measure"), Column("Value"), *_text_columns("Expansion", "Severity")),
            tuple(
                (text(r.measure), value, text(r.degree), text(r.severity))
                for r, value in zip(ratings, values, strict=True)
            ),
            (
                "Each is rated as a whole number (clause 0.5). The worst measure rates the soil.",
                *(swelling if "high" in worst_rating.degree else ()),
            ),
        )


def _guidance_table(table: Guidance) -> Table:
    columns = list(table.by_group.values())
    return Table(
        f"Typical of the group, not measured: {table.title}",
        _text_columns("Aspect", *table.by_group),
        tuple((text(aspect), *(text(one[aspect]) for one in columns)) for aspect in columns[0]),
        ("A guide to the group, from IS 1498:1970, 3.8. It is not measured on this soil.",),
    )


_LCLS = ags.user_defined_group(
    "LCLS",
    "Classification by IS 1498:1970",
    ags.Heading("LCLS_SYMB", meaning="Group symbol"),
    ags.Heading("LCLS_NAME", meaning="Group name"),
    ags.Heading("LCLS_SUFX", meaning="Suffix for roads and airfields"),
    ags.Heading("LCLS_BASE", meaning="How the class was found"),
    ags.Heading("LCLS_EXPN", meaning="Degree of expansion"),
    ags.Heading("LCLS_SEVR", meaning="Degree of severity"),
)

SHEET = Sheet(
    kind="classification",
    title="Classification",
    standard="IS 1498:1970",
    calculate=_calculate,
    head=(*_MEASURED, *_OBSERVED, *_DESCRIBED),
    results=_RESULTS,
    is_derived=True,
    summary={},  # every table of samples has a column for the class already
    ags=AgsLayout(
        _LCLS,
        {
            "LCLS_SYMB": "symbol",
            "LCLS_NAME": "name",
            "LCLS_SUFX": "suffix",
            "LCLS_EXPN": "expansion",
            "LCLS_SEVR": "severity",
            "LCLS_BASE": "method",
        },
    ),
)
