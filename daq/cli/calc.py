"""`soildaq calc`: the standards' calculations on a table, with no lab."""

import typer

app = typer.Typer(no_args_is_help=True, help="Calculate from a table. Needs no lab file.")
