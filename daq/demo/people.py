"""The demo's staff, each named after a role."""

import secrets

from daq.daemon.client import Client

TECHNICIAN, CHECKER, ENGINEER = "Demo technician", "Demo checker", "Demo engineer"
_VISITOR = "Demo visitor"
_ROLES_AND_DESIGNATIONS = {
    ENGINEER: ("engineer", "Technical manager"),
    CHECKER: ("technician", "Senior technician"),
    TECHNICIAN: ("technician", "Laboratory technician"),
    _VISITOR: ("engineer", "Geotechnical engineer"),
}


def add_accounts(client: Client) -> str:
    """Returns a token that signs a visitor in. Nobody is told the passwords."""
    for name, (role, designation) in _ROLES_AND_DESIGNATIONS.items():
        password = secrets.token_urlsafe()
        client.post("accounts", name=name, role=role, designation=designation, password=password)
    return str(client.post("tokens", account=_VISITOR, label="Demo link")["token"])
