"""Who gets in, and who may do what. Plain HTTP, against the real daemon."""

import http.client
import json
import ssl
import subprocess
from urllib.parse import urlsplit

from tests.support import needs
from tests.support.bench import PASSWORD
from tests.support.commands import run, run_json
from tests.support.plain_http import call

START = {"sample": "S1", "height_mm": 20, "diameter_mm": 60}


def routes(bench, token=None):
    paths = json.loads(call(bench, "GET", "/openapi.json", token=token).text)["paths"]
    for path, methods in paths.items():
        for method in methods:
            yield method.upper(), path.replace("{", "").replace("}", "")


def sign_in(bench, name="Technician", password=PASSWORD):
    response = call(bench, "POST", "/api/session", {"name": name, "password": password})
    return response.status, response.getheader("Set-Cookie")


def test_no_route_changes_anything_for_a_stranger_or_a_viewer(bench):
    viewer = bench.token("viewer")
    changing = [
        route for route in routes(bench) if route[0] != "GET" and route[1] != "/api/session"
    ]
    assert len(changing) > 20
    for method, path in changing:
        assert call(bench, method, path, {}).status == 401, path
        assert call(bench, method, path, {}, "wrong").status == 401, path
        if path != "/api/password":
            assert call(bench, method, path, {}, viewer).status == 403, path
    assert call(bench, "GET", "/api/status").status == 200


def test_technician_works_but_only_an_engineer_chooses_or_manages_accounts(bench):
    technician, engineer = bench.token("technician"), bench.token("engineer")
    assert call(bench, "POST", "/api/frames/F1/start", START, technician).status == 200
    bench.do("load", when="now")
    assert bench.record().test.who == "Technician"
    for method, path, body in (
        ("POST", "/api/tests/T1/choose", {"method": "log_time", "why": "Specified"}),
        ("POST", "/api/accounts", {"name": "Technician", "role": "viewer"}),
        ("POST", "/api/tokens", {"account": "Engineer"}),
        ("GET", "/api/accounts", None),
    ):
        assert call(bench, method, path, body, technician).status == 403
        assert call(bench, method, path, body, engineer).status == 200


def test_nothing_is_readable_once_the_lab_is_reachable_from_elsewhere(make_bench):
    bench = make_bench(serve=False)
    bench.tables["lab"]["hosts"] = ["lab.example"]
    bench.serve()
    viewer = bench.token("viewer")
    reading = [path for method, path in routes(bench, viewer) if method == "GET"]
    for path in {*reading, "/", "/openapi.json", "/metrics", "/tests/T1"} - {"/healthz"}:
        assert call(bench, "GET", path).status == 401, path
    assert call(bench, "GET", "/healthz").status == 200
    assert (
        call(bench, "GET", "/weigh", Accept="text/html").getheader("Location").startswith("/login")
    )
    assert "Soils laboratory" not in call(bench, "GET", "/login").text
    assert call(bench, "GET", "/api/status", token=viewer, Host="lab.example").status == 200


def test_a_proxy_on_the_same_computer_does_not_count_as_loopback(bench):
    assert call(bench, "GET", "/api/status", X_Forwarded_For="192.0.2.1").status == 401


def test_foreign_hosts_and_other_sites_are_refused(bench):
    bench.token("technician")
    _, cookie = sign_in(bench)
    assert "HttpOnly" in cookie
    assert call(bench, "GET", "/api/status", Host="rebound.example").status == 400
    start = ("POST", "/api/frames/F1/start", START)
    own = {"Cookie": cookie.partition(";")[0], "X_Soildaq_Page": "1"}
    assert call(bench, *start, Cookie=own["Cookie"]).status == 403
    assert call(bench, *start, **own, Origin="http://other.example").status == 403
    assert call(bench, *start, **own, Origin=bench.daemon.url).status == 200


def test_sessions_survive_a_restart_and_end_with_their_password(make_bench):
    bench = make_bench()
    bench.tables["lab"]["listen"] = urlsplit(bench.daemon.url).netloc
    token = bench.token("engineer")
    cookie = sign_in(bench, "engineer")[1].partition(";")[0]
    bench.stop()
    bench.serve()
    assert call(bench, "GET", "/api/accounts", Cookie=cookie).status == 200
    run("user", "set", "Engineer", "--password", "--lab", bench.path, input="another password\n")
    assert call(bench, "GET", "/api/accounts", Cookie=cookie).status == 401
    assert sign_in(bench, "Engineer", "another password")[0] == 200
    (listed,) = run_json("user", "list", "--lab", bench.path)["tokens"]
    bench.client.post("tokens", listed["id"], "revoke")
    assert call(bench, "GET", "/api/status", token=token).status == 401
    bench.stop()
    stored = b"".join(path.read_bytes() for path in bench.path.parent.glob("lab.db*"))
    for secret in (PASSWORD, "another password", token, cookie.partition("=")[2]):
        assert secret.encode() not in stored


def test_guessing_is_cut_short(bench):
    bench.token("technician")
    assert [sign_in(bench, password=f"guess {n}")[0] for n in range(6)] == [401] * 5 + [429]
    assert sign_in(bench)[0] == 429


def test_large_requests_are_refused_unread(bench):
    assert call(bench, "POST", "/api/session", b"{}", Content_Length="5000000").status == 413


@needs.OPENSSL.mark
def test_tls(make_bench, tmp_path):
    names = ["-subj", "/CN=localhost", "-addext", "subjectAltName=IP:127.0.0.1"]
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes"]
    files = ["-keyout", "key.pem", "-out", "cert.pem"]
    subprocess.run(["openssl", "req", "-x509", *names, *key, *files], cwd=tmp_path, check=True)
    bench = make_bench(serve=False)
    bench.tables["lab"] |= {"tls_certificate": "cert.pem", "tls_key": "key.pem"}
    bench.serve()
    assert bench.start()["test"] == "T1"
    trusting = ssl.create_default_context(cafile=tmp_path / "cert.pem")
    connection = http.client.HTTPSConnection(urlsplit(bench.daemon.url).netloc, context=trusting)
    connection.request("GET", "/healthz")
    assert connection.getresponse().status == 200
    connection.close()
