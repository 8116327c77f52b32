"""AGS4, the geotechnical industry's transfer format."""

from daq.output.export.ags.export import AgsExport, export_ags

__all__ = ["AgsExport", "export_ags"]
