"""Accounts and API tokens for the web app."""

import sys
from getpass import getpass
from typing import Annotated

import typer

from daq.commands.common import ByOption, JsonOption, LabOption, print_json
from daq.commands.remote import client_for, send
from daq.commands.render import print_sections
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.store.accounts import Role
from daq.view.table import words_table

user_app = typer.Typer(name="user", no_args_is_help=True, help="Accounts for the web app.")
token_app = typer.Typer(name="token", no_args_is_help=True, help="Tokens for the JSON API.")

Name = Annotated[str, typer.Argument(help="The account's name.")]


@user_app.command("set")
def set_user(
    name: Name,
    role: Annotated[Role | None, typer.Option(help="Needed for a new account.")] = None,
    password: Annotated[bool, typer.Option("--password", help="Ask for a new password.")] = False,
    disabled: Annotated[
        bool | None, typer.Option("--disable/--enable", help="A disabled account cannot sign in.")
    ] = None,
    designation: Annotated[
        str | None, typer.Option(help="As reports print it. Empty text removes it.")
    ] = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add or change an account. The password is asked for, or read from standard input.

    Example: soildaq user set NAME --role engineer
    """
    known = client_for(lab, by).get("accounts")["accounts"]
    is_new = name.strip().casefold() not in (each["name"].casefold() for each in known)
    if is_new and role is None:
        raise UserError(
            Message(
                "new_account_needs_role",
                "A new account needs a role.",
                terminal="Add --role viewer, technician or engineer.",
            )
        )
    secret = _ask_password() if password or is_new else None
    details = {"role": role, "disabled": disabled, "designation": designation}
    send(lab, by, as_json, "accounts", name=name, password=secret, **details)


@user_app.command("list")
def list_users(lab: LabOption = None, as_json: JsonOption = False) -> None:
    """List accounts and their tokens.

    Example: soildaq user list
    """
    found = client_for(lab, None).get("accounts")
    if as_json:
        print_json(found)
        return
    users = (
        (each["name"], "disabled" if each["disabled"] else each["role"], each["designation"])
        for each in found["accounts"]
    )
    tokens = ([each[key] for key in ("id", "account", "role", "label")] for each in found["tokens"])
    print_sections(
        [
            words_table("Accounts", ("Name", "Role", "Designation"), users),
            words_table("Tokens", ("Id", "Account", "Limited to", "For"), tokens),
        ]
    )


@token_app.command("add")
def add_token(
    name: Name,
    label: Annotated[str, typer.Option(help="What it is for.")] = "API",
    role: Annotated[Role | None, typer.Option(help="Default: the account's.")] = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Make a token that acts for an account.

    Example: soildaq token add NAME --role viewer --label Prometheus
    """
    send(lab, by, as_json, "tokens", account=name, label=label, role=role)


@token_app.command("revoke")
def revoke_token(
    token_id: Annotated[str, typer.Argument(help="As `soildaq user list` shows it.")],
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Revoke a token.

    Example: soildaq token revoke 3fa91c07
    """
    send(lab, by, as_json, "tokens", token_id, "revoke")


def _ask_password() -> str:
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    password = getpass("Password: ")
    if getpass("Again: ") != password:
        raise UserError(
            Message("passwords_differ", "The two passwords differ. Nothing was changed.")
        )
    return password
