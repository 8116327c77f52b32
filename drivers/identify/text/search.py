"""Trying each framing and each place, to find the layouts that explain every observation."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from drivers import units
from drivers.identify.text.checking import reads_rightly
from drivers.identify.text.frames import Framed, Line, as_text, framings
from drivers.identify.text.layout import Layout, lay_out
from drivers.identify.text.marks import Heard
from drivers.identify.text.observations import Observation, Shown
from drivers.identify.text.places import (
    Place,
    exact_places,
    most_like,
    rounded_places,
    typed_step,
    zero_places,
)
from drivers.text import Mode

Finder = Callable[[Sequence[Line], Shown], list[Place]]

_NET = re.compile(r"N|NT|NW|(?i:net|nett|netto|net ?wt|net weight)")
_GROSS = re.compile(r"G|GS|GW|GR|B|(?i:gross|brutto|brut|bruto|gross ?wt|gross weight|total)")
_ABOUT_THE_VALUE = re.compile(r"(?i)\b(?:k?g|mg|lb|oz|ct|mm|in|inch|um|st?|stable|steady|ok)\b")
_MOST_MODELS = 16


@dataclass(frozen=True)
class Found:
    """More than one layout means that the observations cannot choose between them.

    `lacks_sign` if the digits were found, but nothing that says when they are negative.
    """

    layouts: Sequence[Layout] = ()
    has_frames: bool = False
    lacks_sign: bool = False


def search(observations: Sequence[Observation], mode: Mode, request: bytes) -> Found:
    heard = [as_text(one.heard, request) for one in observations]
    shown = [pieces for pieces, one in zip(heard, observations, strict=True) if one.shown]
    best = Found()
    for finder in (exact_places, rounded_places):
        for framed in framings(shown, mode):
            moving = [
                Heard(framed.lines_of(pieces, mode), is_moving=True)
                for pieces, one in zip(heard, observations, strict=True)
                if not one.shown
            ]
            found = _Search(observations, framed, moving, mode, request, finder).run()
            best = max(best, found, key=_merit)
            if all(_merit(best)):
                return best
        if best.layouts or best.lacks_sign:
            break
    return best


def _merit(found: Found) -> tuple[bool, ...]:
    only = found.layouts[0] if len(found.layouts) == 1 else None
    # A unit or a status on a line of its own is checked only if the whole printout is one frame.
    is_whole = only is not None and not any(
        _ABOUT_THE_VALUE.search(line) and "\\d" not in line
        for line in only.table.get("ignore", "").split("|")
    )
    has_digits = bool(found.layouts) or found.lacks_sign
    return is_whole, only is not None, bool(found.layouts), has_digits, found.has_frames


class _Search:
    def __init__(
        self,
        observations: Sequence[Observation],
        framed: Framed,
        moving: Sequence[Heard],
        mode: Mode,
        request: bytes,
        finder: Finder,
    ) -> None:
        self._observations = [one for one in observations if one.shown]
        self._shown = [one.shown for one in observations if one.shown]
        self._framed, self._mode, self._request = framed, mode, request
        self._heard = [*(Heard(lines, is_moving=False) for lines in framed.lines), *moving]
        self._places = [finder(*pair) for pair in zip(framed.lines, self._shown, strict=True)]
        self._lacks_sign = False
        # The number with the most digits is the least likely to be found by chance.
        self._lead = max(
            range(len(self._shown)),
            key=lambda at: len(re.sub(r"\D", "", f"{self._shown[at].value:f}").strip("0")),
        )

    def run(self) -> Found:
        if not all(self._places[at] for at, shown in enumerate(self._shown) if shown.value):
            return Found(has_frames=True)
        layouts: list[Layout] = []
        tries = 0
        for model in sorted(self._places[self._lead], key=self._preference):
            if any(self._is_covered(model, layout) for layout in layouts):
                continue
            if (tries := tries + 1) > _MOST_MODELS:
                break
            layout = self._layout(model)
            if layout and all(self._is_rival(layout, other) for other in layouts):
                layouts.append(layout)
        return Found(self._settle(layouts), has_frames=True, lacks_sign=self._lacks_sign)

    def _preference(self, place: Place) -> tuple[object, ...]:
        """The newest line first; in it, the digits as the display has them."""
        assert place.reading
        step = place.scale / 10**place.decimals
        finest = min(map(typed_step, self._shown))
        is_usual_unit = place.reading[0] in (place.shown.unit, place.named_unit)
        # People leave out the zeros after a round number. Zeros that may be another field are
        # left to that field, which is then refused if it ever changes.
        drops_zeros = len(set(map(typed_step, self._shown))) > 1
        most_digits = 3 if drops_zeros or step < finest / 50 else 2
        is_round = all(_is_round(one, most_digits, bool(place.point)) for one in self._shown)
        is_whole = not place.text[place.end : place.end + 1].isdecimal() and step > finest / 20_000
        return (
            -place.index,
            place.follows_digit,
            step > finest * 1.01,
            not is_usual_unit,
            # A comma and one digit that the display lacks are more likely the next field.
            place.point == "," and place.decimals == 1 and step < finest * 0.99,
            not (is_whole and is_round),
            not place.point,
            place.digits[0] in ".,",
            -step,
            place.is_reversed,
        )

    def _is_covered(self, model: Place, layout: Layout) -> bool:
        """Whether the model is only that layout's field again, or belongs to an earlier frame."""
        own = layout.places[self._lead]
        if model.index == own.index:
            overlaps = bool(set(model.span) & set(own.span))
            return overlaps and model.is_reversed == own.is_reversed
        lines = self._framed.lines[self._lead]
        later = sum(layout.matches(line.text) for line in lines[model.index + 1 :])
        is_other_piece = lines[model.index].piece != lines[own.index].piece
        return later > 1 or is_other_piece or layout.matches(model.line)

    def _layout(self, model: Place) -> Layout | None:
        places = []
        for lines, shown, found in zip(self._framed.lines, self._shown, self._places, strict=True):
            choices = found if shown.value else zero_places(lines, shown, model)
            place = model if found is self._places[self._lead] else most_like(model, choices)
            if place is None:
                return None
            if _is_other_line(place, model, lines, found):
                return None
            places.append(place)
        if _has_uneven_end(places):
            return None
        repeats = [
            other
            for place in places
            for found in self._places
            for other in found
            if (other.shown, other.end, len(other.text))
            == (place.shown, place.end, len(place.text))
            and (other.is_reversed, other.digits) == (place.is_reversed, place.digits)
        ]
        layout = lay_out(places, repeats, self._framed, self._heard, self._mode)
        if layout is None:
            self._lacks_sign = True
            return None
        if self._mode == "poll":
            layout.table["request"] = self._request.decode("latin-1")
        is_sound = all(reads_rightly(layout.table, one) for one in self._observations)
        return layout if is_sound else None

    def _is_rival(self, layout: Layout, other: Layout) -> bool:
        """Whether it reads other digits in every observation."""
        return all(
            (a.index, a.is_reversed) != (b.index, b.is_reversed) or not set(a.span) & set(b.span)
            for a, b in zip(layout.places, other.places, strict=True)
            if a.shown.value
        )

    def _settle(self, layouts: Sequence[Layout]) -> Sequence[Layout]:
        """Chooses between fields that have agreed so far, or reads them only while they agree."""
        apart = [one for one in layouts if not any(place.follows_digit for place in one.places)]
        if len(apart) == 1 and apart[0].places[0].point:
            return apart
        if len(layouts) < 2:
            return layouts
        models = [layout.places[self._lead] for layout in layouts]
        if units.delivered(models[0].shown.unit) == "g":
            for labels in ([_label_before(m) for m in models], [_label_after(m) for m in models]):
                net = [at for at, label in enumerate(labels) if _NET.fullmatch(label)]
                gross = [label for label in labels if _GROSS.fullmatch(label)]
                if len(net) == 1 and len(gross) == len(labels) - 1:
                    return [layouts[net[0]]]
        first, *others = layouts
        if all(
            (model.index, model.is_reversed) == (models[0].index, models[0].is_reversed)
            and math.isclose(model.scale, models[0].scale)
            for model in models
        ):
            agreeing = {"must_agree": [other.table["pattern"] for other in others]}
            return [replace(first, table=first.table | agreeing)]
        return layouts


def _is_other_line(
    place: Place, model: Place, lines: Sequence[Line], found: Sequence[Place]
) -> bool:
    """Whether the model's own line came too, with another number, as a gross does after a tare."""
    own, wanted = _letters(place.line), _letters(model.line)
    if own == wanted or not place.shown.value:
        return False
    earlier = [at for at, line in enumerate(lines[: place.index]) if _letters(line.text) == own]
    piece = lines[place.index].piece
    since = lines[earlier[-1] :] if earlier else [line for line in lines if line.piece == piece]
    holding = {one.line for one in found}
    return any(_letters(line.text) == wanted and line.text not in holding for line in since)


def _letters(line: str) -> str:
    return re.sub("[^A-Za-z]", "", line)


def _has_uneven_end(places: Sequence[Place]) -> bool:
    """Whether a column counts as the last decimal in some frames, and as a mark in others."""
    if len({place.decimals for place in places}) == 1:
        return False
    in_columns = len({(len(place.text), place.end - place.decimals) for place in places}) == 1
    longest = max(place.decimals for place in places)
    return any(
        after.isdecimal() or (in_columns and place.decimals < longest and after.strip())
        for place in places
        if (after := place.text[place.end : place.end + 1])
    )


def _is_round(shown: Shown, most_digits: int, frame_has_point: bool) -> bool:
    typed = f"{shown.value:f}"
    if "." in typed and typed.endswith("0"):
        return False
    digits = re.sub(r"\D", "", typed).strip("0")
    return len(digits) <= most_digits or (frame_has_point and "." not in typed)


def _label_before(place: Place) -> str:
    label = re.search(
        r"([A-Za-z]+(?i: wt| weight)?)[ :=#.,+-]*0*\Z", place.line[: place.span.start]
    )
    return label[1] if label else ""


def _label_after(place: Place) -> str:
    label = re.match(r" *(?:k?g|lb)? *([A-Za-z]+)", place.line[place.span.stop :])
    return label[1] if label else ""
