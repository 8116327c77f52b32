"""Changing the settings through the API of a running daemon."""

import base64
import tomllib

import pytest
import segno
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from daq.common.errors import UserError
from daq.daemon.alerts import settings_routes
from daq.web.routes import settings
from daq.web.settings import phones
from daq.web.settings.sharing import port_sharing
from drivers import parse_instrument
from tests.support.plain_http import call
from tests.support.receivers import Mail

PASSWORD = "p@ss/w0rd 100%"


@pytest.fixture
def lab(make_bench):
    return make_bench()


class GuardedMail(Mail):
    """Notes each password that it is given."""

    def __enter__(self):
        self.passwords = []

        def check(server, session, envelope, mechanism, given):
            self.passwords.append(given.password.decode())
            return AuthResult(success=self.passwords[-1] == PASSWORD, handled=False)

        options = {"authenticator": check, "auth_require_tls": False, "ready_timeout": 30}
        self._server = Controller(self, "127.0.0.1", self.port, **options)
        self._server.start()
        return self

    def __exit__(self, *exception):
        self.down()

    def form(self, **more):
        server = {"server": "127.0.0.1", "port": self.port, "security": "insecure", "user": "lab"}
        return {"to": "office@lab.test", "sender": "lab@lab.test", **server, **more}


def written(lab):
    return tomllib.loads(lab.path.read_text("utf-8"))


def version(lab, section, name):
    return {each["name"]: each["version"] for each in lab.client.get("settings")[section]}[name]


def refusal(lab, *path, **body):
    """As a page words it. The file must be untouched."""
    before = lab.path.read_bytes()
    with pytest.raises(UserError) as refused:
        lab.client.post(*path, **body)
    assert lab.path.read_bytes() == before
    return refused.value.message.worded_for("page")


def history(lab):
    changes = lab.client.get("settings", "changes")["changes"]
    return [(each["who"], *each["lines"]) for each in reversed(changes)]


def test_equipment_is_added_renamed_and_removed_live_and_on_record(lab):
    lab.add_cone()
    gauge = lab.tables["instruments.cone-dial"]
    assert lab.client.post("settings", "instruments", values=gauge)["name"] == "gauge-1"
    frame = {"gauge": "gauge-1", "compression": "falls"}
    assert lab.client.post("settings", "frames", values=frame)["name"] == "F2"
    seen = version(lab, "instruments", "gauge-1")
    lab.client.post("settings", "instruments", "gauge-1", version=seen, new_name="big dial")
    assert lab.status("F2")["gauge"] == "big dial"
    assert lab.client.get("instruments", "big dial", "reading")["value"] == pytest.approx(45, abs=1)
    seen = version(lab, "frames", "F1")
    lab.client.post("settings", "frames", "F1", version=seen, values={"lever_ratio": 11})
    lab.client.post("settings", "frames", "F2", "remove", version=version(lab, "frames", "F2"))
    assert list(written(lab)["frames"]) == ["F1"]
    told = history(lab)
    assert told[1] == ("Technician", "Frame F2 was added. Gauge: “gauge-1”. Direction: “falls”.")
    assert told[3:] == [
        ("Technician", "Frame F1: Lever ratio changed from 10 to 11."),
        ("Technician", "Frame F2 was removed."),
    ]


def test_records_neither_leave_their_instrument_nor_pass_to_another(lab):
    lab.add_cone()
    gauge = lab.tables["instruments.cone-dial"]

    def add(**name):
        return lab.client.post("settings", "instruments", values=gauge, **name)

    def renaming(old, new):
        seen = version(lab, "instruments", old)
        return refusal(lab, "settings", "instruments", old, version=seen, new_name=new)

    def remove(name):
        seen = version(lab, "instruments", name)
        lab.client.post("settings", "instruments", name, "remove", version=seen)

    add()
    check = {"typed": "45 mm", "shown": 45, "read": 45, "unit": "mm", "raw_hex": "00"}
    lab.client.post("display-checks", "gauge-1", "identified", instrument=gauge, **check)
    assert renaming("gauge-1", "big dial").startswith("gauge-1 cannot be renamed, because")
    remove("gauge-1")
    assert add()["name"] == "gauge-2"
    assert lab.client.get("display-checks", "gauge-2")["state"] == "none"
    assert "another instrument carry the name gauge-1" in renaming("gauge-2", "gauge-1")
    remove("gauge-2")
    assert "An earlier display check is on record" in add(name="gauge-1")["warnings"][0]


@pytest.mark.parametrize(
    ("table", "offered"),
    [
        ({"driver": "digimatic", "channel": 9, "request": "9"}, {"channel": 1}),
        ({"driver": "modbus", "preset": "sign-byte-dial"}, {"address": 2}),
        ({"driver": "modbus", "preset": "sign-byte-hub"}, {"channel": 2, "address": 128}),
        ({"driver": "digimatic", "model": "it-007r"}, None),
        ({"driver": "modbus", "type": "int16", "scale": 0.01, "offset": -3}, None),
        ({"driver": "opto-rs"}, None),
    ],
)
def test_the_next_free_place_on_a_port_is_offered(table, offered):
    scale = {"scale": 0.001} if "preset" in table else {}
    common = {"port": "COM1", "unit": "mm", **scale}
    first = parse_instrument("first", {**table, **common, "serial_number": "A1"})
    sharing = port_sharing(first, [first])
    assert offered == (sharing and {key: sharing["values"][key] for key in sharing["keys"]})
    assert not sharing or not {"serial_number", "request"} & set(sharing["values"])


def test_mistakes_are_worded_for_the_form(lab):
    frame, gauge = lab.tables["frames.F1"], lab.tables["instruments.dial-1"]

    def adding(section, name, values):
        return refusal(lab, "settings", section, name=name, values=values)

    assert adding("frames", "f1", frame) == "Frame F1 exists already. Choose another name."
    assert adding("frames", "F2", frame) == "Frame F2: dial-1 is already used by F1."
    assert adding("frames", "a/b", frame).startswith("The name may have up to 40 letters")
    assert "cannot share the port" in adding("instruments", "b", gauge)
    assert "This port cannot be used" in adding("instruments", "b", gauge | {"port": "x://y"})
    assert adding("procedures", "p", {"stresses_kpa": [5], "times_min": [4, 1]}) == (
        "Procedure p: Reading times must increase, but 1 follows 4."
    )
    seen = version(lab, "instruments", "dial-1")
    assert refusal(lab, "settings", "instruments", "dial-1", "remove", version=seen).startswith(
        "Frame F1 uses dial-1."
    )
    assert "not one of the choices" in refusal(lab, "settings", "lab", values={"database": "x"})


def test_an_editors_change_is_neither_overwritten_nor_credited_to_the_page(lab):
    seen, text = version(lab, "frames", "F1"), lab.path.read_text("utf-8")
    lab.path.write_text(text.replace("lever_ratio = 10", "lever_ratio = 12"), "utf-8")
    lab.client.post("settings", "lab", values={"name": "New"})
    assert [who for who, *_ in history(lab)] == [None, "Technician"]
    said = refusal(lab, "settings", "frames", "F1", version=seen, values={"lever_ratio": 9})
    assert said.startswith("Somebody else has just changed")
    lab.path.write_text(text.replace("lever_ratio", "leaver"), "utf-8")
    said = refusal(lab, "settings", "lab", values={"name": "Newer"})
    assert said.endswith("Frame F1: “leaver” is not a known setting.")
    assert lab.client.get("settings")["mistake"]["code"] == "lab_file_needs_mending"


def test_only_an_engineer_sees_or_changes_anything(lab):
    token = lab.token("technician")
    routes = [*settings.router.routes, *settings_routes.router.routes]
    assert len(routes) > 15
    for route in routes:
        [method], address = route.methods, route.path.format(section="frames", name="F1")
        assert call(lab, method, address, {}, token).status == 403, address


def test_the_phone_switch(lab, monkeypatch):
    monkeypatch.setattr(phones, "_interface_addresses", lambda: ["127.0.0.1", "192.0.2.7"])
    assert lab.client.get("settings", "phones") == {"is_on": False, "addresses": []}
    assert lab.client.post("settings", "phones", is_on=True)["warnings"] == []
    [address] = lab.client.get("settings", "phones")["addresses"]
    assert address["url"] == lab.daemon.url.replace("127.0.0.1", "192.0.2.7")
    assert written(lab)["lab"]["listen"] == "0.0.0.0:0"
    lab.client.post("settings", "phones", is_on=False)
    assert not lab.client.get("settings", "phones")["is_on"]
    assert history(lab)[-1] == ("Technician", "Phone access was switched off.")


def test_a_logo_is_previewed_before_it_is_saved(lab):
    png = segno.make("logo").png_data_uri(scale=4).partition(",")[2]
    files = set(lab.path.parent.glob("logo*"))
    plain = lab.client.post("settings", "letterhead", "preview")["picture"]
    assert lab.client.post("settings", "letterhead", "preview", logo=png)["picture"] != plain
    cut_short = base64.b64encode(base64.b64decode(png)[:40]).decode()
    assert refusal(lab, "settings", "letterhead", logo=cut_short).startswith("The logo cannot be")
    assert set(lab.path.parent.glob("logo*")) == files
    lab.client.post("settings", "letterhead", logo=png, values={"address": ["Pune"]})
    report = written(lab)["report"]
    assert (lab.path.parent / report["logo"]).read_bytes() == base64.b64decode(png)
    lab.client.post("settings", "letterhead", remove_logo=True)
    assert written(lab)["report"] == {"address": ["Pune"]}


def test_a_mail_password_is_kept_for_its_own_server_and_never_shown(lab, caplog):
    caplog.set_level("DEBUG", "daq")
    with GuardedMail() as own, GuardedMail() as other:
        said = refusal(lab, "alerts", "trial", email=own.form(password="wrong"))
        assert said == "The test was not sent: the server did not accept the password or token."
        lab.client.post("alerts", "destinations", email=own.form(password=PASSWORD))
        [shown] = lab.client.get("alerts", "destinations")["destinations"]
        assert shown["values"] == own.form()
        path, seen = ("alerts", "destinations", shown["name"]), shown["version"]
        assert "password again" in refusal(lab, *path, version=seen, email=other.form())
        said = refusal(lab, "alerts", "trial", saved=shown["name"], email=other.form())
        assert "password again" in said
        lab.client.post(*path, version=seen, email=own.form(to="head@lab.test"))
        lab.client.post("alerts", "trial", saved=shown["name"])
        assert [mail["To"] for mail in own.received] == ["head@lab.test"]
        assert other.passwords == []
    answers = [
        lab.client.get(*each) for each in (["settings"], ["alerts"], ["settings", "changes"])
    ]
    assert history(lab)[-1] == ("Technician", "Alerts: email-1 was set up or changed.")
    lab.stop()
    stored = b"".join(each.read_bytes() for each in lab.path.parent.glob("lab.db*"))
    assert "w0rd" not in f"{answers} {caplog.text} {stored}"
