"""A client's list of samples, and the codes that they get in the register."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import count
from typing import Annotated, Literal, Required, Self

from pydantic import AfterValidator, Field, StringConstraints, TypeAdapter, model_validator
from typing_extensions import TypedDict

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import THIS_FIELD, Checked, InvalidValueError, Label, Text, printable
from daq.store.reader import Reader
from daq.store.register import SampleDetails, SampleEntry
from daq.store.sample_names import code_in_project, imported_code, sample_code
from daq.tables.cells.grid import quoted
from daq.tables.samples.depths import DEEPEST_M, range_fault
from daq.tables.samples.register_entry import ClientSampleEntry

MOST_SAMPLES = 5000
PLACE_KEYS = ("location", "depth_m", "depth_to_m", "sample_type")  # where it was taken
_DETAIL_NAMES = {
    "depth_m": "depth",
    "depth_to_m": "depth to the base",
    "sample_type": "sample type",
    "location_type": "location type",
}

# "linked" was entered in the register by hand; "revised" has a known SAMP_ID with other keys.
ImportState = Literal["new", "known", "linked", "revised"]
Identity = tuple[object, ...]
KeyName = Literal["PROJ_ID", "LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID"]
Key = Annotated[
    str, StringConstraints(strip_whitespace=False, max_length=200), AfterValidator(printable)
]
DEPTH = re.compile(r" {0,20}(-?([0-9]{1,9}(\.[0-9]{0,20})?|\.[0-9]{1,20}))? {0,20}")


def _with_depth(keys: dict[KeyName, str]) -> dict[KeyName, str]:
    if not DEPTH.fullmatch(keys.get("SAMP_TOP", "")):
        raise InvalidValueError(
            Message(
                "sample_top_not_a_number",
                "{field} must have a number for SAMP_TOP.",
                field=THIS_FIELD,
            )
        )
    return keys


class ClientSampleJson(SampleDetails, total=False):
    keys: Required[dict[KeyName, str]]
    code: str
    location_kind: str
    abbreviations: list[list[str]]


class SampleImportJson(TypedDict):
    file: str
    sha256: str
    project_details: dict[str, str]
    samples: list[ClientSampleJson]


_DETAILS = TypeAdapter(SampleDetails)


class ClientSample(Checked):
    keys: Annotated[dict[KeyName, Key], AfterValidator(_with_depth)] = Field(
        description="What the client calls it, by AGS4 heading. Exports return these unchanged."
    )
    code: Label | None = Field(default=None, description="Default: made from the keys.")
    same_as: Label | None = Field(default=None, description="The existing sample that it is.")
    project: Label | None = None
    location: Label | None = None
    location_type: Literal["borehole", "pit"] | None = None
    depth_m: float | None = Field(default=None, ge=0, le=DEEPEST_M)
    depth_to_m: float | None = Field(default=None, ge=0, le=DEEPEST_M)
    sample_type: Label | None = None
    description: Text | None = None
    sampled: date | None = None
    received: date | None = None
    location_kind: Label | None = Field(default=None, description="The client's LOCA_TYPE.")
    abbreviations: list[tuple[Label, Label, Text]] = Field(default_factory=list, max_length=20)

    @model_validator(mode="after")
    def _has_possible_depths(self) -> Self:
        if fault := range_fault(self.depth_m, self.depth_to_m):
            raise InvalidValueError(fault)
        return self

    @property
    def details(self) -> SampleDetails:
        """What the register's entry for the sample takes from it."""
        return _DETAILS.validate_python(self.model_dump(mode="json", exclude_none=True))

    @property
    def name(self) -> str:
        """As it would be written on the bag: BH1-U3, or BH1-D-1.50 with no reference."""
        keys = {name: " ".join(key.split()) for name, key in self.keys.items()}
        kind, reference = keys.get("SAMP_TYPE", ""), keys.get("SAMP_REF", "")
        parts = [kind, keys.get("SAMP_TOP", "")]
        if reference:
            parts = [kind + reference if reference[0].isdigit() else reference]
        made = "-".join(filter(None, [keys.get("LOCA_ID"), *parts]))
        own = None if reference and keys.get("LOCA_ID") else keys.get("SAMP_ID")
        return (self.code or own or made or "Sample")[:80].strip()


class SampleImport(Checked):
    """A request to add the samples in a client's file to the register."""

    file: Label
    sha256: str = Field(pattern="^[0-9a-f]{64}$")
    project_details: dict[Annotated[str, Field(pattern="^(name|client|site)$")], Label] = Field(
        default_factory=dict
    )
    samples: list[ClientSample] = Field(min_length=1, max_length=MOST_SAMPLES)
    why: Text | None = Field(default=None, description="Needed to revise a SAMP_ID's other keys.")

    def as_json(self) -> SampleImportJson:
        dumped = self.model_dump(mode="json", exclude_none=True)
        return TypeAdapter(SampleImportJson).validate_python(dumped)


@dataclass
class SampleList:
    """What a file says, before it is checked."""

    samples: dict[str, dict[str, object]] = field(default_factory=dict)  # by place, as "line 12"
    project_details: dict[str, str] = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)


@dataclass(frozen=True)
class CodedSample:
    """A client's sample with its code in the register."""

    code: str
    sample: ClientSample
    state: ImportState
    name: str | None = None  # for a new one whose name is another project's code


def identities(project: str | None, keys: Iterable[tuple[str, str]]) -> list[Identity]:
    """What makes two entries one sample: all their keys, or else the SAMP_ID in one hole."""
    own = {name: key.strip() for name, key in keys if name != "PROJ_ID" and key.strip()}
    if "SAMP_TOP" in own:
        own["SAMP_TOP"] = repr(float(own["SAMP_TOP"]))
    by_id = [(project, own.get("LOCA_ID"), own["SAMP_ID"])] if "SAMP_ID" in own else []
    return [(project, *sorted(own.items())), *by_id]


def assign_codes(store: Reader, request: SampleImport) -> list[CodedSample]:
    """Each sample's code. Nothing is stored."""
    known: dict[Identity, str] = {}
    offered_to = {sample.project for sample in request.samples}
    in_project = {row.code: row.data.get("project") for row in store.register(SampleEntry.kind)}
    for row in store.register(ClientSampleEntry.kind):
        earlier = ClientSampleEntry.read(row)
        for project in _known_to(earlier, in_project.get(row.code), offered_to, request.sha256):
            known |= dict.fromkeys(identities(project, earlier.keys.items()), row.code)
    coded: list[CodedSample] = []
    taken: dict[str, str | None] = {}  # the project of each code that this list has used
    seen: set[Identity] = set()
    for sample in request.samples:
        own = identities(sample.project, sample.keys.items())
        by_keys, *by_id = own
        if not seen.isdisjoint(own):
            raise UserError(
                Message(
                    "sample_listed_twice",
                    "Sample {sample} is listed twice. Nothing was stored.",
                    sample=sample.name,
                )
            )
        seen.update(own)
        if by_keys in known:
            coded.append(CodedSample(known[by_keys], sample, "known"))
        elif by_id and by_id[0] in known:
            coded.append(CodedSample(known[by_id[0]], sample, "revised"))
        elif sample.same_as:
            coded.append(_joined(store, sample, sample.same_as, taken))
        else:
            coded.append(_first_free(store, sample, taken))
        taken[coded[-1].code] = sample.project
    return coded


def _known_to(
    earlier: ClientSampleEntry, present: str | None, offered_to: set[str | None], sha256: str
) -> set[str | None]:
    """The projects in whose list these keys mean this sample. `present` is its project today."""
    if earlier.sha256 != sha256:
        return offered_to & {present}
    # A plain list such as "BH1-1, BH1-2" can be the same for two projects, byte for byte.
    is_telling = earlier.keys.get("PROJ_ID", "").strip() or None in (present, *offered_to)
    if is_telling and len(offered_to) == 1:
        return offered_to
    return offered_to & {present, earlier.project}


def differences(store: Reader, coded: list[CodedSample]) -> Iterator[Message]:
    """A warning for each sample that gets another code, and each detail that differs."""
    if apart := [each for each in coded if each.name]:
        yield Message(
            "imported_apart",
            "Other samples have {count} of these names, so those here get their project in "
            "front, as in {sample}. Reports print {name}.",
            count=len(apart),
            sample=apart[0].code,
            name=apart[0].name,
        )
    for each in coded:
        if each.state != "new":
            yield from _other_details(store, each)
        elif each.code != each.sample.name and not each.name:
            yield Message(
                "imported_under_other_code",
                "Another sample is called {name}, so this one is {sample}.",
                name=each.sample.name,
                sample=each.code,
            )


def _other_details(store: Reader, coded: CodedSample) -> Iterator[Message]:
    here = registered_details(store, coded.code)
    for key, sent in coded.sample.details.items():
        if here.get(key, sent) == sent:
            continue
        outcome = Message("register_detail_kept", "The one here is kept.")
        if coded.state == "revised" and key in PLACE_KEYS:
            outcome = Message("register_detail_replaced", "The file's replaces it.")
        yield Message(
            "imported_detail_differs",
            "Sample {sample} has the {detail} {here} here, but {sent} in the file. {outcome}",
            sample=coded.code,
            detail=_DETAIL_NAMES.get(key, key),
            here=quoted(str(here[key])),
            sent=quoted(str(sent)),
            outcome=outcome,
        )


def registered_details(store: Reader, code: str) -> dict[str, str | float]:
    """Empty for a sample that is not in the register."""
    entry = SampleEntry.find(store, code)
    return entry.stored() if entry else {}


def _joined(
    store: Reader, sample: ClientSample, code: str, taken: dict[str, str | None]
) -> CodedSample:
    """A sample that has a client's keys already keeps those."""
    code = sample_code(store, code)
    if (existing := SampleEntry.find(store, code)) is None:
        raise UserError(
            Message(
                "same_as_unknown", "There is no sample {sample}. Nothing was stored.", sample=code
            )
        )
    if existing.project and sample.project and existing.project != sample.project:
        raise UserError(
            Message(
                "same_as_of_other_project",
                "{sample} belongs to project {project}. Nothing was stored.",
                sample=code,
                project=existing.project,
            )
        )
    if code in taken:
        raise UserError(
            Message(
                "same_as_repeated",
                "Two samples of the file cannot both be {sample}. Nothing was stored.",
                sample=code,
            )
        )
    return CodedSample(code, sample, "known" if ClientSampleEntry.find(store, code) else "linked")


def _first_free(store: Reader, sample: ClientSample, taken: dict[str, str | None]) -> CodedSample:
    for code, name in _codes(store, sample, taken):
        if code in taken:
            continue
        if (existing := SampleEntry.find(store, code)) is None:
            return CodedSample(code, sample, "new", name)
        if _is_same(existing, sample) and not ClientSampleEntry.find(store, code):
            return CodedSample(code, sample, "linked")
    raise AssertionError("the codes have no end")


def _codes(
    store: Reader, sample: ClientSample, taken: dict[str, str | None]
) -> Iterator[tuple[str, str | None]]:
    """Each with the name to store, which only one sample of a project can have."""
    name, project = sample.name, sample.project
    own = code_in_project(store, project, name) if project else None
    yield own or name, None
    code = imported_code(project, name)
    yield code, name if project and not own and taken.get(name) != project else None
    yield from ((f"{code}-{number}", None) for number in count(2))


def _is_same(existing: SampleEntry, sample: ClientSample) -> bool:
    """The same code is not enough: it must be of the same project, and from no other place."""
    pairs = ((getattr(existing, key), getattr(sample, key)) for key in PLACE_KEYS)
    agree = all(here is None or sent is None or here == sent for here, sent in pairs)
    return agree and existing.project == sample.project
