"""The lab file's `[issuing]` table: how reports are numbered."""

import re

from pydantic import field_validator

from daq.common.validation import Checked, Label

_ULR_LENGTH = 18


def laid_out(layout: str, serial: int, year: int) -> str:
    """A number in a layout such as "R-{year}-{serial:04}"."""
    return layout.format(serial=serial, year=year, yy=f"{year % 100:02d}")


def _require_only(layout: str, fields: str, listed: str) -> None:
    if re.search(r"[{}]", re.sub(rf"\{{({fields})\}}", "", layout)):
        raise ValueError(f"may have only {listed} in braces")


class IssuingTable(Checked):
    number: Label = "R-{year}-{serial:04}"
    ulr: Label | None = None
    qr: Label | None = None

    @field_validator("number", "ulr")
    @classmethod
    def _has_serial(cls, layout: str) -> str:
        _require_only(layout, r"serial(:0\d{1,2}d?)?|year|yy", "{serial:04}, {year} and {yy}")
        if "{serial" not in layout:
            raise ValueError("needs {serial}, or every report would get the same")
        return layout

    @field_validator("ulr")
    @classmethod
    def _is_ulr(cls, layout: str) -> str:
        if len(example := laid_out(layout, 1, 2000)) != _ULR_LENGTH:
            raise ValueError(
                f"must give {_ULR_LENGTH} characters, but {example} has {len(example)}"
            )
        return layout

    @field_validator("qr")
    @classmethod
    def _is_qr(cls, layout: str) -> str:
        _require_only(layout, "number|revision|ulr", "{number}, {revision} and {ulr}")
        return layout
