from types import SimpleNamespace

from playwright.sync_api import expect

from daq.daemon.backup.verifying import verify
from daq.daemon.contact import address_path, published
from tests.daq.web.conftest import PHONE
from tests.support.commands import serving


def test_an_engineer_backs_up_verifies_and_restores(make_bench, visit):
    bench = make_bench(frames=0, serve=False)
    bench.tables["backup"] = {"folder": "backups"}
    bench.write()
    with serving(bench.path) as process:
        url = published(address_path(bench.settings.database))
        bench.daemon = SimpleNamespace(url=url)
        technician = {"Authorization": f"Bearer {bench.token('technician')}"}
        page = visit(bench, "/account", "engineer", PHONE)
        page.expected += ["ERR_CONNECTION", "ERR_EMPTY_RESPONSE", "503"]
        page.get_by_role("link", name="Records and backups").click()
        page.get_by_role("button", name="Back up now").click()
        with page.expect_download() as download:
            page.get_by_role("link", name="Download").last.click()
        assert verify(download.value.path())["ok"]
        assert page.request.get(download.value.url, headers=technician).status == 403

        assert bench.sheet("water-content", "<b>late</b>") == "T1"
        page.get_by_role("button", name="Verify the database").click()
        expect(page.get_by_text("The database is sound")).to_be_visible()
        page.get_by_role("button", name="Restore").last.click()
        dialog = page.get_by_role("dialog")
        expect(dialog).to_contain_text("T1 (<b>late</b>)")
        dialog.get_by_label("Reason").fill("A trial")
        dialog.get_by_role("checkbox").check()
        dialog.get_by_role("button", name="Restore").click()
        expect(page.get_by_text("Engineer restored lab-")).to_be_visible(timeout=90_000)
        assert process.poll() is None
        assert published(address_path(bench.settings.database)) == url
        assert bench.sheet("water-content") == "T2"
