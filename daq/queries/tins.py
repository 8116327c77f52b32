"""A tin's tares through the years, and the sheets that hold each."""

from typing import Any

from daq.common.errors import NotFoundError
from daq.methods.bench.sheets.tares import TareUse, uses_of
from daq.methods.bench.sheets.tins import TIN
from daq.methods.bench.sheets.typed import tin_code
from daq.settings.lab import Settings
from daq.store.connect import reading


def tare_history(settings: Settings, typed_code: str) -> dict[str, Any]:
    """Oldest first. A tare that was registered twice has its sheets under the later entry."""
    code = tin_code(typed_code)
    with reading(settings.database) as store:
        versions = store.versions(TIN, code)
        if not versions:
            raise NotFoundError(f"Tin {code} is not in the register.")
        latest = {each.data["tare_g"]: each for each in versions if each.data["tare_g"]}
        uses = uses_of(store, code, latest)
    tares = [
        {
            "tare_g": version.data["tare_g"],
            "instrument": version.data.get("instrument"),
            "who": version.who,
            "why": version.why,
            "utc": version.utc,
            "sheets": _sheets([use for use in uses if latest[use.tare_g] is version]),
        }
        for version in versions
    ]
    return {"tin": code, "tare_g": versions[-1].data["tare_g"], "tares": tares}


def _sheets(uses: list[TareUse]) -> list[dict[str, Any]]:
    records = {use.record.name: use.record for use in uses}
    return [record.summary() | {"title": record.sheet.title} for record in records.values()]
