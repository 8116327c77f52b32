"""A scheduled test waits until its sample has a test of its kind, however that comes about."""

from contextlib import closing
from datetime import date
from itertools import count

import pytest

from daq.common.errors import UserError
from daq.queries.jobs import schedule_list
from daq.queries.schedule import waiting_tests
from daq.store.connect import reading
from tests.support.bench import Bench

LIMIT = "liquid-limit"
_NUMBERS = count(1)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with closing(Bench(tmp_path_factory.mktemp("lab"))) as bench:
        yield bench


class Job:
    """A project of its own, with samples `a` and `b`."""

    def __init__(self, bench):
        self.bench, self.post, self.code = bench, bench.client.post, f"P{next(_NUMBERS)}"
        self.a, self.b = f"{self.code}-a", f"{self.code}-b"
        for sample in (self.a, self.b):
            self.post("samples", code=sample, project=self.code)

    def schedule(self, *samples, kinds=(LIMIT,), **more):
        return self.post("schedule", project=self.code, samples=samples, kinds=kinds, **more)

    def waiting(self):
        """The lab's list has a short cut, so it is checked against the project's."""
        own = schedule_list(self.bench.settings, self.code, None)["scheduled"]
        with reading(self.bench.settings.database) as store:
            assert set(own) == {each for each in waiting_tests(store) if each.project == self.code}
        return own

    def samples(self):
        return [each.sample for each in self.waiting()]


@pytest.fixture
def job(lab):
    return Job(lab)


def test_every_kind_is_scheduled_for_every_sample_once(job):
    assert job.schedule(kinds=[LIMIT, "consolidation", LIMIT])["message"] == "Scheduled 4 tests."
    assert job.schedule()["message"] == "Nothing new was scheduled."
    job.bench.start(sample=job.b)
    waiting = [(each.sample, each.kind) for each in job.waiting()]
    assert waiting == [(job.a, LIMIT), (job.a, "consolidation"), (job.b, LIMIT)]


def test_a_new_date_keeps_the_note_and_a_past_one_is_questioned(job):
    job.schedule(job.a, due="2091-03-14", why="By cone")
    assert "has passed" in job.schedule(job.a, due="2001-03-14")["warnings"][0]
    assert [(each.due, each.why) for each in job.waiting()] == [(date(2001, 3, 14), "By cone")]


def test_it_waits_again_when_its_test_is_abandoned_or_moved_away(job):
    job.schedule()
    test = job.bench.sheet(LIMIT, job.a)
    assert job.samples() == [job.b]
    job.bench.do("abandon", test, why="Dropped")
    assert job.samples() == [job.a, job.b]
    job.bench.do("reopen", test, why="Picked up")
    assert job.samples() == [job.b]
    job.bench.do("correct", test, sample=job.b, why="Wrong bag")
    assert job.samples() == [job.a]


def test_it_follows_a_renamed_sample_and_not_its_old_code(job):
    job.schedule(job.a)
    job.post("samples", "rename", code=job.a, to=f"{job.code}-c", why="Misread")
    job.post("samples", code=job.a, project=job.code)
    job.bench.sheet(LIMIT, job.a)
    assert job.samples() == [f"{job.code}-c"]
    job.post("samples", "rename", code=f"{job.code}-c", to=job.b, merge=True, why="One bag")
    assert job.samples() == [job.b]


def test_a_repeat_must_be_asked_for_and_only_a_new_test_meets_it(job):
    first = job.bench.sheet(LIMIT, job.a)
    assert f"{job.a} ({first})" in job.schedule(job.a)["warnings"][0]
    assert job.samples() == []
    job.schedule(job.a, repeat=True)
    assert [each.is_repeat for each in job.waiting()] == [True]
    job.bench.do("abandon", first, why="Too wet")
    job.bench.sheet(LIMIT, job.a)
    assert job.samples() == []


def test_taking_off_keeps_who_and_why(job):
    job.schedule()
    request = {"samples": [job.a], "kinds": [LIMIT]}
    with pytest.raises(UserError, match="Say why"):
        job.post("schedule", "remove", **request)
    job.post("schedule", "remove", **request, why="Clean sand")
    (off,) = schedule_list(job.bench.settings, None, job.a)["taken_off"]
    assert (off.who, off.why, job.samples()) == ("Technician", "Clean sand", [job.b])
    with pytest.raises(UserError, match="nothing was taken off"):
        job.post("schedule", "remove", **request, why="Again")
    job.schedule(job.a)
    assert job.samples() == [job.a, job.b]


def test_two_taps_open_one_sheet(job):
    job.schedule(job.a)
    first, second = (job.post("schedule", "open", sample=job.a, kind=LIMIT) for _ in range(2))
    assert first["test"] == second["test"]
    with pytest.raises(UserError, match="not scheduled"):
        job.post("schedule", "open", sample=job.b, kind=LIMIT)


def test_one_mistake_schedules_nothing(job):
    with pytest.raises(UserError, match="did you mean liquid-limit"):
        job.schedule(kinds=["sieve", "liquid-limt"])
    with pytest.raises(UserError, match="no sample 'nowhere'"):
        job.schedule(job.a, "nowhere")
    with pytest.raises(UserError, match="is not in project"):
        job.schedule(job.a, Job(job.bench).a)
    with pytest.raises(UserError, match="no samples"):
        job.post("schedule", kinds=[LIMIT])
    assert job.samples() == []


def test_a_repeat_does_not_overwrite_the_test_that_still_waits(job):
    job.schedule(job.a, why="Light")
    answer = job.schedule(job.a, why="Heavy", repeat=True)
    assert [each["code"] for each in answer["warning_details"]] == ["repeat_while_waiting"]
    assert [each.why for each in job.waiting()] == ["Light"]
