"""The samples in a client's AGS4 file."""

import re
from datetime import date

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.cells.grid import quoted
from daq.tables.samples.ags_groups import Group, old_version
from daq.tables.samples.depths import listed_base_m
from daq.tables.samples.sample_import import DEPTH, SampleList
from daq.view.ags import SAMPLE_KEYS

GROUPS = ("PROJ", "TRAN", "ABBR", "LOCA", "SAMP")
_PROJECT_DETAILS = {"name": "PROJ_NAME", "client": "PROJ_CLNT", "site": "PROJ_LOC"}
_LOCATION_TYPES = {
    **dict.fromkeys(("TP", "IP", "OP", "TT"), "pit"),
    **dict.fromkeys(("BH", "CP", "RC", "RO", "WS", "WLS", "HA", "SNC", "W"), "borehole"),
}


def listed_in_ags(groups: dict[str, Group], name: str) -> SampleList:
    rows = {title: list(group.rows.values()) for title, group in groups.items()}
    transmission = next(iter(rows.get("TRAN", ())), {})
    if transmission.get("TRAN_AGS", "").strip().startswith("3"):
        raise old_version(name)
    samples, project = _checked_samples(groups, name), _project(groups, name)
    kinds = {row.get("LOCA_ID"): row.get("LOCA_TYPE", "").strip() for row in rows.get("LOCA", ())}
    meanings = {
        (row.get("ABBR_HDNG"), row.get("ABBR_CODE")): " ".join(row.get("ABBR_DESC", "").split())
        for row in rows.get("ABBR", ())
    }
    details = {key: project.get(heading, "").split() for key, heading in _PROJECT_DETAILS.items()}
    listed = SampleList(project_details={k: " ".join(v)[:200] for k, v in details.items() if v})
    for number, row in samples.rows.items():
        sample = _sample(row, project["PROJ_ID"], f"{name}, line {number}", listed.warnings)
        unit = samples.units.get("SAMP_BASE", "")
        sample["depth_to_m"] = _base_m(row, unit, f"{name}, line {number}", listed.warnings)
        kind = kinds.get(row["LOCA_ID"], "")
        codes = {"SAMP_TYPE": row.get("SAMP_TYPE", ""), "LOCA_TYPE": kind}
        listed.samples[f"line {number}"] = sample | {
            "location_kind": kind,
            "location_type": _LOCATION_TYPES.get(kind.partition("+")[0]),
            "abbreviations": [
                (heading, code, meanings[heading, code])
                for heading, joined in codes.items()
                for code in dict.fromkeys([joined, *joined.split("+")])
                if code.strip() and meanings.get((heading, code))
            ],
        }
    return listed


def _checked_samples(groups: dict[str, Group], name: str) -> Group:
    samples = groups.get("SAMP", Group())
    if not samples.rows:
        raise UserError(
            Message(
                "ags_without_samples",
                "{file} lists no samples: it has no DATA in a SAMP group.",
                file=name,
            )
        )
    for heading in ("LOCA_ID", "SAMP_TOP"):
        if heading not in samples.headings:
            raise UserError(
                Message(
                    "ags_heading_missing",
                    "{file}: the SAMP group has no heading {heading}.",
                    file=name,
                    heading=heading,
                )
            )
    if (unit := samples.units.get("SAMP_TOP", "").strip()).lower() not in ("", "m"):
        raise UserError(
            Message(
                "ags_depth_unit",
                "{file}: SAMP_TOP is in {unit}, but AGS4 gives depths in m.",
                file=name,
                unit=quoted(unit),
            )
        )
    return samples


def _project(groups: dict[str, Group], name: str) -> dict[str, str]:
    rows = groups.get("PROJ", Group()).rows
    if len(rows) > 1:
        raise UserError(
            Message(
                "ags_several_projects",
                "{file}, line {line}: a file may have only one project.",
                file=name,
                line=list(rows)[1],
            )
        )
    return {"PROJ_ID": "", **next(iter(rows.values()), {})}


def _sample(
    row: dict[str, str], project: str, place: str, warnings: list[Message]
) -> dict[str, object]:
    keys = {"PROJ_ID": project} | {key.name: row.get(key.name, "") for key in SAMPLE_KEYS}
    if not DEPTH.fullmatch(top := keys["SAMP_TOP"]):
        raise UserError(
            Message(
                "ags_depth_unreadable",
                "{place}: SAMP_TOP {depth} is not a depth in m.",
                place=place,
                depth=quoted(top),
            )
        )
    taken = row.get("SAMP_DTIM", "").strip()
    if (sampled := _day(taken)) is None and taken:
        warnings.append(
            Message(
                "ags_date_unreadable",
                "{place}: SAMP_DTIM {date} is no yyyy-mm-dd date, and is left out.",
                place=place,
                date=quoted(taken),
            )
        )
    description = row.get("SAMP_DESC", "").strip() or row.get("SAMP_REM", "")
    return {
        "keys": keys,
        "project": project.strip(),
        "location": keys["LOCA_ID"].strip(),
        "depth_m": float(top) if top.strip() else None,
        "sample_type": keys["SAMP_TYPE"].strip(),
        "description": " ".join(description.split()),
        "sampled": sampled,
    }


def _base_m(row: dict[str, str], unit: str, place: str, warnings: list[Message]) -> float | None:
    top, base = row["SAMP_TOP"].strip(), row.get("SAMP_BASE", "").strip()
    if not base:
        return None
    if DEPTH.fullmatch(base) and unit.strip().lower() in ("", "m"):
        return listed_base_m(float(top) if top else None, float(base), place, warnings)
    warnings.append(
        Message(
            "ags_base_unreadable",
            "{place}: SAMP_BASE {depth} is not a depth in m, and is left out.",
            place=place,
            depth=quoted(base),
        )
    )
    return None


def _day(text: str) -> date | None:
    try:
        return date.fromisoformat(text[:10]) if re.match(r"\d{4}-\d\d-\d\d", text) else None
    except ValueError:
        return None
