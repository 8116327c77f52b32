"""A consolidation test's results as report sections, and as JSON."""

from daq.methods.consolidation.report.result_json import compressibility_json, result_json
from daq.methods.consolidation.report.result_tables import compressibility_sections, sections

__all__ = ["compressibility_json", "compressibility_sections", "result_json", "sections"]
