"""The stored forms of the register's projects, samples and issued reports."""

from typing import ClassVar, Literal, Self

from typing_extensions import TypedDict

from daq.store.forms import StoredForm
from daq.store.reader import FORMER_CODE, MOVED_TEST, TEST_SAMPLE, Reader
from daq.store.rows import Registration

ScopeKind = Literal["lab", "project", "sample", "test"]


class RegisterForm(StoredForm):
    """What the register holds under each code of one kind."""

    kind: ClassVar[str]

    @classmethod
    def read(cls, row: Registration) -> Self:
        return cls.model_validate(row.data)

    @classmethod
    def find(cls, store: Reader, code: str | None) -> Self | None:
        """The latest version, or None if the register has no such code."""
        row = store.registered(cls.kind, code) if code else None
        return cls.read(row) if row else None


class ProjectEntry(RegisterForm):
    kind = "project"
    name: str | None = None
    client: str | None = None
    client_address: str | None = None
    site: str | None = None


class SampleEntry(RegisterForm):
    kind = "sample"
    name: str | None = None  # only if another sample had this name as its code
    project: str | None = None
    location: str | None = None
    location_type: str | None = None  # "borehole" or "pit"
    depth_m: float | None = None  # to its top
    depth_to_m: float | None = None  # to its base
    sample_type: str | None = None
    description: str | None = None
    sampled: str | None = None  # YYYY-MM-DD, as is `received`
    received: str | None = None

    def named(self, name: str | None) -> Self:
        """With this name, or with none."""
        details = self.stored() | {"name": name}
        return self.model_validate({k: v for k, v in details.items() if v is not None})


class ProjectDetails(TypedDict, total=False):
    """A project's entry as JSON. A detail that was not given is left out."""

    name: str
    client: str
    client_address: str
    site: str


class SampleDetails(TypedDict, total=False):
    """A sample's entry as JSON. A detail that was not given is left out."""

    name: str
    project: str
    location: str
    location_type: str
    depth_m: float
    depth_to_m: float
    sample_type: str
    description: str
    sampled: str
    received: str


class RenamedTo(StoredForm):
    """The last version under a sample's old code. `Reader.registered` never returns it."""

    renamed_to: str


class FormerCode(RegisterForm):
    """Under a sample's code: the code that it had before."""

    kind = FORMER_CODE
    code: str


class PresentSample(RegisterForm):
    """Under a test's name: the sample that it belongs to now."""

    kind = TEST_SAMPLE
    sample: str


class MovedTest(RegisterForm):
    """Under a sample's code: the id of a test that was moved to it."""

    kind = MOVED_TEST
    test: int


class StoredScope(StoredForm):
    kind: ScopeKind
    code: str
    variant: str | None = None  # such as "client"; each variant is a report of its own


class StoredGap(StoredForm):
    code: str
    text: str
    accepted_by: str | None


class Snapshot(StoredForm):
    """All that an issued report rests on, so that its document can be built again."""

    last_rows: dict[str, int]  # the newest row of each table, by the table's name
    lab: dict[str, str | bool | dict[str, str]]  # keys of [lab] in the lab file


class StoredSignatory(StoredForm):
    duty: str
    name: str
    designation: str
    date: str


class ReportEntry(RegisterForm):
    """One revision of an issued report, under a code such as "test:T5" or "sample:BH1-3"."""

    kind = "report"
    number: str
    revision: int
    ulr: str | None
    sha256: str  # of the PDF
    title: str
    basis: str  # the digest of the document
    snapshot: Snapshot | None = None  # version 0.1.0 stored no snapshot and no gaps
    gaps: tuple[StoredGap, ...] = ()
    scope: StoredScope
    replaces: str | None
    file: int  # the id of the PDF's row
    signatories: tuple[StoredSignatory, ...] = ()
    tests: tuple[str, ...] | None = None  # whose results it gives; older issues do not say


class NumberEntry(RegisterForm):
    """Under a report number that has been given out."""

    kind = "report_number"
    serial: int | None = None  # None, as is the year, for a number that was typed
    year: int | None = None
    scope: StoredScope
    lost: bool = False  # its report was lost when a backup was restored


class UlrEntry(NumberEntry):
    """Under a Unique Laboratory Report number that has been given out."""

    kind = "ulr"
