"""Reports: printing, issuing, and tracing their figures."""

import math
from pathlib import Path
from typing import Annotated

import typer

from daq.commands.common import (
    ByOption,
    JsonOption,
    LabOption,
    TestArgument,
    WhyOption,
    print_json,
    print_warnings,
)
from daq.commands.remote import send
from daq.commands.render import print_sections
from daq.common.clock import local_text
from daq.settings.lab import load_settings
from daq.view.table import Notes, without_blank_columns, words_table

SubjectArgument = Annotated[
    str | None, typer.Argument(help="A test, a frame, or a report's number.")
]
SampleOption = Annotated[str | None, typer.Option(help="A sample's summary, in place of a test.")]
ProjectOption = Annotated[str | None, typer.Option(help="A project's summary, in place of a test.")]
VariantOption = Annotated[
    str | None,
    typer.Option(help="Another report on the same subject: client, limits or stabiliser."),
]


def report(
    out: Annotated[Path, typer.Option(help="The PDF to write.")],
    test: SubjectArgument = None,
    sample: SampleOption = None,
    project: ProjectOption = None,
    variant: VariantOption = None,
    revision: Annotated[int | None, typer.Option(help="An issued revision, from 0.")] = None,
    draft: Annotated[bool, typer.Option("--draft", help="A draft, even if it is issued.")] = False,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write a report: as issued, or a draft if it is not, or the records have changed since.

    Example: soildaq report T1 --out T1.pdf
    """
    from daq.common.files import write_whole
    from daq.output.issuing import printing
    from daq.queries.scope import Scope

    settings = load_settings(lab)
    printed = printing.report(settings, Scope.of(test, sample, project, variant), revision, draft)
    write_whole(out, printed.content, sparing=settings)
    if as_json:
        print_json({"file": str(out.absolute()), **printed.about})
        return
    print(f"Wrote {out}: {printed.name}.")
    print_warnings(printed.about["warnings"])


def checked(
    test: SubjectArgument = None,
    sample: SampleOption = None,
    project: ProjectOption = None,
    variant: VariantOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Record that you have checked a report's draft. The check lapses if the draft changes.

    Example: soildaq checked T1 --by "Your name"
    """
    scope = {"test": test, "sample": sample, "project": project, "variant": variant}
    send(lab, by, as_json, "report", "check", **scope)


def issue(
    test: SubjectArgument = None,
    sample: SampleOption = None,
    project: ProjectOption = None,
    variant: VariantOption = None,
    checked_by: Annotated[
        str | None, typer.Option(help="Who checked it, if they have not recorded that.")
    ] = None,
    ulr: Annotated[str | None, typer.Option(help="In place of the lab file's next ULR.")] = None,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Approve a report, and freeze it under its number. A revision needs --why.

    Example: soildaq issue T1 --by "Your name"
    """
    scope = {"test": test, "sample": sample, "project": project, "variant": variant}
    send(lab, by, as_json, "report", "issue", checked_by=checked_by, ulr=ulr, why=why, **scope)


def reports(
    last: Annotated[int, typer.Option(min=1, max=10**9, help="How many.")] = 50,
    search: Annotated[
        str, typer.Option(help="Words in the number, subject, project, client or approver.")
    ] = "",
    changed: Annotated[
        bool, typer.Option("--changed", help="Only those that have changed.")
    ] = False,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """List issued reports, and what has changed in them since.

    Example: soildaq reports
    """
    from daq.output.issuing.known_states import changed_reports
    from daq.output.issuing.listing import matching, owner_of
    from daq.output.issuing.state import ReportState
    from daq.store.connect import reading

    settings = load_settings(lab)
    with reading(settings.database) as store:
        scopes = list(dict.fromkeys(each.scope for each in matching(store, search)))
        if changed:
            stale = {each.scope for each in changed_reports(settings, store, math.inf).reports}
            scopes = [scope for scope in scopes if scope in stale]
        states = [ReportState(settings, store, scope) for scope in scopes[:last]]
        found = [(state.json(), owner_of(store, state.scope)) for state in states]
    if as_json:
        print_json({"reports": [{**report, **owner} for report, owner in found]})
        return
    rows, changes = [], []
    for state, (report, owner) in zip(states, found, strict=True):
        latest = report["revisions"][-1]
        for issued in reversed(report["revisions"]):
            rows.append(
                (
                    issued["number"],
                    str(issued["revision"]),
                    _subject(issued["scope"]["code"], state.scope.code, state.scope.variant),
                    ", ".join(filter(None, (owner["project"], owner["client"]))),
                    local_text(issued["issued_utc"]),
                    issued["approved_by"],
                    report["state"] if issued is latest else "replaced",
                )
            )
        if report["changes"]:
            title = f"Changed since {latest['number']} was issued"
            changes.append(Notes(title, tuple(change.text for change in report["changes"])))
    table = words_table("Reports", ("Number", "Rev.", "On", "For", "Issued", "By", "State"), rows)
    print_sections([without_blank_columns(table) if rows else table, *changes])


def _subject(issued_code: str, present_code: str, variant: str | None) -> str:
    """A sample may have been renamed since, and its old identifier given to another."""
    code = issued_code if issued_code == present_code else f"{issued_code}, now {present_code}"
    return f"{code} ({variant})" if variant else code


def trace(
    test: TestArgument,
    figure: Annotated[str | None, typer.Argument(help="A key of its JSON results.")] = None,
    stage: Annotated[int | None, typer.Option(help="For one stage's figures.")] = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Follow a result back to its observations, raw bytes, instruments and amendments.

    Example: soildaq trace T1 cv_m2_per_year --stage 4
    """
    from daq.queries.tracing import provenance

    found = provenance(load_settings(lab), test, figure, stage)
    if as_json:
        print_json(found.json)
    else:
        print_sections(found.sections)
