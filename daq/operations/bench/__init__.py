"""Every change to a sheet, a tin, a balance or a cone."""
