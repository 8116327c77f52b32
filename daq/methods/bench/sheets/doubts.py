"""Whether a mass can be believed, given its vessel and the other masses on its sheet.

The limits here only decide when to ask. They are wide, so that ordinary soil raises no question.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from analysis.errors import DataError
from analysis.specific_gravity import specific_gravity
from daq.methods.bench.declaration import Filled, Values
from daq.methods.bench.sheets.record import HEAD, Box, SheetRecord
from daq.methods.bench.sheets.slips import Doubt
from daq.methods.bench.sheets.tare_doubts import (
    USUAL_G,
    Range,
    Tare,
    changed_tare,
    like_another_tin,
    registered_tares,
    strange_tare,
)
from daq.methods.bench.sheets.tares import is_registered_from
from daq.methods.bench.sheets.tins import registered_tare_g
from daq.methods.bench.sheets.vessels import Vessel, vessel_of
from daq.store.reader import Reader

_LEAST_SOIL_G, _LEAST_SMALL_SOIL_G = 4.0, 2.0
_MOST_SOIL_G, _MOST_SOIL_TARES = 250.0, 15.0  # a tin holds more than both only by mistake
_LEAST_MERCURY_G = 13.5  # 1 ml
_BULK_G_CM3, _EMPTY_G_CM3 = (0.9, 2.7), 0.1
_FINAL_SHARE = (0.5, 1.5)  # of a specimen's mass before its consolidation test
_GRAVITY = (1.5, 3.5)
# Empty vessels, in grams for each ml that they hold.
_RING_G_ML, _MOULD_G_ML = (0.3, 2.5), (0.5, 6.0)
_DENSITY_BOTTLE_G = (5.0, 60.0)

_LEAST_WATER_PCT, _LEAST_PASTE_WATER_PCT, _MOST_WATER_PCT = 0.5, 5.0, 200.0
_PASTES = ("liquid-limit", "plastic-limit", "shrinkage")
_AGREE_RATIO, _APART_RATIO, _APART_PCT = 1.1, 2.0, 5.0
_EMPTIED_SHARE = 0.1  # a dried tin loses more of its whole mass only by being emptied


def doubt_about(
    store: Reader, record: SheetRecord, after: Filled, box: Box, within_g: float, *, typed: bool
) -> Doubt | None:
    """after is the sheet as it would be with the mass in its box."""
    row, key = box
    vessel, values = vessel_of(record, row, key), after.boxes(row)
    if vessel is None or key not in values or values.get("discarded"):
        return None
    mass = _Mass(store, record, after, row, key, vessel, within_g)
    own = _tare_doubt(mass, typed=typed) if key == vessel.empty else _contents_doubt(mass)
    return own or (_water_doubt(mass) if vessel.number else _gravity_doubt(mass))


@dataclass(frozen=True)
class _Mass:
    store: Reader
    record: SheetRecord
    after: Filled
    row: int
    key: str
    vessel: Vessel
    within_g: float

    @property
    def values(self) -> Values:
        return self.after.boxes(self.row)

    @property
    def grams(self) -> float:
        return float(self.values[self.key])

    @property
    def code(self) -> str | None:
        return self.values.get(self.vessel.number) if self.vessel.number else None

    @property
    def name(self) -> str:
        noun = self.vessel.noun
        return f"{noun.capitalize()} {self.code}" if self.code else f"The {noun}"

    @property
    def tare_g(self) -> float | None:
        shared_g = self.after.head.get("mould_g") if self.vessel.kind == "mould" else None
        tare_g: float | None = self.values.get(self.vessel.empty, shared_g)
        return tare_g

    @property
    def other_rows(self) -> list[Values]:
        rows = self.after.rows.items()
        return [values for n, values in rows if n != self.row and not values.get("discarded")]

    @property
    def volume_ml(self) -> float | None:
        head = self.after.head
        if self.vessel.kind == "mould":
            return float(head.get("mould_ml", self.record.entry(HEAD, "mould_ml").default))
        if self.vessel.kind == "ring" and "height_mm" in head and "diameter_mm" in head:
            return float(math.pi / 4 * head["diameter_mm"] ** 2 * head["height_mm"] / 1000)
        return None


def _tare_doubt(mass: _Mass, *, typed: bool) -> Doubt | None:
    store, vessel, code = mass.store, mass.vessel, mass.code
    registered_g = registered_tare_g(store, code) if code else None
    # A tare that is being put right is not held against its own first version.
    if (
        code
        and registered_g
        and not is_registered_from(store, code, mass.record, mass.row, mass.key)
    ):
        return changed_tare(store, code, mass.grams, registered_g, mass.within_g)
    others = [Tare(row[mass.key], True) for row in mass.other_rows if mass.key in row]
    if vessel.kind == "mould" and "mould_g" in mass.after.head:
        others.append(Tare(mass.after.head["mould_g"], True))
    if code:
        others += registered_tares(store, vessel.kind, code)
    if typed and not (others and mass.grams):
        return None  # a paper sheet may have any vessels, or give masses without them
    return strange_tare(mass.name, vessel.noun, mass.grams, others, _usual_tare_g(mass))


def _usual_tare_g(mass: _Mass) -> Range | None:
    if volume_ml := mass.volume_ml:
        least, most = _RING_G_ML if mass.vessel.kind == "ring" else _MOULD_G_ML
        return least * volume_ml, most * volume_ml
    if mass.vessel.kind == "bottle" and mass.after.head.get("vessel") == "density-bottle":
        return _DENSITY_BOTTLE_G
    return USUAL_G.get(mass.vessel.kind)


def _contents_doubt(mass: _Mass) -> Doubt | None:
    vessel, tare_g = mass.vessel, mass.tare_g
    if tare_g is None:
        return None
    contents_g = mass.grams - tare_g
    if mass.key in vessel.wet[1:]:
        return _final_specimen_doubt(mass, tare_g)
    if vessel.wet and mass.key == vessel.dry:
        return None  # it is judged by its water content
    if contents_g < _least_contents_g(mass):
        text = (
            f"{mass.name} looks EMPTY. It weighs {mass.grams:.10g} g, "
            f"and its empty mass is {tare_g:.10g} g."
        )
        if mass.code:
            text += like_another_tin(mass.store, mass.code, mass.grams, mass.within_g)
        return Doubt("no_soil", text, "empty" if mass.key == vessel.weighings[1] else None)
    if volume_ml := mass.volume_ml:
        density = contents_g / volume_ml
        if not _BULK_G_CM3[0] <= density <= _BULK_G_CM3[1]:
            text = (
                f"{mass.name} holds {contents_g:.4g} g of WET soil in {volume_ml:.0f} ml. "
                f"Hardly any soil has that density, {density:.2f} g/cm³."
            )
            return Doubt("density", text)
    elif vessel.number and tare_g and contents_g > max(_MOST_SOIL_G, _MOST_SOIL_TARES * tare_g):
        text = f"{mass.name} weighs {tare_g:.10g} g empty, and can hardly hold {contents_g:.0f} g."
        return Doubt("too_much_soil", text)
    return None


def _least_contents_g(mass: _Mass) -> float:
    if mass.vessel.kind == "basin":
        return _LEAST_MERCURY_G
    if mass.volume_ml:
        return _EMPTY_G_CM3 * mass.volume_ml
    is_small = mass.record.sheet.kind in ("plastic-limit", "specific-gravity")
    least_g = _LEAST_SMALL_SOIL_G if is_small else _LEAST_SOIL_G
    # Once a small specimen is on the sheet, another like it is no surprise.
    empty, key = mass.vessel.empty, mass.key
    others_g = [row[key] - row[empty] for row in mass.other_rows if key in row and empty in row]
    return float(min([least_g, *(each_g / 2 for each_g in others_g if each_g > 0)]))


def _final_specimen_doubt(mass: _Mass, ring_g: float) -> Doubt | None:
    before_g = mass.values.get(mass.vessel.wet[0])
    if before_g is None or not mass.values.get("final_includes_ring", True):
        return None
    first_g, final_g = before_g - ring_g, mass.grams - ring_g
    if _FINAL_SHARE[0] * first_g <= final_g <= _FINAL_SHARE[1] * first_g:
        return None
    text = (
        f"{mass.name} held {first_g:.4g} g of soil before the test, and now holds {final_g:.4g} g. "
        "Weigh the specimen in its ring, with nothing else."
    )
    return Doubt("final_mass", text)


def _water_doubt(mass: _Mass) -> Doubt | None:
    vessel, values = mass.vessel, mass.values
    wet_g = next(_wet_masses_g(vessel, values), None)
    if wet_g is None or vessel.dry is None or vessel.dry not in values:
        return None
    dry_g, tare_g = values[vessel.dry], mass.tare_g
    others_pct = [pct for row in mass.other_rows if (pct := _water_pct(vessel, row)) is not None]
    least_pct = _LEAST_PASTE_WATER_PCT if mass.record.sheet.kind in _PASTES else _LEAST_WATER_PCT
    *_, last_wet_g = _wet_masses_g(vessel, values)
    lost_g = last_wet_g - dry_g
    is_dry_soil = any(pct < 2 * least_pct for pct in others_pct)
    if 100 * lost_g < least_pct * (dry_g - (tare_g or 0)) and not is_dry_soil:
        text = (
            f"{mass.name} should be DRY, but it has lost only {round(lost_g, 4):g} g "
            f"since it weighed {last_wet_g:.10g} g WET."
        )
        return Doubt("not_dried", text)
    water_pct = _water_pct(vessel, values)
    if water_pct is None:
        return _emptied_doubt(mass)
    gives = f"{mass.name} would have a water content of {water_pct:.0f} %"
    check = "Check its number, and its EMPTY, WET and DRY masses."
    if water_pct > max([_MOST_WATER_PCT, *(_APART_RATIO * pct for pct in others_pct)]):
        return Doubt("too_wet", f"{gives}. Very few soils hold so much. {check}")
    if mass.record.sheet.kind != "compaction" and _stands_apart(water_pct, others_pct):
        usual_pct = sum(others_pct) / len(others_pct)
        text = f"{gives}, but the others on this sheet have about {usual_pct:.0f} %. {check}"
        return Doubt("unlike_other_trials", text)
    return None


def _emptied_doubt(mass: _Mass) -> Doubt | None:
    """A tin that still owes its tare may come back empty when a further dry mass is expected."""
    before_g = mass.record.value(mass.row, mass.key)
    if mass.key != mass.vessel.dry or before_g is None or mass.tare_g is not None:
        return None
    if before_g - mass.grams < _EMPTIED_SHARE * before_g:
        return None
    text = f"{mass.name} weighed {before_g:.10g} g DRY, and now weighs {mass.grams:.10g} g."
    return Doubt("emptied", text, "empty")


def _wet_masses_g(vessel: Vessel, values: Values) -> Iterator[float]:
    """Only those that include the vessel."""
    keys = vessel.wet if values.get("final_includes_ring", True) else vessel.wet[:1]
    return (values[key] for key in keys if key in values)


def _water_pct(vessel: Vessel, values: Values) -> float | None:
    wet_g = next(_wet_masses_g(vessel, values), None)
    tare_g, dry_g = values.get(vessel.empty), values.get(vessel.dry or "")
    if wet_g is None or tare_g is None or dry_g is None or dry_g <= tare_g:
        return values.get("water_pct")
    return float(100 * (wet_g - dry_g) / (dry_g - tare_g))


def _stands_apart(water_pct: float, others_pct: list[float]) -> bool:
    """Only trials that agree with each other can show that this is another sample's tin."""
    if len(others_pct) < 2 or max(others_pct) > _AGREE_RATIO * min(others_pct):
        return False
    least_pct = min(min(others_pct) / _APART_RATIO, min(others_pct) - _APART_PCT)
    most_pct = max(max(others_pct) * _APART_RATIO, max(others_pct) + _APART_PCT)
    return not least_pct <= water_pct <= most_pct


def _gravity_doubt(mass: _Mass) -> Doubt | None:
    keys, head = mass.vessel.weighings, mass.after.head
    if mass.vessel.kind != "bottle" or any(key not in mass.values for key in keys):
        return None
    is_water = head.get("liquid", "other" if "liquid_name" in head else "water") == "water"
    liquid = 1.0 if head.get("liquid") == "water" else head.get("liquid_specific_gravity")
    if liquid is None and not is_water:
        return None
    check = "Check that each was weighed with the right things in it."
    empty_g, soil_g, soil_liquid_g, liquid_g = (mass.values[key] for key in keys)
    try:
        gravity = specific_gravity(empty_g, soil_g, soil_liquid_g, liquid_g, liquid or 1.0)
    except DataError:
        return Doubt("gravity", f"The bottle's four masses fit no soil. {check}")
    if _GRAVITY[0] <= gravity <= _GRAVITY[1]:
        return None
    text = f"The bottle's four masses give a specific gravity of {gravity:.2f}. {check}"
    return Doubt("gravity", text)
