"""Which boxes of a sheet are the technician's to fill, and which of those are still empty."""

from daq.methods.bench.declaration import Entry, Sheet
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.tins.weighings import due_weighing


def is_observation(entry: Entry) -> bool:
    """Of the columns. A container's number is optional, and other boxes can be calculated."""
    return entry.is_number and entry.filled == "typed"


def goes_with_rows(sheet: Sheet, entry: Entry) -> bool:
    """Of the head: whether it is weighed, or decides which observations are made."""
    observations = [*filter(is_observation, sheet.columns), *filter(_is_weighed, sheet.head)]
    return (
        _is_weighed(entry)
        or any(each.when and each.when[0] == entry.key for each in observations)
        or any(each.unless == entry.key for each in sheet.columns)
    )


def due_keys(evaluation: Evaluation, row: int) -> list[str]:
    """The observations that this row still needs."""
    sheet, given = evaluation.sheet, evaluation.given.boxes(row)
    columns = evaluation.applying(sheet.columns)
    if any(given.get(entry.key) for entry in columns if entry.kind == "flag"):
        return []  # it is discarded, or not used
    known = evaluation.row(row) if row in evaluation.filled.rows else {}
    done = {
        key
        for container in sheet.containers
        if due_weighing(container, given) is None and "water_pct" in known
        for key in container.weighings
    }
    if "water_pct" in given and _last_typable_key(columns) in given:  # only results were copied
        done.update(entry.key for entry in columns if _is_weighed(entry))
    return [
        entry.key
        for index, entry in enumerate(columns)
        if is_observation(entry)
        and not (entry.key in given or entry.key in done or entry.unless in given)
        and not (_is_weighed(entry) and _outcome_key(columns[index:]) in known)
    ]


def _is_weighed(entry: Entry) -> bool:
    return entry.instrument == "balance"


def _last_typable_key(columns: list[Entry]) -> str | None:
    return next((entry.key for entry in reversed(columns) if entry.filled == "either"), None)


def _outcome_key(columns: list[Entry]) -> str | None:
    """What the weighings at the start of these columns lead to, if it may be typed instead."""
    key = None
    for entry in columns:
        if key and entry.filled == "typed":
            break
        if entry.filled == "either" and not entry.key.endswith("_c"):  # no mass gives a temperature
            key = entry.key
    return key
