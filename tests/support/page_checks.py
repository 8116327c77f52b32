"""What must hold on every page, at every size."""

from tests.support import needs

# Each gives the text of the elements that are at fault.
_CLIPPED = """() => [...document.querySelectorAll("main td, main th, main b, main input")]
  .filter((each) => each.checkVisibility() && /[0-9]/.test(each.value ?? each.textContent))
  .filter((each) => each.clientWidth > 1 && each.scrollWidth > each.clientWidth + 1)
  .filter((each) => each.inputMode === "decimal"
    || (each.tagName !== "INPUT" && getComputedStyle(each).overflowX !== "visible"))
  .map((each) => each.value ?? each.textContent)"""
_OVERHANG_PX = "() => document.documentElement.scrollWidth - document.documentElement.clientWidth"


def accessibility_faults(page):
    """Whatever axe-core finds, with all its default rules."""
    needs.AXE.require()
    if not page.evaluate("() => Boolean(window.axe)"):
        page.evaluate(needs.AXE_SCRIPT.read_text(encoding="utf-8"))
    violations = page.evaluate("async () => (await axe.run()).violations")
    return [
        f"{violation['id']}: {node['html'][:120]} {node['failureSummary']}"
        for violation in violations
        for node in violation["nodes"]
    ]


def layout_faults(page):
    """A page that is wider than the screen, and numbers that are cut short."""
    faults = [f"This is cut short: {text}" for text in page.evaluate(_CLIPPED)]
    if (overhang_px := page.evaluate(_OVERHANG_PX)) > 0:
        faults.append(f"The page is {overhang_px} px wider than the screen.")
    return faults


def page_faults(page):
    return accessibility_faults(page) + layout_faults(page)
