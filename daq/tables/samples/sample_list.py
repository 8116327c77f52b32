"""Reading a client's file of samples, in either form. Nothing is stored."""

import hashlib
import re

from pydantic import ValidationError

from daq.common.errors import UserError
from daq.common.field_errors import invalid_fields
from daq.common.messages import Message
from daq.tables.cells.delimited import decode
from daq.tables.cells.files import XLS_START, XLSX_START, check_size, read_grids
from daq.tables.options import TableOptions
from daq.tables.samples.ags_groups import groups_in_grids, is_ags, read_groups
from daq.tables.samples.from_ags import GROUPS, listed_in_ags
from daq.tables.samples.sample_import import (
    MOST_SAMPLES,
    ClientSample,
    Identity,
    SampleImport,
    SampleList,
    identities,
)
from daq.tables.samples.sample_table import listed_in_table


def read_sample_import(
    content: bytes, name: str, project: str | None, options: TableOptions
) -> tuple[SampleImport, SampleList]:
    """The request that imports the file, and what the file said. `project` overrides its own."""
    listed = _listed(content, name, options)
    if len(listed.samples) > MOST_SAMPLES:
        raise UserError(
            Message(
                "list_too_many_samples",
                "{file} lists over {most:,} samples. Import it in parts.",
                file=name,
                most=MOST_SAMPLES,
            )
        )
    samples = []
    seen: dict[Identity, str] = {}
    for where, given in listed.samples.items():
        sample = _checked(given | ({"project": project} if project else {}), f"{name}, {where}")
        for identity in identities(sample.project, sample.keys.items()):
            if (first := seen.setdefault(identity, where)) != where:
                raise UserError(
                    Message(
                        "sample_repeated_in_list",
                        "{file}, {place}: sample {sample} is at {first} too.",
                        file=name,
                        place=where,
                        sample=sample.name,
                        first=first,
                    )
                )
        samples.append(sample)
    source = {"file": name[:200], "sha256": hashlib.sha256(content).hexdigest()}
    try:
        whole = source | {"project_details": listed.project_details, "samples": samples}
        return SampleImport.model_validate(whole), listed
    except ValidationError as error:
        raise _refusal(error, name) from None


def _listed(content: bytes, name: str, options: TableOptions) -> SampleList:
    check_size(content, name)
    head = content[:4000].replace(b"\0", b"").decode("ascii", errors="ignore")
    is_workbook = content.startswith((XLSX_START, XLS_START))
    notes: list[Message] = []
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


def _checked(given: dict[str, object], where: str) -> ClientSample:
    try:
        sample = ClientSample.model_validate({k: v for k, v in given.items() if v != ""})
    except ValidationError as error:
        raise _refusal(error, where) from None
    if not any(sample.keys.get(key, "").strip() for key in ("LOCA_ID", "SAMP_REF", "SAMP_ID")):
        raise UserError(
            Message(
                "listed_sample_unnamed",
                "{place}: a sample needs an identifier, a reference, or a borehole or pit.",
                place=where,
            )
        )
    return sample


def _refusal(error: ValidationError, where: str) -> UserError:
    first = error.errors()[0]
    if first["loc"][:1] == ("keys",):  # the client knows it by its AGS4 heading alone
        first["loc"] = first["loc"][1:] or first["loc"]
    return UserError(
        Message(
            "listed_value_invalid",
            "{place}: {problem}",
            place=where,
            problem=invalid_fields([first]),
        )
    )
