"""Checks that a C header still declares all that an older one does: same_header.py OLD NEW."""

import re
import sys
from pathlib import Path

COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*", re.DOTALL)
DEFINITION = re.compile(r"^#define .*$", re.MULTILINE)
NO_DECLARATION = re.compile(r'^(#.*|extern "C" \{|\}\s*)$', re.MULTILINE)
# Up to a semicolon that is outside the braces of a struct.
DECLARATION = re.compile(r"(?:[^;{]|\{[^}]*\})+;")


def declarations(path: str) -> set[str]:
    text = COMMENT.sub("", Path(path).read_text())
    found = DEFINITION.findall(text) + DECLARATION.findall(NO_DECLARATION.sub("", text))
    return {" ".join(declaration.split()) for declaration in found}


def main() -> None:
    old = declarations(sys.argv[1])
    lost = sorted(old - declarations(sys.argv[2]))
    if lost or not old:
        sys.exit("\n".join(["the header has lost or changed:", *lost]))


main()
