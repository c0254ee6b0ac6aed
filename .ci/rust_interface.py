"""Lists the public Rust interface from the pages that `cargo doc` wrote: rust_interface.py DOC_FOLDER."""

import html
import re
import sys
from pathlib import Path

DECLARATION = re.compile(
    r'<pre class="rust item-decl">(.*?)</pre>|<h4 class="code-header">((?:pub |const ).*?)</h4>', re.DOTALL
)
TRAIT = re.compile(r'<h3 class="code-header">(impl.*?)</h3>', re.DOTALL)
# Threads rely on these two of the automatic traits.
SHARING = re.compile(r" (Send|Sync) for ")


def plain(markup: str) -> str:
    text = html.unescape(re.sub(r"<summary.*?</summary>|<[^>]*>", "", markup))
    return " ".join(text.split()).replace("( ", "(").replace(", )", ")")


def main() -> None:
    root = Path(sys.argv[1])
    for page in sorted(
        page
        for crate in ["alternant", "alternant_files", "alternant_link"]
        for page in (root / crate).rglob("*.*.html")
    ):
        text = page.read_text().partition('id="blanket-implementations"')[0]
        own, _, automatic = text.partition('id="synthetic-implementations"')
        items = [plain(declaration or method) for declaration, method in DECLARATION.findall(own)]
        headers = [
            *map(plain, TRAIT.findall(own)),
            *filter(SHARING.search, map(plain, TRAIT.findall(automatic))),
        ]
        traits = sorted(header for header in headers if " for " in header and "Structural" not in header)
        # A page without a declaration only redirects.
        if items:
            print("\n    ".join([f"{page.parent.relative_to(root)}: {items[0]}", *items[1:], *traits]))


main()
