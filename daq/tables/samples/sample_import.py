"""A client's list of samples, and the codes that they get in the register."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import count
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, StringConstraints

from daq.common.errors import UserError
from daq.common.validation import Checked, Label, Text, printable
from daq.store.reader import Reader
from daq.tables.cells.grid import quoted

CLIENT_SAMPLE = "client_sample"  # in the register, under the sample's own code
MOST_SAMPLES = 5000
PLACE_KEYS = ("location", "depth_m", "sample_type")

KeyName = Literal["PROJ_ID", "LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID"]
Key = Annotated[
    str, StringConstraints(strip_whitespace=False, max_length=200), AfterValidator(printable)
]
DEPTH = re.compile(r" {0,20}(-?([0-9]{1,9}(\.[0-9]{0,20})?|\.[0-9]{1,20}))? {0,20}")


def _with_depth(keys: dict[KeyName, str]) -> dict[KeyName, str]:
    if not DEPTH.fullmatch(keys.get("SAMP_TOP", "")):
        raise ValueError("must have a number for SAMP_TOP")
    return keys


class ClientSample(Checked):
    keys: Annotated[dict[KeyName, Key], AfterValidator(_with_depth)] = Field(
        description="What the client calls it, by AGS4 heading. Exports return these unchanged."
    )
    code: Label | None = Field(default=None, description="Default: made from the keys.")
    same_as: Label | None = Field(default=None, description="The existing sample that it is.")
    project: Label | None = None
    location: Label | None = None
    location_type: Literal["borehole", "pit"] | None = None
    depth_m: float | None = Field(default=None, ge=0, le=10_000)
    sample_type: Label | None = None
    description: Text | None = None
    sampled: date | None = None
    received: date | None = None
    location_kind: Label | None = Field(default=None, description="The client's LOCA_TYPE.")
    abbreviations: list[tuple[Label, Label, Text]] = Field(default_factory=list, max_length=20)

    @property
    def details(self) -> dict[str, Any]:
        sent = {"code", "same_as", "keys", "location_kind", "abbreviations"}
        return self.model_dump(mode="json", exclude=sent, exclude_none=True)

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


class Consignment(Checked):
    file: Label
    sha256: str = Field(pattern="^[0-9a-f]{64}$")
    project_details: dict[Annotated[str, Field(pattern="^(name|client|site)$")], Label] = Field(
        default_factory=dict
    )
    samples: list[ClientSample] = Field(min_length=1, max_length=MOST_SAMPLES)
    why: Text | None = Field(default=None, description="Needed to revise a SAMP_ID's other keys.")


@dataclass
class Listed:
    """What a file says, before it is checked."""

    samples: dict[str, dict[str, Any]] = field(default_factory=dict)  # by place, as "line 12"
    project_details: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Placed:
    code: str
    sample: ClientSample
    # "linked" was in the register by hand; "revised" has a known SAMP_ID with other keys.
    state: Literal["new", "known", "linked", "revised"]


def identities(project: str | None, keys: dict[Any, str]) -> list[tuple[Any, ...]]:
    """What makes two entries one sample: all their keys, or else the SAMP_ID in one hole."""
    own = {name: key.strip() for name, key in keys.items() if name != "PROJ_ID" and key.strip()}
    if "SAMP_TOP" in own:
        own["SAMP_TOP"] = repr(float(own["SAMP_TOP"]))
    by_id = [(project, own.get("LOCA_ID"), own["SAMP_ID"])] if "SAMP_ID" in own else []
    return [(project, *sorted(own.items())), *by_id]


def place(store: Reader, consignment: Consignment) -> list[Placed]:
    """Each sample's code. Nothing is stored."""
    known: dict[tuple[Any, ...], str] = {}
    offered_to = {sample.project for sample in consignment.samples}
    for earlier in store.register(CLIENT_SAMPLE):
        # The very same file adds nothing, whichever project it is offered to.
        is_again = earlier.data["sha256"] == consignment.sha256 and len(offered_to) == 1
        for project in offered_to if is_again else offered_to & {earlier.data["project"]}:
            known |= dict.fromkeys(identities(project, earlier.data["keys"]), earlier.code)
    placed: list[Placed] = []
    taken: set[str] = set()
    seen: set[tuple[Any, ...]] = set()
    for sample in consignment.samples:
        same, *by_id = own = identities(sample.project, sample.keys)
        if not seen.isdisjoint(own):
            raise UserError(f"Sample {sample.name} is listed twice. Nothing was stored.")
        seen.update(own)
        if same in known:
            placed.append(Placed(known[same], sample, "known"))
        elif by_id and by_id[0] in known:
            placed.append(Placed(known[by_id[0]], sample, "revised"))
        elif sample.same_as:
            placed.append(_joined(store, sample, sample.same_as, taken))
        else:
            placed.append(_first_free(store, sample, taken))
        taken.add(placed[-1].code)
    return placed


def differences(store: Reader, placed: list[Placed]) -> Iterator[str]:
    """Where the register does not end up as the file has it, or does not stay as it was."""
    for each in placed:
        if each.state == "new":
            if each.code != each.sample.name:
                yield f"Another sample is called {each.sample.name}, so this one is {each.code}."
            continue
        standing = store.registered("sample", each.code)
        for key, sent in each.sample.details.items():
            if standing is None or (own := standing.data.get(key, sent)) == sent:
                continue
            is_replaced = each.state == "revised" and key in PLACE_KEYS
            yield (
                f"Sample {each.code} has the {key.removesuffix('_m').replace('_', ' ')} "
                f"{quoted(str(own))} here, but {quoted(str(sent))} in the file. "
                + ("The file's replaces it." if is_replaced else "The one here is kept.")
            )


def _joined(store: Reader, sample: ClientSample, code: str, taken: set[str]) -> Placed:
    """A sample that has a client's keys already keeps those."""
    if store.registered("sample", code) is None:
        raise UserError(f"There is no sample {code}. Nothing was stored.")
    if code in taken:
        raise UserError(f"Two samples of the file cannot both be {code}. Nothing was stored.")
    return Placed(code, sample, "known" if store.registered(CLIENT_SAMPLE, code) else "linked")


def _first_free(store: Reader, sample: ClientSample, taken: set[str]) -> Placed:
    for code in _codes(sample):
        if code in taken:
            continue
        if (standing := store.registered("sample", code)) is None:
            return Placed(code, sample, "new")
        if _is_same(standing.data, sample) and not store.registered(CLIENT_SAMPLE, code):
            return Placed(code, sample, "linked")
    raise AssertionError("the codes have no end")


def _codes(sample: ClientSample) -> Iterator[str]:
    yield sample.name
    name = f"{sample.project[:80]}-{sample.name}" if sample.project else sample.name
    yield name
    yield from (f"{name}-{number}" for number in count(2))


def _is_same(standing: dict[str, Any], sample: ClientSample) -> bool:
    """A like code is not enough: it must be of the same project, and from no other place."""
    given = sample.details
    places = (key for key in PLACE_KEYS if key in given)
    agree = all(standing.get(key, given[key]) == given[key] for key in places)
    return agree and standing.get("project") == sample.project
