"""Reading an uploaded table for a page. Each runs in a calculator, and stores nothing.

The readers are imported there, to keep them out of the daemon's own process.
"""

from dataclasses import asdict
from typing import Any

from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.settings.lab import Settings, named
from daq.tables.options import TableOptions


def sheet_table(
    settings: Settings,
    kind: str,
    content: bytes,
    name: str,
    options: TableOptions,
    sample: str | None,
) -> dict[str, Any]:
    from daq.methods.bench.files.from_table import read_rows

    sheet = named("kind of sheet", kind, BENCH_SHEETS)
    return asdict(read_rows(sheet, content, name, options, sample=sample))


def consolidation_table(
    settings: Settings, /, content: bytes, name: str, options: TableOptions, **specimen: Any
) -> dict[str, Any]:
    from daq.methods.consolidation.files.from_table import import_request

    return import_request(content, name, options, **specimen)


def table_view(
    settings: Settings, kind: str, content: bytes, name: str, options: TableOptions
) -> dict[str, Any]:
    """`kind` is "samples", "consolidation" or a kind of sheet."""
    from daq.methods.bench.files.columns import offered_columns
    from daq.methods.bench.files.from_table import sample_tables, sheet_search
    from daq.methods.consolidation.files.parts import blocks_by_test, readings_search
    from daq.tables.preview import preview_table
    from daq.tables.samples.sample_table import samples_search

    if kind == "samples":
        listing = samples_search(options)
        return asdict(preview_table(content, name, listing, listing.columns, list))
    if kind == "consolidation":
        search = readings_search(options)
        offered = [column for column in search.columns if not column.is_last_resort]
        return asdict(
            preview_table(
                content,
                name,
                search,
                offered,
                lambda: [part.name for part in blocks_by_test(content, name, options)],
            )
        )
    sheet = named("kind of sheet", kind, BENCH_SHEETS)
    search = sheet_search(sheet, content, options)
    return asdict(
        preview_table(
            content,
            name,
            search,
            offered_columns(sheet, search.columns),
            lambda: [part.name for part in sample_tables(sheet, content, name, options, {})],
        )
    )
