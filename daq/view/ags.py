"""How a group of an AGS4 file is described, and how its numbers are written."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from analysis.rounding import to_figures, to_places

Cells = Mapping[str, str | None]  # by heading; None is an empty cell


@dataclass(frozen=True)
class Heading:
    name: str
    type: str = "X"  # "DP" takes its number of places from the numbers under it
    unit: str = ""
    meaning: str = ""  # only for a heading that AGS 4.1.1 lacks, which the file then defines


@dataclass(frozen=True)
class Group:
    name: str
    headings: tuple[Heading, ...]  # the standard's own, in its order, and then any others
    meaning: str = ""  # only for a group that AGS 4.1.1 lacks, which the file then defines
    # What each code means, by its heading. A code on the AGS's own list must keep its meaning.
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


Row = tuple[Group, Cells]
Rows = Iterator[Row]


def standard_headings(listed: str) -> tuple[Heading, ...]:
    """From words of the form NAME, NAME:TYPE or NAME:TYPE:UNIT."""
    return tuple(Heading(*each.split(":")) for each in listed.split())


SAMPLE_KEYS = standard_headings("LOCA_ID:ID SAMP_TOP:DP:m SAMP_REF SAMP_TYPE:PA SAMP_ID:ID")
SPECIMEN_KEYS = (*SAMPLE_KEYS, *standard_headings("SPEC_REF SPEC_DPTH:DP:m"))


def laboratory_group(
    name: str, standard: str, *added: Heading, codes: Mapping[str, Mapping[str, str]] | None = None
) -> Group:
    """One of the standard's groups of laboratory tests, with the headings that we add to it.

    A group with TEST_STAT has one row for each test, so it also says when and by whom it was done.
    """
    headings = (*SPECIMEN_KEYS, *standard_headings(standard), *added)
    if any(heading.name == "TEST_STAT" for heading in headings):
        headings += (
            Heading(f"{name}_DATE", "DT", "yyyy-mm-dd", "Date of the test, as stated"),
            Heading(f"{name}_OPER", meaning="Who did the test, as stated"),
        )
    return Group(name, headings, codes=codes or {})


def user_defined_group(name: str, meaning: str, *results: Heading) -> Group:
    """A group with one row for each test, for a test that the standard has no group for."""
    group = laboratory_group(
        name,
        "",
        *results,
        Heading(f"{name}_REM", meaning="Remarks"),
        Heading(f"{name}_METH", meaning="Method"),
        Heading(f"{name}_LAB", meaning="Laboratory"),
        Heading("TEST_STAT", meaning="Whether the test is complete"),
    )
    return replace(group, meaning=meaning)


def group_of_results(
    kind: str, title: str, results: Iterable[Heading]
) -> tuple[Group, dict[str, str]]:
    """A user-defined group for a kind of test that declares none, and each heading's result.

    Each of `results` is named by its key. No group of the standard begins with X.
    """
    name = short_name(f"X{kind}XXX", ())
    taken = {"REM", "METH", "LAB", "DATE", "OPER"}
    headings, keys = [], {}
    for result in results:
        ending = short_name(result.name, taken)
        taken.add(ending)
        headings.append(replace(result, name=f"{name}_{ending}"))
        keys[f"{name}_{ending}"] = result.name
    return user_defined_group(name, title, *headings), keys


def short_name(words: str, taken: Collection[str]) -> str:
    """Up to four capitals and digits, as rule 19 asks. It ends in a number if that is needed."""
    letters = re.sub("[^A-Z0-9]", "", words.upper())
    name, number = letters[:4], 1
    while name in taken:
        number += 1
        name = letters[: 4 - len(str(number))] + str(number)
    return name


def places(value: float | None, count: int) -> str | None:
    """A number to so many decimal places."""
    return None if value is None else f"{to_places(value, count):f}"


def figures(value: float | None, count: int = 3) -> str | None:
    """A number to so many significant figures, never with an exponent."""
    return None if value is None else f"{to_figures(value, count):f}"


def exact(value: float | None, least_places: int) -> str | None:
    """An observed number with all of its digits, up to six decimal places."""
    if value is None:
        return None
    return places(value, next((n for n in range(least_places, 6) if round(value, n) == value), 6))


def sentences(remarks: Iterable[str]) -> str:
    """One cell of text, with each remark once and a full stop after it."""
    return " ".join(f"{each.rstrip('.')}." for each in dict.fromkeys(remarks) if each)
