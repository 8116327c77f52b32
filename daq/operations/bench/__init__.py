"""Every change to a sheet, a tin, a balance or a cone, and the lists that their pages show."""

# A tin may be on the sheet of any kind of test, and the catalogue registers those sheets.
import daq.methods.catalogue  # noqa: F401
