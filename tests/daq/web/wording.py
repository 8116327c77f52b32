"""Finds words on a page that were meant for a terminal or a programmer."""

import re

SYMBOLS = r"(?:c_v|m_v|a_v|c_alpha)\b"  # soil mechanics writes these so in plain text
NOT_FOR_PAGES = re.compile(
    "|".join(
        [
            rf"(?<![\w./\\-])(?!{SYMBOLS})[a-z][a-z0-9]*(?:_[a-z0-9]+)+\b(?!\.\w)",  # a key
            r"(?<![\w-])--[a-z][a-z-]*",  # a flag, but not the sample BH1--top
            r"`[^`]*`",  # a command
            r"\b(?:undefined|NaN|null(?!-modem))\b|\[object \w+\]|Cannot read properties",
            r"(?:Input|String|List|Value) should|Field required|Value error|Extra inputs",
        ]
    )
)

# A toast is a notice too. Text nodes are joined by spaces, so that neighbours do not run together.
_OBSERVER = """
const seen = new Set();
new MutationObserver(() => {
  for (const element of document.querySelectorAll(".notice, .notes, dialog, [role=alert]")) {
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    const parts = [];
    while (walker.nextNode()) {
      const { parentElement, data } = walker.currentNode;
      if (!parentElement.closest("pre, code")) parts.push(data);
    }
    const text = parts.join(" ");
    if (!seen.has(text)) console.debug("Shown:", text);
    seen.add(text);
  }
}).observe(document, { childList: true, characterData: true, subtree: true });
"""


def watch_wording(page, complain):
    """Call `complain` for each toast, notice or dialog that the page ever shows with such words."""

    def check(said):
        if said.text.startswith("Shown:") and (found := NOT_FOR_PAGES.search(said.text)):
            complain(f"{found[0]!r} does not belong on a page. {said.text}")

    page.on("console", check)
    page.add_init_script(f"{{{_OBSERVER}}}")
