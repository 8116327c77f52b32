"""The PROJ, LOCA and SAMP groups: a client's keys as they were sent, and ours where none were."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from daq.output.export.ags.dictionary import LOCA, PROJ, SAMP
from daq.output.export.ags.writer import AgsFile
from daq.store.reader import Reader
from daq.store.register import ProjectEntry, SampleEntry
from daq.tables.samples.register_entry import ClientSampleEntry
from daq.view.ags import exact

_UNSTATED = "UNSTATED"
_LOCATION_TYPES = {"borehole": "BH", "pit": "TP"}
_MOST_NAMED = 5  # samples in one warning

Keys = dict[str, str]  # a sample's five keys, by heading


@dataclass(frozen=True)
class _Sample:
    code: str
    details: SampleEntry
    sent: ClientSampleEntry | None  # if it was imported from a client's file

    @classmethod
    def load(cls, store: Reader, code: str) -> "_Sample":
        details = SampleEntry.find(store, code) or SampleEntry()
        return cls(code, details, ClientSampleEntry.find(store, code))

    @property
    def project(self) -> str:
        return self.details.project or ""

    @property
    def own_keys(self) -> Keys:
        """As the register would give them."""
        return {
            "LOCA_ID": self.details.location or "",
            "SAMP_TOP": exact(self.details.depth_m, 2) or "",
            "SAMP_REF": self.details.name or self.code,
            "SAMP_TYPE": self.details.sample_type or "",
            "SAMP_ID": self.details.name or self.code,
        }

    @property
    def keys(self) -> Keys:
        sent = self.sent.keys if self.sent else {}
        return {name: sent.get(name, own) for name, own in self.own_keys.items()}

    @property
    def location_type(self) -> str | None:
        sent = self.sent.location_kind if self.sent else None
        return sent or _LOCATION_TYPES.get(self.details.location_type or "")

    @property
    def has_other_top(self) -> bool:
        return float(self.keys["SAMP_TOP"] or -1) != float(self.own_keys["SAMP_TOP"] or -1)

    @property
    def differs_from_sent(self) -> bool:
        """Whether the register gives another location, depth or type than the client did."""
        sent, own = self.keys, self.own_keys
        if self.has_other_top:
            return True
        return any(sent[name].strip() != own[name] for name in ("LOCA_ID", "SAMP_TYPE"))


def add_samples(file: AgsFile, store: Reader, codes: list[str], project: str) -> dict[str, Keys]:
    """Gives each sample's keys as written, by its code. `project` is the one asked for, if any."""
    samples = [_Sample.load(store, code) for code in codes]
    projects = sorted({sample.project for sample in samples}) or [project]
    if len(projects) > 1:
        _add_several_projects(file, projects)
    else:
        _add_project(file, store, projects[0])
    keys = {s.code: {name: file.plain(key) for name, key in s.keys.items()} for s in samples}
    # If two samples want one name, a client's sample keeps it.
    clients_first = sorted(samples, key=lambda sample: sample.sent is None)
    locations = _add_locations(file, clients_first, name_projects=len(projects) > 1)
    used_ids: set[str] = set()
    used_keys: set[tuple[str, ...]] = set()
    for sample in clients_first:
        own = keys[sample.code]
        own["LOCA_ID"] = locations[sample.project, sample.keys["LOCA_ID"]]
        # An empty SAMP_ID stays empty, unless the other keys do not tell the sample apart.
        if own["SAMP_ID"] or tuple(own.values()) in used_keys:
            own["SAMP_ID"] = _free_name(own["SAMP_ID"] or "S", used_ids, file.plain(sample.project))
            used_ids.add(own["SAMP_ID"])
        used_keys.add(tuple(own.values()))
    for sample in samples:
        _add_sample(file, sample, keys[sample.code])
    _add_warnings(file, samples, keys)
    return keys


def _add_several_projects(file: AgsFile, projects: list[str]) -> None:
    listed = ", ".join(code or "samples of no project" for code in projects)
    file.add(PROJ, {"PROJ_ID": "SEVERAL", "PROJ_MEMO": f"Holds {listed}. See LOCA_REM."})
    file.warnings.append(
        f"An AGS4 file has one project, but this holds {len(projects)}, under the PROJ_ID "
        "SEVERAL. For a client, export their project alone."
    )


def _add_project(file: AgsFile, store: Reader, code: str) -> None:
    details = ProjectEntry.find(store, code) or ProjectEntry()
    sent = (ClientSampleEntry.find(store, each.code) for each in store.samples_of(code))
    ids = sorted({each.keys.get("PROJ_ID", "") for each in sent if each} - {""})
    if len(ids) > 1:
        file.warnings.append(
            f"The samples of {code} came under the PROJ_IDs {', '.join(ids)}. "
            f"A file has only one, so it is {code}."
        )
    row = {
        "PROJ_ID": file.plain(ids[0] if len(ids) == 1 else code) or _UNSTATED,
        "PROJ_NAME": details.name,
        "PROJ_LOC": details.site,
        "PROJ_CLNT": details.client,
    }
    file.add(PROJ, row)


def _add_locations(
    file: AgsFile, samples: list[_Sample], name_projects: bool
) -> dict[tuple[str, str], str]:
    """Each LOCA_ID, by project and name: the BH1 of two projects is two holes."""
    types: dict[tuple[str, str], str | None] = {}
    for sample in samples:
        place = sample.project, sample.keys["LOCA_ID"]
        types[place] = types.get(place) or sample.location_type
    uses = Counter(name for _, name in types)
    ids: dict[tuple[str, str], str] = {}
    for (project, name), location_type in types.items():
        wanted, prefix = file.plain(name) or _UNSTATED, file.plain(project)
        if prefix and uses[name] > 1:
            wanted = f"{prefix}/{wanted}"
        ids[project, name] = _free_name(wanted, ids.values())
        remarks = []
        if name_projects and project:
            remarks.append(f"Project {project}.")
        if not name:
            remarks.append("The laboratory was given no location.")
        about = {"LOCA_TYPE": location_type, "LOCA_REM": " ".join(remarks)}
        file.add(LOCA, {"LOCA_ID": ids[project, name], **about})
    return ids


def _free_name(name: str, taken: Collection[str], project: str = "") -> str:
    """The name itself, or else with its project before it, or else with a number after it."""
    if name not in taken:
        return name
    if project and f"{project}/{name}" not in taken:
        return f"{project}/{name}"
    number = 2
    while f"{name}~{number}" in taken:
        number += 1
    return f"{name}~{number}"


def _add_sample(file: AgsFile, sample: _Sample, keys: Keys) -> None:
    about = {"SAMP_DTIM": sample.details.sampled, "SAMP_LCOD": sample.code}
    if not sample.has_other_top:  # the base would not go with the client's top
        about["SAMP_BASE"] = exact(sample.details.depth_to_m, 2)
    file.add(SAMP, {**keys, **about, "SAMP_DESC": sample.details.description})
    if sample.sent:
        for name, code, meaning in sample.sent.abbreviations:
            file.client_codes.setdefault((name, code), meaning)


def _add_warnings(file: AgsFile, samples: list[_Sample], written: dict[str, Keys]) -> None:
    def warn(words: str, affected: list[_Sample]) -> None:
        if affected:
            named = ", ".join(sample.code for sample in affected[:_MOST_NAMED])
            more = f" and {len(affected) - _MOST_NAMED} more" if len(affected) > _MOST_NAMED else ""
            file.warnings.append(f"{words}: {named}{more}.")

    def was_changed(sample: _Sample) -> bool:
        return any(key and key != written[sample.code][name] for name, key in sample.keys.items())

    warn(
        f"No location is known, so LOCA_ID is {_UNSTATED}",
        [sample for sample in samples if not sample.keys["LOCA_ID"]],
    )
    warn(
        "No depth is known, so SAMP_TOP is empty",
        [sample for sample in samples if not sample.keys["SAMP_TOP"]],
    )
    warn(
        "The register differs from the client's keys, which go back as they came",
        [sample for sample in samples if sample.differs_from_sent],
    )
    warn(
        "The client's keys had to be changed, to be unique or ASCII",
        [sample for sample in samples if sample.sent and was_changed(sample)],
    )
