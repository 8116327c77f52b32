"""A test's events, each as a sentence."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from daq.common.clock import duration_text, local_text
from daq.methods.bench.catalogue import SHEETS
from daq.methods.bench.declaration import Sheet
from daq.methods.bench.report.sections import cell
from daq.methods.bench.sheets.record import SheetRecord, entry_of
from daq.methods.consolidation.record.outage_text import outage_event_text
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.results.corrections import correction_text
from daq.store.rows import Event
from daq.view.table import Table, words_table

_BEGAN_BY = {
    "weight": "as the weight landed",
    "operator": "on the operator's word",
    "trace": "from a load found in the trace",
    "loader": "under the loader",
    "import": "from an imported table",
}
_CAUSES = {
    "load": "The movement was the next load",
    "soil": "The movement was accepted as the specimen's own",
    "returned": "The gauge went back to where it was",
    "loader": "The movement came from the change of load",
    "dismantled": "The movement was the dismantling",
}
_SOURCES = {
    "typed": "Typed",
    "captured": "Captured from {instrument}",
    "imported": "Imported from {file}",
    "register": "From the register",
    "declared": "Laid out",
    "undo": "Undone",
}
_PORTIONS = {
    "root_line_min": "root-time straight portion",
    "log_primary_min": "log-time primary line",
    "log_secondary_min": "log-time secondary line",
}
_PLAIN = {
    "armed": "Armed",
    "disarmed": "Disarmed",
    "explanation_undone": "The explanation of a movement was taken back",
    "automatic": "Automatic loading began",
    "load_confirmed": "The loader's output was read back",
    "load_withdrawn": "The order to the loader was withdrawn",
    "load_held": "Automatic loading was held",
    "load_resumed": "Automatic loading was resumed",
    "load_off_target": "The load was over 1 % off",
    "loader_silent": "The loader stopped answering",
    "loader_answered": "The loader answered again",
    "finished": "Finished",
    "abandoned": "Abandoned",
    "reopened": "Reopened",
    "result_chosen": "Chosen to stand for its sample",
    "result_choice_withdrawn": "The choice of this test was taken back",
    "gauge_failed": "The gauge stopped answering",
    "gauge_recovered": "The gauge answered again",
}


@dataclass(frozen=True)
class Entry:
    utc: str
    who: str
    kind: str
    text: str
    why: str | None


def history(record: Record | SheetRecord) -> list[Entry]:
    test = record.test
    source = test.setup.get("source")
    opened = f"Imported from {source['name']}" if source else "Opened"
    opened += f" on {test.frame}" if test.frame else ""
    return [
        Entry(test.utc, test.who, "opened", opened, None),
        *(
            Entry(each.utc, each.who, each.kind, _text(SHEETS[test.kind], each), each.why)
            for each in record.events
        ),
    ]


def history_table(test: str, entries: Iterable[Mapping[str, Any]]) -> Table:
    rows = ((local_text(e["utc"]), e["who"], e["text"], e["why"] or "") for e in entries)
    return words_table(f"History of {test}", ("When", "Who", "What", "Why"), rows)


def choices_text(choices: dict[str, Any]) -> str:
    said = [
        f"{portion} from {choices[key][0]:.4g} to {choices[key][1]:.4g} min"
        for key, portion in _PORTIONS.items()
        if key in choices
    ]
    if excluded_min := choices.get("excluded_min"):
        said.append(f"readings excluded at {', '.join(f'{at:.4g}' for at in excluded_min)} min")
    if method := choices.get("method"):
        said.append(f"c_v reported by {method.replace('_', ' ')}")
    return "; ".join(said) or "back to automatic"


def _values_text(sheet: Sheet, data: dict[str, Any]) -> str:
    rows: dict[int, list[str]] = {}
    for row, key, value in data["boxes"]:
        entry = entry_of(sheet, row, key)
        shown = cell(entry, value, observed=True).text
        said = "emptied" if value is None else f"{shown} {entry.unit}".strip()
        rows.setdefault(row, []).append(f"{entry.label}: {said}")
    parts = (
        f"{sheet.row_name} {row}. " * bool(row) + "; ".join(said) for row, said in rows.items()
    )
    return f"{_SOURCES[data['source']].format(**data)}. {'. '.join(parts)}"


def _text(sheet: Sheet, event: Event) -> str:
    data = event.data
    match event.kind:
        case "note":
            return str(data["text"])
        case "stage_began":
            stress_kpa = data["plan"]["stress_kpa"]
            of = "of" if data["began_by"] in ("import", "loader") else "planned at"
            stress = "" if stress_kpa is None else f" {of} {stress_kpa:.4g} kPa"
            return f"A stage{stress} began {_BEGAN_BY[data['began_by']]}"
        case "weights":
            return (
                f"The next load is {sum(data['weights_kg']):g} kg on the hanger, which gives "
                f"{data['stress_kpa']:.4g} kPa; {data['planned_kpa']:.4g} kPa was planned"
            )
        case "stress_corrected" | "compression_corrected" | "sample_changed":
            return correction_text(event)
        case "tested":
            stated = (("Test date", data["on"]), ("Tester", data["by"]))
            return "; ".join(f"{label}: {value}" for label, value in stated if value)
        case "stage_undone":
            return f"Stage {data['stage']} was undone"
        case "plan_changed":
            stresses = ", ".join(f"{stage['stress_kpa']:.4g}" for stage in data["stages"])
            return f"Stages to come set to {stresses} kPa" if stresses else "No more stages planned"
        case "values":
            return _values_text(sheet, data)
        case "set_aside":
            return f"Not taken: {data['value']:g} from {data['instrument']}"
        case "choices":
            return f"Stage {data['stage']}: {choices_text(data['choices'])}"
        case "reading_typed":
            return "Typed {dial_mm:g} mm at {at_min:.6g} min of stage {stage}".format(**data)
        case "gauge_moved":
            return "The gauge moved from {before_mm:g} to {after_mm:g} mm".format(**data)
        case "movement_explained" if data["cause"] == "reset":
            text = f"The gauge was reset; {data['gap']['offset_mm']:+g} mm is added from here on"
            creep = f", of which {data['creep_mm']:+g} mm is estimated settlement"
            return text + creep * bool(data["creep_mm"])
        case "late_weight":
            return f"Weight was still being changed {data['after_s']:.0f} s into the stage"
        case "movement_explained":
            return _CAUSES[data["cause"]]
        case "load_ordered":
            return "The loader was told {load_kn:.5g} kN ({purpose})".format(**data)
        case "load_lost":
            return f"The load was not as set: {data['found_kn']:.4g} kN was found"
        case "swell_measured":
            return f"The swell hold ended at {data['stress_kpa']:.3g} kPa"
        case "gauge_changed":
            return f"The gauge is now {data['name']}, on {data['settings']['port']}"
        case "resumed":
            what = "soildaq" if data["bridge_s"] is None else "The computer"
            doubt = f"; {data['doubt']}" if data["doubt"] else ""
            return f"{what} restarted, {duration_text(data['down_s'])} after the last entry{doubt}"
        case "clock_stepped":
            used = "elapsed times follow it" if data["correction_s"] else "elapsed times ignore it"
            return f"The computer's clock was moved by {data['step_s']:+.0f} s; {used}"
        case "outage_timed" | "dates_in_doubt":
            return outage_event_text(event)
    return _PLAIN.get(event.kind, event.kind)
