"""Finding samples, projects, tests and reports by any text. Nothing here replays a test."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from daq.common.clock import local_text
from daq.methods.catalogue import all_kinds, kind_of
from daq.methods.particulars import depth_text
from daq.methods.tasks import address
from daq.queries.like_names import like_codes
from daq.settings.lab import TEST_NAME
from daq.store.reader import Reader
from daq.store.register import NumberEntry, ProjectEntry, SampleEntry, UlrEntry
from daq.store.rows import TestRow
from daq.store.sample_names import namesakes, sample_code, sample_label

HitKind = Literal["sample", "project", "test", "tin", "class", "report"]

_MOST_TESTS_OF_SAMPLE = 8
_SHORTEST_TITLE_PART = 4


@dataclass(frozen=True)
class Hit:
    kind: HitKind
    code: str  # what commands and routes call it; for a class, the sample's code
    title: str
    about: str
    href: str
    tests: tuple[str, ...] = ()  # those whose states are shown with it
    is_exact: bool = False  # the text is its whole identifier


def dotted(*parts: str | None) -> str:
    return " · ".join(filter(None, parts))


def sample_hits(store: Reader, text: str, limit: int) -> Iterator[Hit]:
    """Those of this very name lead. "P2 BH1-3" is taken as P2/BH1-3."""
    named = (text, text.upper(), text.replace(" ", "/", 1), text.upper().replace(" ", "/", 1))
    exact = [sample_code(store, store.present_code(each)) for each in dict.fromkeys(named)]
    exact = [code for code in exact if store.registered(SampleEntry.kind, code)]
    exact += namesakes(store, text) or namesakes(store, text.upper())
    holding = [row.code for row in store.register(SampleEntry.kind, text, limit)]
    for code in list(dict.fromkeys([*exact, *holding]))[:limit]:
        yield sample_hit(store, code, is_exact=code in exact)


def like_sample_hits(store: Reader, text: str) -> list[Hit]:
    """For a name that may be mistyped."""
    return [sample_hit(store, code) for code in like_codes(store, SampleEntry.kind, text)]


def sample_hit(store: Reader, code: str, *, is_exact: bool = False) -> Hit:
    sample = SampleEntry.find(store, code) or SampleEntry()
    project = ProjectEntry.find(store, sample.project) or ProjectEntry()
    depth = depth_text(sample)
    about = dotted(
        sample.project, project.name, sample.location, depth and f"{depth} m", sample.description
    )
    tests = store.tests(sample=code, limit=_MOST_TESTS_OF_SAMPLE)
    href = address("/sample", code=code)
    names = tuple(test.name for test in reversed(tests))
    return Hit("sample", code, sample_label(store, code), about, href, names, is_exact)


def project_hits(store: Reader, text: str, limit: int) -> Iterator[Hit]:
    exact = (store.registered(ProjectEntry.kind, each) for each in (text, text.upper()))
    rows = [*filter(None, exact), *store.register(ProjectEntry.kind, text, limit)]
    for code, row in list({row.code: row for row in rows}.items())[:limit]:
        project = ProjectEntry.read(row)
        about = dotted(project.name, project.client, project.site)
        href = address("/project", code=code)
        yield Hit("project", code, code, about, href, is_exact=_is_same(code, text))


def test_hits(store: Reader, text: str, limit: int) -> Iterator[Hit]:
    """By its name, as the latest on a frame, or among the latest of a kind."""
    named = TEST_NAME.fullmatch(text.upper().replace(" ", ""))
    exact = [store.test(int(named[1]))] if named else []
    exact += [test for frame, test in store.latest_tests().items() if _is_same(frame, text)]
    for test in filter(None, exact):
        yield _test_hit(store, test, is_exact=True)
    kinds = [kind.name for kind in all_kinds() if text.casefold() in kind.title.casefold()]
    if kinds and len(text) >= _SHORTEST_TITLE_PART:
        for test in store.tests_of_kinds(kinds, limit):
            yield _test_hit(store, test, is_exact=False)


def _test_hit(store: Reader, test: TestRow, *, is_exact: bool) -> Hit:
    title = f"{test.name} {kind_of(test).title}"
    about = dotted(sample_label(store, test.sample), test.frame, local_text(test.utc, "%Y-%m-%d"))
    return Hit("test", test.name, title, about, f"/tests/{test.name}", (test.name,), is_exact)


def report_hits(store: Reader, text: str, limit: int) -> Iterator[Hit]:
    """By the laboratory's own number, or by the Unique Laboratory Report number."""
    for form in (NumberEntry, UlrEntry):
        for code in store.codes_holding(form.kind, text, limit):
            row = store.registered(form.kind, code)
            assert row
            entry = form.read(row)
            kind, subject = entry.scope.kind, entry.scope.code
            if kind == "sample":
                subject = sample_label(store, store.present_code(subject, row.id))
            day = local_text(row.utc, "%Y-%m-%d")
            history = "lost when a backup was restored" if entry.lost else f"first issued {day}"
            about = dotted(f"On {kind} {subject}", entry.scope.variant, history)
            href = address("/reports", search=code)
            tests = (subject,) if kind == "test" and not entry.lost else ()
            yield Hit("report", code, code, about, href, tests, _is_same(code, text))


def _is_same(code: str, text: str) -> bool:
    return code.casefold() == text.casefold()
