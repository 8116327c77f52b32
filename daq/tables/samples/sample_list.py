"""Reading a client's file of samples, in either form. Nothing is stored."""

import hashlib
import re
from typing import Any

from pydantic import ValidationError

from daq.common.errors import UserError
from daq.common.validation import problem
from daq.queries.like_names import like_note
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.tables.cells.delimited import decode
from daq.tables.options import MAX_BYTES, TableOptions
from daq.tables.reading import read_grids
from daq.tables.samples.ags_groups import groups_in_grids, is_ags, read_groups
from daq.tables.samples.from_ags import GROUPS, listed_in_ags
from daq.tables.samples.sample_import import (
    MOST_SAMPLES,
    ClientSample,
    Consignment,
    Listed,
    differences,
    identities,
    place,
)
from daq.tables.samples.sample_table import listed_in_table

_MOST_WARNINGS = 10


def preview(
    settings: Settings, content: bytes, name: str, project: str | None, options: TableOptions
) -> dict[str, Any]:
    """What importing would do, and the request that does it."""
    consignment, listed = read_consignment(content, name, project, options)
    with reading(settings.database) as store:
        placed = place(store, consignment)
        likes = {p.code: like_note(store, p.code) for p in placed if p.state == "new"}
        said = [*listed.warnings, *differences(store, placed), *filter(None, likes.values())]
    samples = [{"sample": p.code, "state": p.state, **p.sample.details} for p in placed]
    for sample in samples:
        if like := likes.get(sample["sample"]):
            sample["like"] = like
    warnings = said[:_MOST_WARNINGS]
    if more := len(said) - len(warnings):
        warnings.append(f"And {more} more.")
    return {
        "samples": samples,
        "notes": listed.notes,
        "warnings": warnings,
        "request": consignment.model_dump(mode="json", exclude_none=True),
    }


def read_consignment(
    content: bytes, name: str, project: str | None, options: TableOptions
) -> tuple[Consignment, Listed]:
    listed = _listed(content, name, options)
    if len(listed.samples) > MOST_SAMPLES:
        raise UserError(f"{name} lists over {MOST_SAMPLES:,} samples. Import it in parts.")
    samples = []
    seen: dict[tuple[Any, ...], str] = {}
    for where, given in listed.samples.items():
        sample = _checked(given | ({"project": project} if project else {}), f"{name}, {where}")
        for identity in identities(sample.project, sample.keys):
            if (first := seen.setdefault(identity, where)) != where:
                raise UserError(f"{name}, {where}: sample {sample.name} is at {first} too.")
        samples.append(sample)
    source = {"file": name[:200], "sha256": hashlib.sha256(content).hexdigest()}
    try:
        whole = source | {"project_details": listed.project_details, "samples": samples}
        return Consignment.model_validate(whole), listed
    except ValidationError as error:
        raise _refusal(error, name) from None


def _listed(content: bytes, name: str, options: TableOptions) -> Listed:
    if len(content) > MAX_BYTES:
        raise UserError(f"{name} is over {MAX_BYTES // 10**6} MB, the limit.")
    head = content[:4000].replace(b"\0", b"").decode("ascii", errors="ignore")
    is_workbook = content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    notes: list[str] = []
    if is_workbook or not (is_ags(head) or name.lower().endswith(".ags")):
        grids = read_grids(content, name, options, notes)
        if not (groups := groups_in_grids(grids, name, GROUPS)):
            return listed_in_table(grids, name, options, notes)
    else:
        text = decode(content, name, options.encoding, notes)
        groups = read_groups(re.sub("[\ufeff\u200b]", "", text), name, GROUPS)
    listed = listed_in_ags(groups, name)
    listed.notes += notes
    return listed


def _checked(given: dict[str, Any], where: str) -> ClientSample:
    try:
        sample = ClientSample.model_validate({k: v for k, v in given.items() if v != ""})
    except ValidationError as error:
        raise _refusal(error, where) from None
    if not any(sample.keys.get(key, "").strip() for key in ("LOCA_ID", "SAMP_REF", "SAMP_ID")):
        raise UserError(
            f"{where}: a sample needs an identifier, a reference, or a borehole or pit."
        )
    return sample


def _refusal(error: ValidationError, where: str) -> UserError:
    key, text = problem(error.errors()[0])
    return UserError(f"{where}: {key.removeprefix('keys.')} {text}.")
