"""A consolidation test's events, each as a sentence."""

from daq.common.clock import duration_text
from daq.methods.bench.kinds.consolidation_specimen import SHEET as SPECIMEN_SHEET
from daq.methods.bench.report.history import sheet_event_text
from daq.methods.consolidation.record import events, loader_events
from daq.methods.consolidation.record.choices import choices_text, curve_choices_text
from daq.methods.consolidation.record.outage_text import outage_event_text
from daq.methods.consolidation.results.corrections import correction_text
from daq.methods.delivery import delivery_text
from daq.recording.events import ClockStepped, OutageTimed, Resumed
from daq.store.forms import event_reader
from daq.store.rows import Event

# A report lists these even if no reason was given for them.
NOTABLE = frozenset(
    form.kind
    for form in (
        events.ChoicesMade,
        events.CurveChoicesMade,
        events.StageUndone,
        events.PlanChanged,
        events.LateWeight,
        events.GaugeMoved,
        events.MovementExplained,
        events.ExplanationUndone,
        events.GaugeChanged,
        Resumed,
        ClockStepped,
        OutageTimed,
        events.DatesInDoubt,
    )
)
_FIXED_TEXTS = {
    events.Armed.kind: "Armed",
    events.Disarmed.kind: "Disarmed",
    events.ExplanationUndone.kind: "The explanation of a movement was taken back",
    events.GaugeFailed.kind: "The gauge stopped answering",
    events.GaugeRecovered.kind: "The gauge answered again",
    loader_events.AutomaticBegan.kind: "Automatic loading began",
    loader_events.LoadConfirmed.kind: "The loader's output was read back",
    loader_events.LoadWithdrawn.kind: "The order to the loader was withdrawn",
    loader_events.LoadHeld.kind: "Automatic loading was held",
    loader_events.LoadResumed.kind: "Automatic loading was resumed",
    loader_events.LoadOffTarget.kind: "The load was over 1 % off",
    loader_events.LoaderSilent.kind: "The loader stopped answering",
    loader_events.LoaderAnswered.kind: "The loader answered again",
}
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

_read_event = event_reader(
    events.StageBegan,
    events.WeightsChosen,
    events.LateWeight,
    events.StageUndone,
    events.PlanChanged,
    events.ChoicesMade,
    events.CurveChoicesMade,
    events.ReadingTyped,
    events.StressCorrected,
    events.CompressionCorrected,
    events.GaugeMoved,
    events.MovementExplained,
    events.GaugeChanged,
    Resumed,
    ClockStepped,
    OutageTimed,
    events.DatesInDoubt,
    loader_events.LoadOrdered,
    loader_events.LoadLost,
    loader_events.SwellMeasured,
)


def event_text(event: Event) -> str:
    match _read_event(event):
        case events.StageBegan() as began:
            return _stage_text(began)
        case events.WeightsChosen() as hung:
            return (
                f"The next load is {sum(hung.weights_kg):g} kg on the hanger, which gives "
                f"{hung.stress_kpa:.4g} kPa; {hung.planned_kpa:.4g} kPa was planned"
            )
        case events.LateWeight(after_s=after_s):
            return f"Weight was still being changed {after_s:.0f} s into the stage"
        case events.StageUndone(stage=stage):
            return f"Stage {stage} was undone"
        case events.PlanChanged(stages=stages):
            stresses = ", ".join(f"{stage.stress_kpa:.4g}" for stage in stages)
            return f"Stages to come set to {stresses} kPa" if stresses else "No more stages planned"
        case events.ChoicesMade(stage=stage, choices=choices):
            return f"Stage {stage}: {choices_text(choices)}"
        case events.CurveChoicesMade(choices=on_curve):
            return f"The e–log p curve: {curve_choices_text(on_curve)}"
        case events.ReadingTyped() as typed:
            when = f"{typed.at_min:.6g} min of stage {typed.stage}"
            return f"Typed {typed.dial_mm:g} mm at {when}{delivery_text(typed)}"
        case events.StressCorrected() | events.CompressionCorrected() as correction:
            return correction_text(correction)
        case events.GaugeMoved(before_mm=before_mm, after_mm=after_mm):
            return f"The gauge moved from {before_mm:g} to {after_mm:g} mm"
        case events.MovementExplained() as explained:
            return _explanation_text(explained)
        case events.GaugeChanged(name=name, settings=settings):
            return f"The gauge is now {name}, on {settings['port']}"
        case Resumed() as resumed:
            return _restart_text(resumed)
        case ClockStepped(step_s=step_s, correction_s=correction_s):
            used = "elapsed times follow it" if correction_s else "elapsed times ignore it"
            return f"The computer's clock was moved by {step_s:+.0f} s; {used}"
        case OutageTimed() | events.DatesInDoubt():
            return outage_event_text(event)
        case loader_events.LoadOrdered(load_kn=load_kn, purpose=purpose):
            return f"The loader was told {load_kn:.5g} kN ({purpose})"
        case loader_events.LoadLost(found_kn=found_kn):
            return f"The load was not as set: {found_kn:.4g} kN was found"
        case loader_events.SwellMeasured(stress_kpa=stress_kpa):
            return f"The swell hold ended at {stress_kpa:.3g} kPa"
    return _FIXED_TEXTS.get(event.kind) or sheet_event_text(SPECIMEN_SHEET, event)


def _stage_text(began: events.StageBegan) -> str:
    stress_kpa, how = began.plan.stress_kpa, _BEGAN_BY[began.began_by]
    if stress_kpa is None:
        return f"A stage began {how}"
    if began.began_by in ("import", "loader"):
        return f"A stage of {stress_kpa:.4g} kPa began {how}"
    return f"A stage planned at {stress_kpa:.4g} kPa began {how}"


def _explanation_text(explained: events.MovementExplained) -> str:
    if explained.cause != "reset":
        return _CAUSES[explained.cause]
    offset_mm = explained.gap.offset_mm if explained.gap else 0.0
    words = f"The gauge was reset; {offset_mm:+g} mm is added from here on"
    if explained.creep_mm:
        words += f", of which {explained.creep_mm:+g} mm is estimated settlement"
    return words


def _restart_text(resumed: Resumed) -> str:
    what = "soildaq" if resumed.bridge_s is None else "The computer"
    words = f"{what} restarted, {duration_text(resumed.down_s or 0.0)} after the last entry"
    return f"{words}; {resumed.doubt}" if resumed.doubt else words
