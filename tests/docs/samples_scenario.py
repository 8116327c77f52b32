"""The scenario of the page on registering and finding samples."""

from tests.docs.scenarios import scenario


@scenario("docs/how-to/technician/samples.md")
def samples(page, bench):
    bench.serve()
    assert "Added 4 samples." in page.type("sample series")
    assert "P14/BH1-3" in page.type("sample set")
    assert "3.00–3.45" in page.type("sample show")
    assert "4.50–4.95" in page.type("sample show")
    found = page.type("search")
    assert "P12/BH1-3" in found
    assert "P14/BH1-3" in found
