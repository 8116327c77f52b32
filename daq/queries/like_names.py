"""Finding the sample or project that somebody may have meant by a new identifier."""

import re
import unicodedata

from daq.common.messages import Message
from daq.store.reader import Reader
from daq.store.register import SampleEntry
from daq.store.sample_names import code_for, code_in_project, sample_code, splits, with_project

_MOST = 5
_LOOK_ALIKES = str.maketrans("oil", "011")


def like_codes(
    store: Reader, kind: str, code: str, replacing: str = "", project: str | None = None
) -> list[str]:
    """Existing identifiers that this one resembles; none if it exists itself.

    A sample's former identifier leads to its present one, unless another sample is being renamed
    to it. `replacing` is that sample's identifier. A sample of a known project is like no sample
    of another project.
    """
    if replacing and (renamed := SampleEntry.find(store, replacing)):
        project = renamed.project
    if _exists(store, kind, code, project):
        return []
    present = store.present_code(code) if kind == "sample" and not replacing else code
    wanted = spellings(code)
    # Similar codes have the same digits from 2 to 9, so the database can skip most of the register.
    candidates = store.codes_matching(kind, "*".join(["", *re.findall("[2-9]", code), ""]))
    found = [] if present == code else [present]
    for other in candidates:
        names = {other, other.removeprefix(f"{project}-"), *(name for _, name in splits(other))}
        like = [name for name in names if _is_like(code, wanted, name)]
        row = store.registered(kind, other) if like and other not in (code, replacing) else None
        if row and (other in like or (kind == "sample" and row.data.get("name") in like)):
            found.append(other)
    if project and store.registered(kind, with_project(project, code)):
        found.append(with_project(project, code))  # a test was opened on it before it was listed
    if project:
        found = [other for other in found if _project_of(store, other) in (project, None)]
    return list(dict.fromkeys(found))[:_MOST]


def _exists(store: Reader, kind: str, code: str, project: str | None) -> bool:
    if project:
        return code_in_project(store, project, code) is not None
    return bool(store.registered(kind, sample_code(store, code) if kind == "sample" else code))


def _project_of(store: Reader, code: str) -> str | None:
    return (SampleEntry.find(store, code) or SampleEntry()).project


def like_name_warning(
    store: Reader,
    code: str,
    kind: str = "sample",
    replacing: str = "",
    project: str | None = None,
    stored_as: str | None = None,
) -> Message | None:
    """For a new identifier that may be mistyped. Call this before the identifier is stored."""
    like = like_codes(store, kind, code, replacing, project)
    if not like:
        return None
    if kind == "project":
        return Message(
            "similar_project_name",
            "{project} is a new project, but its name is like {like}.",
            project=code,
            like=like,
        )
    return Message(
        "similar_sample_name",
        "{sample} is a new sample, but its name is like {like}.",
        terminal="If they are one sample, join them with "
        '`soildaq sample rename "{stored}" "{closest}" --merge --why "Mistyped"`.',
        page="If they are one sample, open {sample}, press “Rename” and join the two.",
        sample=code,
        like=like,
        stored=stored_as or code_for(store, project, code)[0],
        closest=like[0],
    )


def spellings(code: str) -> set[str]:
    """The identifier without the differences that people make when they type it again.

    Those are capitals, spaces and dashes, zeros that change no number, and O or I for 0 or 1.
    Another number is another sample: BH1-4 is not like BH1-3.
    """
    text = unicodedata.normalize("NFKC", code).casefold()
    text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    text = re.sub(r"(?<=\d) ?m$", "", text)  # a depth may carry its unit
    parts = re.findall(r"\d+(?:\.\d+)?|[^\s\d_.,:;/\\#()@'\"‐-―−-]+", text)
    numbered = "|".join(_plain_number(part) if part[0].isdecimal() else part for part in parts)
    squeezed = "".join(parts).replace(".", "")
    return {
        re.sub(r"(?<=\D)\|(?=\D)", "", numbered),
        squeezed.translate(_LOOK_ALIKES),
    }


def _plain_number(digits: str) -> str:
    whole, _, fraction = digits.partition(".")
    return f"{whole.lstrip('0') or '0'}.{fraction.rstrip('0')}"


def _is_like(code: str, wanted: set[str], other: str) -> bool:
    return not wanted.isdisjoint(spellings(other)) or _has_one_letter_wrong(code, other)


def _has_one_letter_wrong(code: str, other: str) -> bool:
    """Such as HB1-3 or B1-3 for BH1-3. But BH1-3A and BH1-3B are two samples."""
    first, second = (
        re.fullmatch(r"([^\W\d_]+)(.*\d.*)", each.casefold()) for each in (code, other)
    )
    if not first or not second or first[2] != second[2]:
        return False
    short, long = sorted((first[1], second[1]), key=len)
    if len(short) == len(long):
        return sorted(short) == sorted(long)
    return any(long[:n] + long[n + 1 :] == short for n in range(len(long)))
