"""An engineer's choices for one stage, or on the e–log p curve, in words."""

from analysis.consolidation.inputs import Construction, CurveChoices
from daq.methods.consolidation.record.events import StageChoices, StoredCurveChoices
from daq.view.table import figures, trimmed
from daq.view.units import SYSTEMS, Unit

CONSTRUCTION_NAMES: dict[Construction, str] = {
    "casagrande": "Casagrande's construction",
    "pacheco_silva": "Pacheco Silva's construction",
    "strain_energy": "strain energy",
}


def choices_text(choices: StageChoices) -> str:
    portions_min = {
        "root-time straight portion": choices.root_line_min,
        "log-time primary line": choices.log_primary_min,
        "log-time secondary line": choices.log_secondary_min,
    }
    said = [
        f"{portion} from {ends_min[0]:.4g} to {ends_min[1]:.4g} min"
        for portion, ends_min in portions_min.items()
        if ends_min
    ]
    if choices.excluded_min:
        times = ", ".join(f"{at_min:.4g}" for at_min in choices.excluded_min)
        said.append(f"readings excluded at {times} min")
    if choices.method:
        said.append(f"c_v reported by {choices.method.replace('_', ' ')}")
    return "; ".join(said) or "back to automatic"


def curve_choice_texts(
    choices: CurveChoices | StoredCurveChoices, stress: Unit = SYSTEMS["si"].stress
) -> dict[str, str]:
    """Each choice that was made, by the name of its field."""

    def shown(stress_kpa: float) -> str:
        return trimmed(stress.convert(stress_kpa)).text

    said = {}
    if span := choices.virgin_line_kpa:
        said["virgin_line_kpa"] = (
            f"virgin line from {shown(span[0])} to {shown(span[1])} {stress.symbol}"
        )
    if bend_kpa := choices.greatest_curvature_kpa:
        said["greatest_curvature_kpa"] = f"greatest curvature at {shown(bend_kpa)} {stress.symbol}"
    if choices.construction:
        name = CONSTRUCTION_NAMES[choices.construction]
        said["construction"] = f"preconsolidation pressure by {name}"
    if typed_kpa := choices.preconsolidation_kpa:
        typed = figures(stress.convert(typed_kpa)).text
        said["preconsolidation_kpa"] = f"preconsolidation pressure of {typed} {stress.symbol}"
    return said


def curve_choices_text(
    choices: CurveChoices | StoredCurveChoices, stress: Unit = SYSTEMS["si"].stress
) -> str:
    return "; ".join(curve_choice_texts(choices, stress).values()) or "back to automatic"
