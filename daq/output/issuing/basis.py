"""A report's basis: a digest of all that its document says.

It holds the values of the document's fields in their order, and no name of a class or a field.
Adding or moving a field gives every draft another basis, but marks no issued report as changed.
"""

import hashlib
import json
from dataclasses import fields, is_dataclass

from daq.view.document import Document
from daq.view.table import Cell


def basis_of(document: Document) -> str:
    return hashlib.sha256(json.dumps(as_printed(document)).encode()).hexdigest()[:16]


def as_printed(part: object) -> object:
    """Any part of a document, without the digits that no reader can see."""
    if isinstance(part, Cell):
        return part.text
    if is_dataclass(part):
        return [as_printed(getattr(part, field.name)) for field in fields(part)]
    if isinstance(part, tuple | list):
        return [as_printed(each) for each in part]
    return f"{part:.6g}" if isinstance(part, float) else str(part)
