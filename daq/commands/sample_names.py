"""What every command that names a sample does when two projects have one of that name."""

import functools
import inspect
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from daq.commands.common import print_warnings
from daq.commands.parameters import Command, keyword, set_parameters
from daq.common.errors import UserError
from daq.daemon.last_good import served_database
from daq.settings.lab import TEST_NAME, load_settings

ItsProject = Annotated[
    str | None, typer.Option(help="The sample's project, if two projects have one of that name.")
]


def add_sample_naming(app: typer.Typer) -> None:
    """To each of its commands that takes a `sample`, or a `test`, which a sample can stand for."""
    for each in app.registered_commands:
        assert each.callback
        own = inspect.signature(each.callback).parameters
        if "lab" in own and "sample" in own:
            each.callback = _naming_sample(each.callback)
        if "lab" in own and "test" in own:
            each.callback = _naming_test(each.callback)


def _naming_sample(command: Command) -> Command:
    """The sample may be PROJECT/NAME, or come with --project. A shared bare name is warned of."""
    own = inspect.signature(command).parameters
    is_sent = "by" in own  # then the daemon's answer has the warning

    @functools.wraps(command)
    def run(**given: Any) -> None:
        sample, project = given["sample"], given.get("project")
        if sample and (project or not is_sent):
            code = meant_code(given["lab"], sample, project)
            is_bare = is_sent and code == sample
            given["sample"], given["project"] = f"{project}/{code}" if is_bare else code, None
        if "project" not in own:
            if project and not sample:
                raise typer.BadParameter("It goes with --sample.", param_hint="--project")
            del given["project"]
        command(**given)

    added = [] if "project" in own else [keyword("project", ItsProject)]
    set_parameters(run, [*own.values(), *added])
    return run


def _naming_test(command: Command) -> Command:
    @functools.wraps(command)
    def run(**given: Any) -> None:
        lab, named = given["lab"], given["test"]
        with suppress(UserError):  # the command itself says what is wrong with the laboratory
            # `load F1` must not wait for the database to be opened.
            if named and not TEST_NAME.fullmatch(named) and named not in load_settings(lab).frames:
                meant_code(lab, named, None)
        command(**given)

    return run


def meant_code(lab: Path | None, reference: str, project: str | None) -> str:
    """The sample's code. It prints a warning if a bare name is shared."""
    from daq.queries.shared_names import require_in_project, shared_name_warning
    from daq.store.connect import reading
    from daq.store.sample_names import sample_code

    with reading(served_database(lab)) as store:
        if project:
            return require_in_project(store, project, reference)
        print_warnings(filter(None, [shared_name_warning(store, reference)]))
        return sample_code(store, reference)
