"""Reading a consolidation test by its reference, and calculating from it. Nothing is changed.

The daemon runs these in its calculator, so each one opens the database for itself.
"""

from functools import lru_cache
from pathlib import Path

from analysis.consolidation.compressibility import Compressibility
from analysis.consolidation.inputs import Choices, CurveChoices
from daq.methods.consolidation.lookup import find_consolidation
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.record.status_json import StageProgress
from daq.methods.consolidation.report import review
from daq.methods.consolidation.report.curve_review import CurveReview, curve_review
from daq.methods.consolidation.results.curve_choices import with_choices
from daq.methods.consolidation.results.progress import running_stage_progress
from daq.methods.consolidation.results.results import Observations, analyse
from daq.operations.consolidation import curve_choices
from daq.settings.lab import Settings
from daq.store.connect import reading


def observations_of(settings: Settings, reference: str) -> Observations:
    with reading(settings.database) as store:
        test = find_consolidation(store, reference, settings.frames)
        return Observations.load(store, Record.load(store, test))


def stage_progress(settings: Settings, reference: str) -> StageProgress | None:
    """None if the test has no stage yet."""
    with reading(settings.database) as store:
        record = Record.load(store, find_consolidation(store, reference, settings.frames))
        return running_stage_progress(store, record)


def review_test(settings: Settings, reference: str) -> review.ConsolidationReview:
    return review.whole_test(settings.lab, observations_of(settings, reference))


def review_stage(settings: Settings, reference: str, number: int) -> review.SavedStageReview:
    return review.stage_as_saved(settings.lab, observations_of(settings, reference), number)


def preview_stage(
    settings: Settings, reference: str, number: int, choices: Choices
) -> review.StageReview:
    return review.stage_with(settings.lab, observations_of(settings, reference), number, choices)


def stage_readings_table(settings: Settings, reference: str, number: int) -> review.StageTables:
    return review.stage_tables(settings.lab, observations_of(settings, reference), number)


def check_curve_choice(
    settings: Settings, reference: str, request: curve_choices.CurveChoice
) -> curve_choices.CheckedChoice:
    return curve_choices.check_choice(settings.lab, observations_of(settings, reference), request)


def preview_curve(settings: Settings, reference: str, choices: CurveChoices) -> CurveReview:
    with reading(settings.database) as store:
        test = find_consolidation(store, reference, settings.frames)
        specimen = Observations.load(store, Record.load(store, test)).specimen
        version = (store.last_ids(test.id), specimen)
    curve = _stored_curve(settings.database, test.name, version)
    return curve_review(with_choices(curve, choices), settings.lab.units)


@lru_cache(maxsize=1)
def _stored_curve(database: Path, name: str, _version: object) -> Compressibility:
    """Kept, so that each step of a drag does not fit every stage again."""
    with reading(database) as store:
        record = Record.load(store, find_consolidation(store, name, ()))
        observations = Observations.load(store, record)
    return curve_choices.curve_of(record, analyse(observations, "root_time"))
