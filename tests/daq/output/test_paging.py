"""The last page and the sign-off, read back from the PDF."""

import io

import pytest
from pypdf import PdfReader

from daq.output.pdf import render
from daq.settings.lab import load_settings
from daq.view.document import Document
from daq.view.stamp import Signatory, Stamp
from daq.view.table import Notes, words_table

SIGNED = Stamp(
    "R-1",
    approved_by="A. Rao",
    signatories=(
        Signatory("Tested by", "T. Das", "Technician", "2026-03-02"),
        Signatory("Checked by"),
        Signatory("Approved by", "A. Rao", "Technical manager", "2026-03-09"),
    ),
)


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    path = tmp_path_factory.mktemp("lab") / "lab.toml"
    path.write_text('[lab]\nname = "Soils"\n', encoding="utf-8")
    return load_settings(path)


def pages(settings, document, stamp=SIGNED):
    pdf = PdfReader(io.BytesIO(render(settings, document, stamp)))
    return [" ".join(page.extract_text().split()) for page in pdf.pages]


def table(count):
    return words_table("Table", ["Name"], [[f"line{n}"] for n in range(count)])


def notes(count):
    return Notes("Notes", tuple(f"line{n}" for n in range(count)))


# A page holds about 60 lines, or 40 on its side. These lengths lie around the ends of pages.
@pytest.mark.parametrize(
    ("part", "landscape", "counts"),
    [
        (table, False, [*range(40, 72, 4), 104, 112, 120]),
        (notes, False, [48, 56, 64, 72, 125]),
        (table, True, [22, 27, 32, 37, 62, 68]),
    ],
)
def test_last_page_is_never_nearly_empty(settings, part, landscape, counts):
    for count in counts:
        document = Document("Report", "", "", (), parts=(part(count),), landscape=landscape)
        found = pages(settings, document)
        assert sum(page.count("line") for page in found) == count
        assert found[-1].count("line") >= (7 if landscape else 12), count
        assert "Approved by" in found[-1]


def test_a_little_too_much_is_set_on_one_page(settings):
    assert len(pages(settings, Document("Report", "", "", (), parts=(table(44),)))) == 1


def test_last_appendix_is_balanced_too(settings):
    document = Document("Report", "", "", (), parts=(notes(3),), appendices=(table(75),))
    found = pages(settings, document)
    assert found[0].count("line") == 3
    assert found[-1].count("line") >= 12


def test_sign_off_names_only_those_who_did_the_work(settings):
    document = Document("Report", "", "", ())
    (page,) = pages(settings, document)
    assert "Tested by Checked by Approved by T. Das Name A. Rao" in page
    assert "Technician Designation Technical manager 2026-03-02 Date 2026-03-09" in page
    assert "Name Name Nobody yet: this is a draft" in pages(settings, document, Stamp())[0]
