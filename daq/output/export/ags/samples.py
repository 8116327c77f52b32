"""The PROJ, LOCA and SAMP groups: a client's keys as they were sent, and ours where none were."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

from daq.output.export.ags.writer import AgsFile, exact
from daq.store.reader import Reader
from daq.tables.samples.sample_import import CLIENT_SAMPLE

_UNSTATED = "UNSTATED"
_LOCATION_TYPES = {"borehole": "BH", "pit": "TP"}


@dataclass(frozen=True)
class _Sample:
    code: str
    details: dict[str, Any]
    sent: dict[str, Any]  # empty unless it was imported

    @property
    def project(self) -> str:
        return str(self.details.get("project", ""))

    @property
    def own_keys(self) -> dict[str, str]:
        return {
            "LOCA_ID": self.details.get("location", ""),
            "SAMP_TOP": exact(self.details.get("depth_m"), 2) or "",
            "SAMP_REF": self.code,
            "SAMP_TYPE": self.details.get("sample_type", ""),
            "SAMP_ID": self.code,
        }

    @property
    def keys(self) -> dict[str, str]:
        sent = self.sent.get("keys", {})
        return {name: sent.get(name, own) for name, own in self.own_keys.items()}


def add_samples(file: AgsFile, store: Reader, codes: list[str], project: str) -> dict[str, Any]:
    """Gives each sample's five keys, by its code. `project` is the one asked for, if any."""
    samples = [
        _Sample(code, _data(store, "sample", code), _data(store, CLIENT_SAMPLE, code))
        for code in codes
    ]
    projects = sorted({sample.project for sample in samples}) or [project]
    _add_project(file, store, projects)
    # A client's keys have the first claim on a name.
    claims = sorted(samples, key=lambda sample: not sample.sent)
    keys = {s.code: {name: file.plain(key) for name, key in s.keys.items()} for s in samples}
    locations = _add_locations(file, claims, name_projects=len(projects) > 1)
    taken: set[object] = set()
    for sample in claims:
        own = keys[sample.code]
        own["LOCA_ID"] = locations[sample.project, sample.keys["LOCA_ID"]]
        if own["SAMP_ID"] or tuple(own.values()) in taken:
            own["SAMP_ID"] = _claim(own["SAMP_ID"] or "S", file.plain(sample.project), taken)
        taken.add(tuple(own.values()))
    for sample in samples:
        _add_sample(file, sample, keys[sample.code])
    _warn(file, samples, keys)
    return keys


def _data(store: Reader, kind: str, code: str) -> dict[str, Any]:
    found = store.registered(kind, code)
    return found.data if found else {}


def _add_project(file: AgsFile, store: Reader, projects: list[str]) -> None:
    if len(projects) > 1:
        listed = ", ".join(code or "samples of no project" for code in projects)
        file.add("PROJ", {"PROJ_ID": "SEVERAL", "PROJ_MEMO": f"Holds {listed}. See LOCA_REM."})
        file.warnings.append(
            f"An AGS4 file has one project, but this holds {len(projects)}, under the PROJ_ID "
            "SEVERAL. For a client, export their project alone."
        )
        return
    (code,) = projects
    details = _data(store, "project", code)
    sent = (_data(store, CLIENT_SAMPLE, each.code) for each in store.samples_of(code))
    ids = sorted({each.get("keys", {}).get("PROJ_ID", "") for each in sent} - {""})
    if len(ids) > 1:
        file.warnings.append(
            f"The samples of {code} came under the PROJ_IDs {', '.join(ids)}. "
            f"A file has only one, so it is {code}."
        )
    row = {
        "PROJ_ID": file.plain(ids[0] if len(ids) == 1 else code) or _UNSTATED,
        "PROJ_NAME": details.get("name"),
        "PROJ_LOC": details.get("site"),
        "PROJ_CLNT": details.get("client"),
    }
    file.add("PROJ", row)


def _add_locations(
    file: AgsFile, samples: list[_Sample], name_projects: bool
) -> dict[tuple[str, str], str]:
    """Each LOCA_ID, by project and name: the BH1 of two projects is two holes."""
    kinds: dict[tuple[str, str], str | None] = {}
    for sample in samples:
        place = sample.project, sample.keys["LOCA_ID"]
        own = _LOCATION_TYPES.get(sample.details.get("location_type", ""))
        kinds[place] = kinds.get(place) or sample.sent.get("location_kind") or own
    shared = Counter(name for _, name in kinds)
    ids: dict[tuple[str, str], str] = {}
    taken: set[object] = set()
    for (project, name), kind in kinds.items():
        wanted, prefix = file.plain(name) or _UNSTATED, file.plain(project)
        wanted = f"{prefix}/{wanted}" if prefix and shared[name] > 1 else wanted
        ids[project, name] = _claim(wanted, "", taken)
        remarks = [f"Project {project}."] * bool(name_projects and project)
        remarks += ["The laboratory was given no location."] * (not name)
        row = {"LOCA_ID": ids[project, name], "LOCA_TYPE": kind, "LOCA_REM": " ".join(remarks)}
        file.add("LOCA", row)
    return ids


def _claim(name: str, project: str, taken: set[object]) -> str:
    def names() -> Iterator[str]:
        yield name
        yield from [f"{project}/{name}"] * bool(project)
        yield from (f"{name}~{number}" for number in count(2))

    free = next(each for each in names() if each not in taken)
    taken.add(free)
    return free


def _add_sample(file: AgsFile, sample: _Sample, keys: dict[str, str]) -> None:
    about = {"SAMP_DTIM": sample.details.get("sampled"), "SAMP_LCOD": sample.code}
    file.add("SAMP", {**keys, **about, "SAMP_DESC": sample.details.get("description")})
    for name, code, meaning in sample.sent.get("abbreviations", ()):
        file.meanings.setdefault((name, code), meaning)


def _warn(file: AgsFile, samples: list[_Sample], keys: dict[str, dict[str, str]]) -> None:
    def is_corrected(sample: _Sample) -> bool:
        sent, own = sample.keys, sample.own_keys
        depths = [float(each["SAMP_TOP"] or -1) for each in (sent, own)]
        names = ("LOCA_ID", "SAMP_TYPE")
        return depths[0] != depths[1] or any(sent[name].strip() != own[name] for name in names)

    faults: dict[str, Callable[[_Sample], object]] = {
        f"No location is known, so LOCA_ID is {_UNSTATED}": lambda s: not s.keys["LOCA_ID"],
        "No depth is known, so SAMP_TOP is empty": lambda s: not s.keys["SAMP_TOP"],
        "The register differs from the client's keys, which go back as they came": is_corrected,
        "The client's keys had to be changed, to be unique or ASCII": lambda s: (
            s.sent and any(key and key != keys[s.code][name] for name, key in s.keys.items())
        ),
    }
    for words, applies in faults.items():
        if codes := [sample.code for sample in samples if applies(sample)]:
            more = f" and {len(codes) - 5} more" if len(codes) > 5 else ""
            file.warnings.append(f"{words}: {', '.join(codes[:5])}{more}.")
