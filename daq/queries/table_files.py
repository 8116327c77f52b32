"""What an uploaded file would give. Each of these runs in a calculator, and stores nothing."""

from typing_extensions import TypedDict

from daq.common.messages import Message, MessageJson
from daq.methods.catalogue import all_kinds
from daq.queries.like_names import like_name_warning
from daq.settings.lab import Settings, named
from daq.store.connect import reading
from daq.store.register import SampleDetails
from daq.tables.options import TableOptions
from daq.tables.preview import TablePreview, preview_table
from daq.tables.samples.sample_import import (
    ImportState,
    SampleImportJson,
    assign_codes,
    differences,
)
from daq.tables.samples.sample_list import read_sample_import
from daq.tables.samples.sample_table import samples_search

_MOST_WARNINGS = 10


class PreviewedSample(SampleDetails):
    sample: str  # the code that it would get
    state: ImportState
    like: str | None  # a warning that its code is like another's


class SamplesPreview(TypedDict):
    samples: list[PreviewedSample]
    notes: list[str]
    warnings: list[str]
    note_details: list[MessageJson]
    warning_details: list[MessageJson]
    request: SampleImportJson


def table_preview(
    settings: Settings, kind: str, content: bytes, name: str, options: TableOptions
) -> TablePreview:
    """`kind` is "samples" or a kind of test."""
    if kind == "samples":
        search = samples_search(options)
        return preview_table(content, name, search, search.columns, sample_names=list)
    kinds = {each.name: each for each in all_kinds()}
    return named("kind of test", kind, kinds).preview_table(content, name, options)


def preview_samples(
    settings: Settings, content: bytes, name: str, project: str | None, options: TableOptions
) -> SamplesPreview:
    """What importing a client's list would do, and the request that does it."""
    request, listed = read_sample_import(content, name, project, options)
    samples: list[PreviewedSample] = []
    with reading(settings.database) as store:
        coded = assign_codes(store, request)
        warnings = [*listed.warnings, *differences(store, coded)]
        for each in coded:
            like, name = None, each.name or each.code
            if each.state == "new":
                like = like_name_warning(
                    store, name, project=each.sample.project, stored_as=each.code
                )
            code, state, details = each.code, each.state, each.sample.details
            samples.append(
                {"sample": code, "state": state, **details, "like": str(like) if like else None}
            )
            if each.name:
                samples[-1]["name"] = each.name
            if like:
                warnings.append(like)
    if (count := len(warnings) - _MOST_WARNINGS) > 0:
        more = Message("more_import_warnings", "And {count} more.", count=count)
        warnings = [*warnings[:_MOST_WARNINGS], more]
    return {
        "samples": samples,
        "notes": list(map(str, listed.notes)),
        "warnings": list(map(str, warnings)),
        "note_details": [note.json() for note in listed.notes],
        "warning_details": [warning.json() for warning in warnings],
        "request": request.as_json(),
    }
