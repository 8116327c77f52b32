"""Getting a laboratory going: its file, its ports and its instruments."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from importlib.resources import files
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypedDict

import typer

import drivers
from daq.commands.common import JsonOption, LabOption, print_json, say
from daq.commands.render import print_sections
from daq.common.errors import UserError
from daq.common.files import cannot_write
from daq.common.messages import Message
from daq.common.validation import suggestion
from daq.daemon.alerts.check import check_urls
from daq.daemon.client import Client, NotServingError
from daq.daemon.last_good import served_database
from daq.recording.calibration.states import calibration_states_today
from daq.recording.polls import InstrumentReading, fault_message, raw_text, reading_json
from daq.settings.lab import Settings, lab_path, load_settings, named
from daq.view.table import words_table

if TYPE_CHECKING:
    from daq.daemon.lab_file_routes import LabFileInForce


class _Tried(TypedDict):
    name: str
    reading: InstrumentReading | None
    problem: str | None


@dataclass(frozen=True)
class _Served:
    """The running daemon, just after it has read its lab file again."""

    client: Client
    answer: "LabFileInForce"

    def reads(self, settings: Settings) -> bool:
        return Path(self.answer["path"]).resolve() == settings.path.resolve()

    def holds_port_of(self, instrument: drivers.Instrument) -> bool:
        held = (drivers.parse_instrument(*each) for each in self.answer["instruments"].items())
        return any(each.protocol.location == instrument.protocol.location for each in held)

    def has(self, instrument: drivers.Instrument, settings: Settings) -> bool:
        """Whether it reads the instrument as this file says, or as a running test keeps it."""
        table = self.answer["instruments"].get(instrument.name)
        if table is None or table["port"] != instrument.port:
            return False
        return table == instrument.settings or (self.reads(settings) and not self.answer["refusal"])


def init(lab: LabOption = None, as_json: JsonOption = False) -> None:
    """Write a commented lab file to start from.

    Example: soildaq init
    """
    path = lab_path(lab)
    template = files("daq.settings").joinpath("template.toml").read_text(encoding="utf-8")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(template)
    except FileExistsError:
        raise UserError(
            Message(
                "lab_file_exists",
                "{path} exists already.",
                terminal="Edit it, or name another with --lab.",
                path=path,
            )
        ) from None
    except OSError as error:
        raise UserError(cannot_write(path, error)) from None
    if as_json:
        print_json({"lab_file": str(path.absolute())})
    else:
        print(f"Wrote {path}. Describe your instruments in it, then run `soildaq check`.")


def ports(lab: LabOption = None, as_json: JsonOption = False) -> None:
    """List this computer's serial ports, with what to write in the lab file.

    Example: soildaq ports
    """
    found = drivers.list_ports()
    if as_json:
        print_json({"ports": [asdict(port) for port in found]})
    elif not found:
        print("No serial ports. Plug the adapter in, and check that its driver is installed.")
    else:
        rows = ((port.device, port.description, port.lab_file_port) for port in found)
        print_sections([words_table("Serial ports", ("Device", "What", "port ="), rows)])


def read(
    instrument: Annotated[str, typer.Argument(help="An instrument of the lab file.")],
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Take one reading now, and show its raw bytes.

    Example: soildaq read dial-1
    """
    settings, served = load_settings(lab), _reload_daemon(lab)
    if served and instrument not in settings.instruments:  # a running test may still have it
        reading = served.client.get("instruments", instrument, "reading")
    else:
        reading = _read(settings, instrument, served)
    if as_json:
        print_json({"instrument": instrument, **reading})
    else:
        print(_reading_text(reading))


def check(lab: LabOption = None, as_json: JsonOption = False) -> None:
    """Check the lab file, try every instrument, and say what to fix.

    Example: soildaq check
    """
    from daq.daemon.backup.folder import backup_warnings
    from daq.recording.display_checks import display_states
    from daq.store.connect import reading

    settings = load_settings(lab)
    served = _reload_daemon(lab)
    with reading(settings.database) as store:
        calibrations = calibration_states_today(store, settings)
        displays = display_states(store, settings.instruments)
    # Ports are tried at the same time, and the instruments of one port in turn.
    by_port = sorted(settings.instruments.values(), key=lambda each: each.port)
    shared = [[each.name for each in same] for _, same in groupby(by_port, lambda each: each.port)]
    with ThreadPoolExecutor(16) as pool:
        tried = pool.map(lambda names: [_try(settings, name, served) for name in names], shared)
        results = [result for on_port in tried for result in on_port]
    problems = [result["problem"] for result in results if result["problem"]]
    mistakes, unchecked = check_urls(settings.alerts)
    problems += [f"{settings.path}: {mistake}" for mistake in mistakes]
    of_this_file = served.answer if served and served.reads(settings) else None
    if of_this_file and of_this_file["refusal"]:
        problems.insert(0, of_this_file["refusal"]["message"])
    warnings = [
        *(each["message"] for each in (of_this_file["warnings"] if of_this_file else ())),
        *(str(each.message) for each in displays if each.is_bad),
        *_advice(settings),
        *map(str, backup_warnings(settings)),
        *(str(each.message) for each in calibrations if each.is_bad or each.state == "due_soon"),
        *unchecked,
    ]
    if as_json:
        checks = [each.json() for each in displays]
        print_json(
            {
                "ok": not problems,
                "instruments": results,
                "warnings": warnings,
                "display_checks": checks,
            }
        )
    else:
        lines = [] if mistakes else [f"{settings.path} is valid."]
        lines += [f"{r['name']}: {_reading_text(r['reading'])}" for r in results if r["reading"]]
        lines += [str(each.message) for each in displays if each.state in ("none", "outdated")]
        say("\n".join(lines + warnings))
    if problems:
        raise UserError(Message("check_failed", "{problems}", problems="\n".join(problems)))


def _reload_daemon(lab: Path | None) -> _Served | None:
    """Have the daemon read its lab file again. None if it is not running."""
    client = Client(served_database(lab))
    try:
        return _Served(client, client.post("lab-file", "reload"))
    except NotServingError:
        return None


def _read(settings: Settings, name: str, served: _Served | None) -> InstrumentReading:
    """Through the daemon if it holds the port, but never by settings other than the file's."""
    instrument = named("instrument", name, settings.instruments)
    if served and served.has(instrument, settings):
        reading: InstrumentReading = served.client.get("instruments", name, "reading")
        return reading
    if served and served.holds_port_of(instrument):
        raise UserError(
            Message(
                "port_held_with_other_settings",
                "{instrument} was not tried: soildaq is using {port} with other settings.",
                instrument=name,
                port=instrument.port,
            )
        )
    poll = drivers.read_once(instrument)
    if poll.reading is None:
        raise UserError(fault_message(poll))
    return reading_json(poll.reading)


def _try(settings: Settings, name: str, served: _Served | None) -> _Tried:
    try:
        reading = _read(settings, name, served)
    except UserError as error:
        return {"name": name, "reading": None, "problem": str(error)}
    gauges = [frame.gauge for frame in settings.frames.values()]
    is_gauge = name in gauges + [cone.gauge for cone in settings.cones.values()]
    problem = None
    if is_gauge and reading["unit"] != "mm":
        problem = f"{name}: a gauge must read a length, but this gives {reading['unit']}."
    return {"name": name, "reading": reading, "problem": problem}


def _reading_text(reading: InstrumentReading) -> str:
    moving = ", moving" if reading["stable"] is False else ""
    return f"{reading['text']}{moving}   raw: {raw_text(reading['raw'])}"


def _advice(settings: Settings) -> Iterator[str]:
    from daq.methods.catalogue import reference_titles

    kinds = reference_titles()
    for kind in sorted(settings.lab.methods.keys() - kinds.keys()):
        yield f"lab.methods.{kind} is not used by any report{suggestion(kind, kinds)}"
    if not settings.instruments:
        yield "There are no instruments yet. Add an [instruments.NAME] table."
    for name, frame in settings.frames.items():
        if frame.lever_ratio is None and frame.loader is None:
            yield f"Optional: set frames.{name}.lever_ratio to be told which weights to hang."
    for name, instrument in settings.instruments.items():
        if instrument.port.startswith(("/dev/ttyUSB", "/dev/ttyACM")):
            yield (
                f"instruments.{name}.port can come to mean another adapter after a restart. "
                "Use the name that `soildaq ports` gives."
            )
