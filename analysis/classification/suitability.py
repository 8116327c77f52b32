"""What each group is good for (3.8, Tables 5 to 7). Guidance only: design needs tests.

Table 6's permeabilities are left out, since their exponents are illegible in the public scan.
"""

from dataclasses import dataclass

_NO = "unsuitable"
_TIGHT = "almost impervious"
_FOOT, _TYRES = "sheepsfoot", "rubber tyres"
_BOTH = f"{_FOOT}, {_TYRES}"
_WATCHED = f"{_BOTH}; watch the moisture"
_TRACKS = f"tractor, {_TYRES}"
_STEEL = f"{_TRACKS}, steel drum"

# Each aspect lists its ratings with the rows that have them. A row named for a group of low
# compressibility serves the medium one too.
_ROADS = {
    "Subgrade, without frost": {
        "excellent": "GW",
        "good to excellent": "GP GMd",
        "good": "GMu GC SW",
        "fair to good": "SP SMd",
        "fair": "SMu",
        "poor to fair": "SC ML CL CH",
        "poor": "OL MH",
        "poor to very poor": "OH",
        _NO: "Pt",
    },
    "Sub-base, without frost": {
        "excellent": "GW",
        "good": "GP GMd",
        "fair to good": "SW SMd",
        "fair": "GMu GC SP",
        "poor to fair": "SMu",
        "poor": "SC",
        _NO: "ML CL OL MH CH OH Pt",
    },
    "Base, without frost": {
        "good": "GW",
        "fair to good": "GP GMd",
        "poor": "SW SMd",
        f"poor to {_NO}": "GMu GC SP",
        _NO: "SMu SC ML CL OL MH CH OH Pt",
    },
    "Frost action": {
        "none to very slight": "GW GP SW SP",
        "slight": "Pt",
        "slight to medium": "GM GC",
        "slight to high": "SM SC",
        "medium": "CH OH",
        "medium to high": "CL OL",
        "medium to very high": "ML MH",
    },
    "Compression and swelling": {
        "almost none": "GW GP SW SP",
        "very slight": "GMd SMd",
        "slight": "GMu GC",
        "slight to medium": "SMu SC ML",
        "medium": "CL",
        "medium to high": "OL",
        "high": "MH CH OH",
        "very high": "Pt",
    },
    "Drainage": {
        "excellent": "GW GP SW SP",
        "fair to poor": "GMd SMd ML MH Pt",
        "poor": "OL",
        f"poor to {_TIGHT}": "GMu GC SMu SC",
        _TIGHT: "CL CH OH",
    },
    "Compaction plant": {
        _STEEL: "GW GP",
        _TRACKS: "SW SP",
        _WATCHED: "GMd SMd ML",
        _BOTH: "GMu GC SMu SC CL OL MH CH OH",
        "impractical": "Pt",
    },
    "Dry density, heavy compaction, g/cm³": {
        "2.00–2.24": "GW",
        "1.76–2.24": "GP",
        "2.00–2.32": "GMd",
        "1.84–2.16": "GMu",
        "2.08–2.32": "GC",
        "1.76–2.08": "SW",
        "1.68–2.16": "SP",
        "1.92–2.16": "SMd",
        "1.60–2.08": "SMu",
        "1.60–2.16": "SC",
        "1.44–2.08": "ML CL",
        "1.44–1.68": "OL",
        "1.28–1.68": "MH",
        "1.44–1.84": "CH",
        "1.28–1.76": "OH",
    },
    "CBR, %": {
        "40–80": "GW",
        "30–60": "GP",
        "40–60": "GMd",
        "20–30": "GMu",
        "20–40": "GC SW",
        "10–40": "SP",
        "15–40": "SMd",
        "10–20": "SMu",
        "5–20": "SC",
        "up to 15": "ML CL CH",
        "up to 10": "MH",
        "up to 5": "OL OH",
    },
    "Subgrade modulus, kgf/cm³": {
        "8.3–13.84": "GW GP GMd",
        "5.53–8.3": "GMu GC",
        "5.53–11.07": "SW",
        "4.15–11.07": "SP SMd",
        "2.77–8.3": "SMu SC",
        "2.77–5.53": "ML",
        "1.38–4.15": "CL CH",
        "1.38–2.77": "OL MH",
        "0.69–2.77": "OH",
    },
}
_EMBANKMENTS = {
    "Embankment": {
        "very stable; free-draining shells": "GW",
        "reasonably stable; free-draining shells": "GP",
        "reasonably stable; cores and blankets rather than shells": "GM",
        "fairly stable; cores": "GC",
        "very stable; free-draining zones, with slopes protected": "SW",
        "reasonably stable; dikes with gentle slopes": "SP",
        "fairly stable; cores and dikes rather than shells": "SM",
        "fairly stable; cores of flood works": "SC",
        "poor; only under careful control": "ML",
        "stable; cores and blankets": "CL",
        "poor; hydraulic-fill cores, not rolled fill": "MH",
        "fair on gentle slopes; thin cores, blankets, dikes": "CH",
        _NO: "OL OH Pt",
    },
    "Compaction": {
        f"good: {_STEEL}": "GW GP",
        "good: tractor": "SW SP",
        f"good: {_WATCHED}": "GM SM",
        f"good to poor: {_WATCHED}": "ML",
        f"fair to good: {_BOTH}": "CL",
        f"fair: {_BOTH}": "GC SC",
        f"fair to poor: {_FOOT}": "OL CH",
        f"poor to very poor: {_FOOT}": "MH OH",
        "impractical": "Pt",
    },
    "Dry density, light compaction, g/cm³": {
        "2.00–2.16": "GW",
        "1.84–2.00": "GP",
        "1.92–2.16": "GM",
        "1.84–2.08": "GC",
        "1.76–2.08": "SW",
        "1.60–1.92": "SP",
        "1.76–2.00": "SM",
        "1.68–2.00": "SC",
        "1.52–1.92": "ML CL",
        "1.28–1.60": "OL",
        "1.12–1.52": "MH",
        "1.20–1.68": "CH",
        "1.04–1.60": "OH",
    },
    "Bearing": {
        "good": "GW GP GM GC SW",
        "good to poor, by density": "SP SM",
        "good to poor": "SC CL",
        "fair to poor": "CH",
        "fair to poor; may settle greatly": "OL",
        "poor": "MH",
        "very poor": "OH",
        "very poor; may liquefy": "ML",
        "dig it out": "Pt",
    },
    "Seepage control": {
        "full cut-off": "GW GP",
        "blanket upstream, with toe drains or wells": "SW SP SM",
        "toe trench, or none": "GM ML",
        "none": "GC SC CL OL MH CH OH",
    },
}
_CANALS = {
    "Erosion resistance, rank (1 is best)": {
        "1": "GW",
        "2": "GP",
        "3": "GC",
        "4": "GM",
        "5": "SC",
        "6": "SW",
        "7, when gravelly": "SP",
        "8, when gravelly": "SM",
        "9": "CL",
        "10": "CH",
    },
    "Earth lining, rank (1 is best)": {
        "1": "GC",
        "2": "SC",
        "3": "CL",
        "4": "GM",
        "5; erodes": "SM",
        "6; erodes": "ML",
        "7; erodes": "OL",
        "8; swells and shrinks": "CH",
    },
    "Compressibility, compacted and saturated": {
        "negligible": "GW GP GM SW",
        "very low": "GC SP",
        "low": "SM SC",
        "medium": "ML CL OL",
        "high": "MH CH OH",
    },
    "Workability": {
        "excellent": "GW SW",
        "good": "GP GM GC SC",
        "good to fair": "CL",
        "fair": "SP SM ML OL",
        "poor": "MH CH OH",
    },
    "Shear strength, compacted and saturated": {
        "excellent": "GW SW",
        "good": "GP GM SP SM",
        "good to fair": "GC SC",
        "fair": "ML CL",
        "fair to poor": "MH",
        "poor": "OL CH OH",
    },
}
SUBDIVIDED = ("GM", "SM")


@dataclass(frozen=True)
class Guidance:
    title: str
    by_group: dict[str, dict[str, str | None]]  # each aspect's rating; None where there is none


def guidance(symbol: str, suffix: str | None) -> tuple[Guidance, ...]:
    """For each group of the symbol. With no suffix known, GM and SM get both d and u for roads."""
    groups = symbol.split("-")
    for_roads = [
        group + letter
        for group in groups
        for letter in ((suffix or "du") if group in SUBDIVIDED else ("",))
    ]
    return tuple(
        Guidance(title, {name: _ratings(table, name) for name in names})
        for title, table, names in (
            ("Roads and airfields (Table 5)", _ROADS, for_roads),
            ("Embankments and foundations (Table 6)", _EMBANKMENTS, groups),
            ("Canals and earthworks (Table 7)", _CANALS, groups),
        )
    )


def _ratings(table: dict[str, dict[str, str]], name: str) -> dict[str, str | None]:
    names = {name, name[:2].replace("I", "L")}
    return {
        aspect: next((word for word, rows in ratings.items() if names & set(rows.split())), None)
        for aspect, ratings in table.items()
    }
