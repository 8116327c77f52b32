"""What the report of a test, a sample or a project says, as plain data."""

from daq.output.documents.build import build_document  # RENAME
from daq.view.document import Document  # RENAME

__all__ = ["Document", "build_document"]  # RENAME
