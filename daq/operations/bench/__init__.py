"""Every change to a sheet, a tin, a balance or a cone, and the lists that their pages show."""
