"""The expression for the value's own field: its width, padding, point and sign."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from drivers.identify.text.expressions import literal, one_of, repeated
from drivers.identify.text.places import Place

# Zeros further left than this may be another field that has not changed yet.
_MOST_DIGITS = 7
_TWO_FIELDS_DIGITS = 10
_FEWEST_NINES, _USUAL_NINES = 4, 5


@dataclass(frozen=True)
class NumberField:
    """`texts`, and the `heads` and `tails` around them, are as each frame sent them."""

    expression: str
    texts: Sequence[str]
    heads: Sequence[str]
    tails: Sequence[str]
    is_fixed: bool
    has_zeros: bool
    is_width_known: bool

    @property
    def has_sign(self) -> bool:
        return any(re.search("[-+]", text) for text in self.texts)

    @property
    def full_digits(self) -> int:
        """The fewest digits that can fill the field, as nines do when the value is out of range."""
        numbers = [re.sub(r"\D", "", text) for text in self.texts]
        longest = max(len(number.strip("0")) for number in numbers)
        if self.has_zeros:
            return max(longest, min(len(numbers[0]) - 1, _MOST_DIGITS - 1), _FEWEST_NINES)
        # Of the blanks, one may be the sign's and one may part it from the field before.
        columns = len(re.findall(r"[ \d+-]", self.texts[0])) - 2
        room = columns if self.is_fixed else _USUAL_NINES
        return max(longest, min(room, _USUAL_NINES), _FEWEST_NINES)


def number_field(
    places: Sequence[Place], repeats: Sequence[Place], lines: Sequence[str], must_be_fixed: bool
) -> NumberField:
    """`repeats` are the same numbers in earlier frames, and `lines` is all that was heard."""
    starts = [_padded_start(place) for place in places]
    ends = [place.end for place in places]
    widths = [end - start for start, end in zip(starts, ends, strict=True)]
    blanks = [len(place.text) - len(place.text[place.end :].lstrip(" ")) for place in places]
    least = max(len(place.digits) for place in places)
    unsigned = [
        width - ("-" in place.text[start : place.start])
        for place, start, width in zip(places, starts, widths, strict=True)
    ]
    is_fixed = True
    if (len(set(ends)) == 1 or len(set(widths)) == 1) and min(widths) >= least:
        width = _own_width(places, min(widths), repeats, lines)
        starts = [end - width for end in ends]
    elif len(set(widths)) > 1 and len({b - a for a, b in zip(starts, blanks, strict=True)}) == 1:
        ends = blanks
    else:
        is_fixed = len(set(unsigned)) == 1
    texts = [place.text[a:b] for place, a, b in zip(places, starts, ends, strict=True)]
    leads = [place.text[a : place.start] for place, a in zip(places, starts, strict=True)]
    has_zeros = any("0" in lead for lead in leads)
    sizes = {(len(p.digits), text.count(" ")) for p, text in zip(places, texts, strict=True)}
    is_known = has_zeros or len({digits for digits, _ in sizes}) > 1
    if is_fixed and not has_zeros:
        is_known &= len({count for _, count in sizes}) > 1
        is_fixed = is_known or must_be_fixed or min(count for _, count in sizes) > 1
    if is_fixed:
        parts = _fixed(places, texts, has_zeros)
    else:
        starts = _unpadded_starts(places, starts) if is_known else starts
        leads = [place.text[a : place.start] for place, a in zip(places, starts, strict=True)]
        parts = _free_width(places, leads, starts, is_known)
        gaps = [blank - place.end for place, blank in zip(places, blanks, strict=True)]
        if not is_known and min(gaps) > 1 and not any(" " in lead for lead in leads):
            parts, ends = [*parts, " *"], [blank - 1 for blank in blanks]
    heads = [place.text[:start] for place, start in zip(places, starts, strict=True)]
    tails = [place.text[end:] for place, end in zip(places, ends, strict=True)]
    if places[0].is_reversed:
        parts = [part for part in reversed(parts) if not part.startswith("(?=")]
        heads, tails = [tail[::-1] for tail in tails], [head[::-1] for head in heads]
        texts = [text[::-1] for text in texts]
    return NumberField(
        f"(?P<value>{''.join(parts)})", texts, heads, tails, is_fixed, has_zeros, is_known
    )


def _padded_start(place: Place) -> int:
    signs = "[-+]" if place.shown.value == 0 else "-" if place.shown.value < 0 else r"\+"
    padding = re.search(rf" *{signs}? *0*\Z", place.text[: place.start])
    assert padding
    return padding.start()


def _unpadded_starts(places: Sequence[Place], starts: Sequence[int]) -> list[int]:
    """Leaves out the blanks that only part the number from what comes before it."""
    if len({place.start for place in places}) == 1:
        starts = [max(starts)] * len(places)
    leads = [place.text[at : place.start] for place, at in zip(places, starts, strict=True)]
    blanks = min(len(lead) - len(lead.lstrip(" ")) for lead in leads)
    # The last blank may be the column of a minus that has not been seen.
    if not any(lead.strip() for lead in leads):
        blanks = max(blanks - 1, 0)
    return [start + blanks for start in starts]


def _own_width(
    places: Sequence[Place], width: int, repeats: Sequence[Place], lines: Sequence[str]
) -> int:
    """Gives back the columns of the padding that belong, or may belong, to a neighbour."""
    model = max(places, key=lambda place: len(place.digits))
    least = len(model.digits)
    for place in repeats:
        if place.text[: _padded_start(place)][-1:].isdecimal():
            width = min(width, place.end - _padded_start(place))
    before, field = model.text[: model.end - width], model.text[model.end - width : model.end]
    is_signed = any(place.text[place.end - width] in "+-" for place in places)
    if field[0].isdecimal() and not is_signed:
        run = len(re.split(r"\D", before + field)[-1])
        if model.point and re.search(rf"\d{literal(model.point)}\d*\Z", before):
            taken = len(re.split(r"\D", before)[-1])
            width -= max(model.decimals - taken, 0)
        elif not model.point and run >= _TWO_FIELDS_DIGITS:
            width = min(width, run // 2)
        elif before[-1:].isdecimal():
            width = min(width, _MOST_DIGITS - 1 + len(model.point))
    blank = min(width - len(place.text[place.end - width : place.end].lstrip()) for place in places)
    marked = re.compile(r"(.*[^ \d+-])[ +-]*\d+" + "".join(_fraction(places)), re.DOTALL)
    cut = 0
    for line in lines:
        text = line[::-1] if model.is_reversed else line
        mark = len(text) == len(model.text) and marked.fullmatch(text, model.end - width, model.end)
        if mark and len(mark[1]) <= blank:
            cut = max(cut, len(mark[1]))
    return max(width - cut, least)


def _ending(place: Place) -> str:
    """The point and all after it, with every digit as 0."""
    return re.sub(r"\d", "0", place.digits.lstrip("0123456789")).replace("-", "+")


def _fraction(places: Sequence[Place]) -> list[str]:
    endings = {_ending(place) for place in places}
    if len(endings) == 1:
        return repeated({"0": r"\d", "+": "[-+]"}.get(c, literal(c)) for c in endings.pop())
    point = literal(max(place.point for place in places))
    digits = rf"\d{{1,{max(place.decimals for place in places)}}}"
    if places[0].is_reversed:
        return [f"(?:{digits}{point})?"]
    return [f"(?:{point}{digits})?"]


def _free_width(
    places: Sequence[Place], leads: Sequence[str], starts: Sequence[int], is_known: bool
) -> list[str]:
    leads = [lead.rstrip("0") for lead in leads]
    has_positive = any(place.shown.value >= 0 for place in places)
    shortest, longest = min(map(len, leads)), max(map(len, leads))
    if all("+" in lead or "-" in lead for lead in leads) and has_positive:
        lead = [" *", "[-+]", " *"] if longest > 1 or not is_known else ["[-+]"]
    else:
        follows_digit = places[0].text[: starts[0]][-1:].isdecimal()
        if not has_positive or not is_known:
            shortest = min(shortest, int(follows_digit))
        longest += 1 if is_known else 4
        signs = "[ -]" if has_positive and "+" not in "".join(leads) else "[ +-]"
        lead = [f"{signs}{{{shortest},{longest}}}"]
    is_bare = any(place.digits[0] in ".," for place in places)
    return [*lead, rf"\d{{{int(not is_bare)},8}}", *_fraction(places)]


def _fixed(places: Sequence[Place], texts: Sequence[str], has_zeros: bool) -> list[str]:
    has_minus = any("-" in text for text in texts)
    has_plus = any("+" in text.partition("E")[0] for text in texts)
    has_positive = any(place.shown.value >= 0 for place in places)
    outside: list[str] = []
    if len(set(map(len, texts))) > 1:
        # The minus is added to the field, and takes no column of it.
        outside, texts = ["-?"], [text.replace("-", "", 1) for text in texts]
        if all(text[0] == " " for text in texts) and has_zeros:
            outside, texts = [" ", "-?"], [text[1:] for text in texts]
    endings = {_ending(place) for place in places}
    if len(endings) > 1 or any(text.endswith(" ") for text in texts):
        point = max(place.point for place in places)
        shape = "".join(_fraction(places)) if len(endings) == 1 else rf"[{point}\d]*"
        sign = r" *[-+] *" if has_plus else "[ -]*"
        field = rf"[ \d{point}+-]{{{len(texts[0])}}}"
        return [rf"(?={sign}\d+{shape}(?![\d{point}]))", *outside, field]
    size = len(texts[0]) - len(endings.pop())
    columns = [{text[at] for text in texts} for at in range(size)]
    if has_zeros:
        parts = _zero_padded(columns, places, has_minus or has_plus, has_positive)
    else:
        parts = _blank_padded(columns, has_plus or not has_positive, has_positive)
        if not places[0].point:
            # Otherwise the blank after the field could take the place of a lost digit.
            parts[-1] = r"\d"
    if has_zeros and not (has_minus or has_plus) and " " not in columns[0]:
        outside = ["-?"]
    return [*outside, *repeated(parts), *_fraction(places)]


def _zero_padded(
    columns: Sequence[set[str]], places: Sequence[Place], has_sign: bool, has_positive: bool
) -> list[str]:
    parts = []
    for at, seen in enumerate(columns):
        marks = {character for character in seen if not character.isdecimal()}
        has_digit = marks != seen
        if "+" in marks or (not has_sign and (at == 0 or not has_digit)):
            marks.add("-")
        if "-" in marks and not has_positive:
            marks |= set("+ 0")
        # Until a sign is seen, the first of many zeros may be a digit that stands for it.
        place_digits = len(columns) - at + places[0].decimals
        most = _MOST_DIGITS if has_sign or at else _MOST_DIGITS - 1
        if seen - marks == {"0"} and columns[0] == {"0"} and place_digits > most:
            parts.append(one_of(marks | {"0"}))
        elif has_digit and marks:
            parts.append(rf"[\d{''.join(sorted(marks, key='-'.__eq__))}]")
        else:
            parts.append(r"\d" if has_digit else one_of(marks))
    return parts


def _blank_padded(columns: Sequence[set[str]], has_plus: bool, has_positive: bool) -> list[str]:
    for at, seen in enumerate(columns[:-1]):
        if seen <= set("+-") and " " in columns[at + 1] and has_positive:
            return [*[" "] * at, "[-+]", *[r"[ \d]"] * (len(columns) - at - 1)]
    return [r"[ \d+-]" if has_plus else r"[ \d-]"] * len(columns)
