"""Showing what `calc` finds, for one sample or for each of several."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from analysis.errors import DataError
from daq.commands.common import print_json
from daq.commands.render import print_sections
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.splitting.parts import Part, listed
from daq.view.table import Notes, Section

if TYPE_CHECKING:
    from daq.view.figures import Figure

T = TypeVar("T")

_MOST_SAMPLES_PLOTTED = 12


@dataclass(frozen=True)
class Calculated:
    """A result. Its tables and figures are made only if they are wanted."""

    json: Mapping[str, object]  # each calculation has its own keys
    sections: Callable[[], Sequence[Section]]
    figures: "Callable[[], Sequence[Figure]]" = field(default=lambda: ())


def show(found: Calculated, title: str, plot: Path | None, as_json: bool) -> None:
    """Print the result, and save its figures under `title` if a plot is wanted."""
    from daq.view.figures import save

    if as_json:
        print_json(found.json)
    else:
        print_sections(found.sections())
    if plot:
        save(found.figures(), plot, title)


def of_each(parts: Sequence[Part[T]], calculate: Callable[[T], Calculated]) -> Calculated:
    """Calculate each sample. One with impossible data does not stop the others."""
    if len(parts) == 1:
        return calculate(parts[0].content)
    found: dict[str, Calculated] = {}
    errors: dict[str, str] = {}
    for part in parts:
        try:
            found[part.name] = calculate(part.content)
        except (UserError, DataError) as error:
            errors[part.name] = str(error)
    if not found:
        raise UserError(
            Message(
                "no_sample_has_a_result",
                "Sample {sample}: {problem}",
                sample=parts[0].name,
                problem=errors[parts[0].name],
            )
        )
    several = (
        f"The table has {len(parts)} samples or gauges, and each has its own result: "
        f"{listed(parts)}. --select takes one."
    )
    failures = [f"Sample {name} has no result. {error}" for name, error in errors.items()]
    blank = {key: _emptied(value) for key, value in next(iter(found.values())).json.items()}
    samples = [
        {"sample": part.name, **found[part.name].json}
        if part.name in found
        else {"sample": part.name, **blank, "error": errors[part.name]}
        for part in parts
    ]

    def sections() -> list[Section]:
        shown: list[Section] = []
        for part in parts:
            shown.append(Notes(f"Sample: {part.name}", ()))
            if part.name in found:
                shown += found[part.name].sections()
            else:
                shown.append(Notes("No result", (errors[part.name],), warning=True))
        return [*shown, Notes("Several samples", (several,))]

    def figures() -> "list[Figure]":
        if len(found) > _MOST_SAMPLES_PLOTTED:
            raise UserError(
                Message(
                    "too_many_samples_to_plot",
                    "{count} samples are too many for one plot.",
                    terminal="Give --select.",
                    count=len(found),
                )
            )
        return [
            replace(figure, title=f"{name}: {figure.title}")
            for name, each in found.items()
            for figure in each.figures()
        ]

    whole = blank | {"warnings": [several, *failures], "samples": samples}
    return Calculated(whole, sections, figures)


def _emptied(value: object) -> object:
    """A script that expects one sample finds its keys, but no figure that could pass for one's."""
    return type(value)() if isinstance(value, list | dict) else None
