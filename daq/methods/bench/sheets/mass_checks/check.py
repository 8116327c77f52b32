"""Checking one mass against its vessel, the other masses on its sheet and the register of tins."""

import math
from dataclasses import dataclass

from analysis.errors import DataError
from analysis.specific_gravity import specific_gravity
from daq.common.messages import Message, joined
from daq.methods.bench.declaration import Container, Filled, Values, Vessel
from daq.methods.bench.kinds.specific_gravity import liquid_gravity_of
from daq.methods.bench.sheets.mass_checks.empty_vessels import (
    USUAL_G,
    KnownTare,
    MassRange,
    changed_tare,
    like_another_tin,
    registered_tares,
    strange_tare,
)
from daq.methods.bench.sheets.mass_checks.suspicion import Suspicion
from daq.methods.bench.sheets.mass_checks.vessels import noun_of, vessel_of, weighing_keys
from daq.methods.bench.sheets.record import HEAD, Box, SheetRecord
from daq.methods.bench.sheets.tins.register import registered_tare_g
from daq.methods.bench.sheets.tins.tares import is_registered_from
from daq.methods.bench.sheets.tins.weighings import includes_container, wet_masses_g
from daq.store.reader import Reader

_MOST_SOIL_G, _MOST_SOIL_TARES = 250.0, 15.0  # a tin holds more than both only by mistake
_LEAST_MERCURY_G = 13.5  # 1 ml
_BULK_G_CM3 = (0.9, 2.7)
_EMPTY_G_CM3 = 0.1  # a ring or a mould that holds less than this looks empty
_FINAL_SHARE = (0.5, 1.5)  # of a specimen's mass before its test
_GRAVITY = (1.5, 3.5)
# Empty vessels, in grams for each ml that they hold.
_RING_G_ML, _MOULD_G_ML = (0.3, 2.5), (0.5, 6.0)
_DENSITY_BOTTLE_G = (5.0, 60.0)

_MOST_WATER_PCT = 200.0
_AGREE_RATIO = 1.1  # trials agree if their water contents are within this ratio
_APART_RATIO, _APART_PCT = 2.0, 5.0  # a trial is unlike them if it differs by more than both
_EMPTIED_SHARE = 0.1  # a dried tin loses more of its whole mass only by being emptied


def check_mass(
    store: Reader, record: SheetRecord, after: Filled, box: Box, within_g: float, *, typed: bool
) -> Suspicion | None:
    """`after` is the sheet as it would be with the mass in its box.

    Two tares of one tin agree if they differ by no more than `within_g`.
    """
    row, key = box
    vessel, values = vessel_of(record, row, key), after.boxes(row)
    if vessel is None or key not in values or values.get("discarded"):
        return None
    mass = _Mass(store, record, after, row, key, vessel, record.container_of(row, key), within_g)
    found = _check_tare(mass, typed=typed) if key == vessel.empty else _check_contents(mass)
    if found:
        return found
    return _check_water(mass, mass.container) if mass.container else _check_gravity(mass)


@dataclass(frozen=True)
class _Mass:
    """The mass that is being checked, and its place on its sheet."""

    store: Reader
    record: SheetRecord
    after: Filled
    row: int
    key: str
    vessel: Vessel
    container: Container | None  # if the vessel has a number
    within_g: float

    @property
    def values(self) -> Values:
        return self.after.boxes(self.row)

    @property
    def grams(self) -> float:
        return float(self.values[self.key])

    @property
    def code(self) -> str | None:
        return self.values.get(self.container.number) if self.container else None

    @property
    def name(self) -> str:
        noun = noun_of(self.vessel.kind)
        return f"{noun.capitalize()} {self.code}" if self.code else f"The {noun}"

    @property
    def head_tare_g(self) -> float | None:
        """An empty mass that the head gives for every row."""
        key = self.vessel.empty_in_head
        return self.after.head.get(key) if key else None

    @property
    def tare_g(self) -> float | None:
        tare_g: float | None = self.values.get(self.vessel.empty, self.head_tare_g)
        return tare_g

    @property
    def other_rows(self) -> list[Values]:
        rows = self.after.rows.items()
        return [values for n, values in rows if n != self.row and not values.get("discarded")]

    @property
    def volume_ml(self) -> float | None:
        head = self.after.head
        if key := self.vessel.volume_in_head:
            volume_ml: float | None = head.get(key, self.record.entry(HEAD, key).default)
            return volume_ml
        if self.vessel.kind == "ring" and "height_mm" in head and "diameter_mm" in head:
            return float(math.pi / 4 * head["diameter_mm"] ** 2 * head["height_mm"] / 1000)
        return None


def _check_tare(mass: _Mass, *, typed: bool) -> Suspicion | None:
    store, kind, code = mass.store, mass.vessel.kind, mass.code
    others = [
        KnownTare(row[mass.key], is_confirmed=True) for row in mass.other_rows if mass.key in row
    ]
    if mass.head_tare_g is not None:
        others.append(KnownTare(mass.head_tare_g, is_confirmed=True))
    if code:
        registered_g = registered_tare_g(store, code)
        # A tare that is being corrected is not compared with its own first version.
        if registered_g and not is_registered_from(store, code, mass.record, mass.row, mass.key):
            return changed_tare(store, code, mass.grams, registered_g, mass.within_g)
        others += registered_tares(store, kind, code)
    if typed and not (others and mass.grams):
        return None  # a paper sheet may have any vessels, or give masses without them
    return strange_tare(mass.name, kind, mass.grams, others, _usual_tare_g(mass))


def _usual_tare_g(mass: _Mass) -> MassRange | None:
    if volume_ml := mass.volume_ml:
        least, most = _RING_G_ML if mass.vessel.kind == "ring" else _MOULD_G_ML
        return least * volume_ml, most * volume_ml
    if mass.vessel.kind == "bottle" and mass.after.head.get("vessel") == "density-bottle":
        return _DENSITY_BOTTLE_G
    return USUAL_G.get(mass.vessel.kind)


def _check_contents(mass: _Mass) -> Suspicion | None:
    vessel, tare_g = mass.vessel, mass.tare_g
    if tare_g is None:
        return None
    if mass.key in vessel.wet[1:]:
        return _check_final_specimen(mass, tare_g)
    if vessel.wet and mass.key == vessel.dry:
        return None  # it is checked by its water content
    contents_g = mass.grams - tare_g
    if contents_g < _least_contents_g(mass):
        return _looks_empty(mass, tare_g)
    if volume_ml := mass.volume_ml:
        return _check_density(mass, contents_g, volume_ml)
    if mass.container and tare_g and contents_g > max(_MOST_SOIL_G, _MOST_SOIL_TARES * tare_g):
        return Suspicion(
            Message(
                "too_much_soil",
                "{vessel} weighs {tare_g:.10g} g empty, and can hardly hold {soil_g:.0f} g.",
                vessel=mass.name,
                tare_g=tare_g,
                soil_g=contents_g,
            )
        )
    return None


def _least_contents_g(mass: _Mass) -> float:
    if mass.vessel.kind == "basin":
        return _LEAST_MERCURY_G
    if mass.volume_ml:
        return _EMPTY_G_CM3 * mass.volume_ml
    # Once a small specimen is on the sheet, another like it is no surprise.
    empty, key = mass.vessel.empty, mass.key
    others_g = [row[key] - row[empty] for row in mass.other_rows if key in row and empty in row]
    halves_g = (each_g / 2 for each_g in others_g if each_g > 0)
    return float(min([mass.record.sheet.least_soil_g, *halves_g]))


def _looks_empty(mass: _Mass, tare_g: float) -> Suspicion:
    message = Message(
        "no_soil",
        "{vessel} looks EMPTY. It weighs {mass_g:.10g} g, and its empty mass is {tare_g:.10g} g.",
        vessel=mass.name,
        mass_g=mass.grams,
        tare_g=tare_g,
    )
    if mass.code:
        hint = like_another_tin(mass.store, mass.code, mass.grams, mass.within_g)
        message = joined(message, hint)
    follows_tare = mass.key == weighing_keys(mass.vessel)[1]
    return Suspicion(message, "empty" if follows_tare else None)


def _check_density(mass: _Mass, soil_g: float, volume_ml: float) -> Suspicion | None:
    density_g_cm3 = soil_g / volume_ml
    if _BULK_G_CM3[0] <= density_g_cm3 <= _BULK_G_CM3[1]:
        return None
    return Suspicion(
        Message(
            "density",
            "{vessel} holds {soil_g:.4g} g of WET soil in {volume_ml:.0f} ml. "
            "Hardly any soil has that density, {density_g_cm3:.2f} g/cm³.",
            vessel=mass.name,
            soil_g=soil_g,
            volume_ml=volume_ml,
            density_g_cm3=density_g_cm3,
        )
    )


def _check_final_specimen(mass: _Mass, ring_g: float) -> Suspicion | None:
    """A consolidation specimen after its test, against its mass before."""
    before_g = mass.values.get(mass.vessel.wet[0])
    is_soil_alone = mass.container and not includes_container(mass.container, mass.values, mass.key)
    if before_g is None or is_soil_alone:
        return None
    first_g, final_g = before_g - ring_g, mass.grams - ring_g
    if _FINAL_SHARE[0] * first_g <= final_g <= _FINAL_SHARE[1] * first_g:
        return None
    return Suspicion(
        Message(
            "final_mass",
            "{vessel} held {first_g:.4g} g of soil before the test, and now holds {final_g:.4g} g. "
            "Weigh the specimen in its ring, with nothing else.",
            vessel=mass.name,
            first_g=first_g,
            final_g=final_g,
        )
    )


def _check_water(mass: _Mass, container: Container) -> Suspicion | None:
    sheet, values = mass.record.sheet, mass.values
    wet_g = wet_masses_g(container, values)
    if not wet_g or container.dry not in values:
        return None
    others_pct = [pct for row in mass.other_rows if (pct := _water_pct(container, row)) is not None]
    lost_g = wet_g[-1] - values[container.dry]
    dry_soil_g = values[container.dry] - (mass.tare_g or 0)
    others_are_dry = any(pct < 2 * sheet.least_water_pct for pct in others_pct)
    if 100 * lost_g < sheet.least_water_pct * dry_soil_g and not others_are_dry:
        return Suspicion(
            Message(
                "not_dried",
                "{vessel} should be DRY, but it has lost only {lost_g:g} g "
                "since it weighed {wet_g:.10g} g WET.",
                vessel=mass.name,
                lost_g=round(lost_g, 4),
                wet_g=wet_g[-1],
            )
        )
    water_pct = _water_pct(container, values)
    if water_pct is None:
        return _check_not_emptied(mass)
    if water_pct > max([_MOST_WATER_PCT, *(_APART_RATIO * pct for pct in others_pct)]):
        return Suspicion(
            Message(
                "too_wet",
                "{vessel} would have a water content of {water_pct:.0f} %. Very few soils hold "
                "so much. Check its number, and its EMPTY, WET and DRY masses.",
                vessel=mass.name,
                water_pct=water_pct,
            )
        )
    if not sheet.trials_differ_in_water and _is_unlike_others(water_pct, others_pct):
        return Suspicion(
            Message(
                "unlike_other_trials",
                "{vessel} would have a water content of {water_pct:.0f} %, but the others on this "
                "sheet have about {usual_pct:.0f} %. "
                "Check its number, and its EMPTY, WET and DRY masses.",
                vessel=mass.name,
                water_pct=water_pct,
                usual_pct=sum(others_pct) / len(others_pct),
            )
        )
    return None


def _check_not_emptied(mass: _Mass) -> Suspicion | None:
    """A tin that has no tare yet may come back empty when a further dry mass is expected."""
    before_g = mass.record.value(mass.row, mass.key)
    if mass.key != mass.vessel.dry or before_g is None or mass.tare_g is not None:
        return None
    if before_g - mass.grams < _EMPTIED_SHARE * before_g:
        return None
    message = Message(
        "emptied",
        "{vessel} weighed {before_g:.10g} g DRY, and now weighs {mass_g:.10g} g.",
        vessel=mass.name,
        before_g=before_g,
        mass_g=mass.grams,
    )
    return Suspicion(message, "empty")


def _water_pct(container: Container, values: Values) -> float | None:
    wet_g = wet_masses_g(container, values)
    tare_g, dry_g = values.get(container.tare), values.get(container.dry)
    if not wet_g or tare_g is None or dry_g is None or dry_g <= tare_g:
        return values.get("water_pct")
    return float(100 * (wet_g[0] - dry_g) / (dry_g - tare_g))


def _is_unlike_others(water_pct: float, others_pct: list[float]) -> bool:
    """Only trials that agree with each other can show that this is another sample's tin."""
    if len(others_pct) < 2 or max(others_pct) > _AGREE_RATIO * min(others_pct):
        return False
    least_pct = min(min(others_pct) / _APART_RATIO, min(others_pct) - _APART_PCT)
    most_pct = max(max(others_pct) * _APART_RATIO, max(others_pct) + _APART_PCT)
    return not least_pct <= water_pct <= most_pct


def _check_gravity(mass: _Mass) -> Suspicion | None:
    keys = weighing_keys(mass.vessel)
    if mass.vessel.kind != "bottle" or any(key not in mass.values for key in keys):
        return None
    if (liquid := liquid_gravity_of(mass.after.head)) is None:
        return None
    empty_g, soil_g, soil_liquid_g, liquid_g = (mass.values[key] for key in keys)
    try:
        gravity = specific_gravity(empty_g, soil_g, soil_liquid_g, liquid_g, liquid)
    except DataError:
        return Suspicion(
            Message(
                "gravity",
                "The bottle's four masses fit no soil. "
                "Check that each was weighed with the right things in it.",
            )
        )
    if _GRAVITY[0] <= gravity <= _GRAVITY[1]:
        return None
    return Suspicion(
        Message(
            "gravity",
            "The bottle's four masses give a specific gravity of {gravity:.2f}. "
            "Check that each was weighed with the right things in it.",
            gravity=gravity,
        )
    )
