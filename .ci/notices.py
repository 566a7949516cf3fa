"""Checks that docs/notices.md has a line for each code of a notice in the source, and for no other."""

import re
import sys
from pathlib import Path

CODE = r'"([a-z]+(?:-[a-z]+)+|unclassified)"'
# Each ends where a code starts.
MAKERS = {
    ".c": r"\b(?:WARNING\(|NOTE\(|NOTICE\([^;\"]*|UNCLASSIFIED\[\] =)\s*",
    ".py": r"\bNotice\(\s*",
    ".R": r"\bown_warning(?:\(|, code =)\s*",
}


def faults(root: Path) -> list[str]:
    raised = {
        code
        for suffix, maker in MAKERS.items()
        for path in (root / "host").rglob(f"*{suffix}")
        for code in re.findall(maker + CODE, path.read_text(encoding="utf-8"))
    }
    tables = (root / "docs/notices.md").read_text(encoding="utf-8").partition("\n## ")[2]
    cells = re.findall(r"^\| (`.*?) \|", tables, re.MULTILINE)
    listed = {code for cell in cells for code in re.findall("`(.*?)`", cell)}
    return [f"docs/notices.md lacks {code}" for code in sorted(raised - listed)] + [
        f"docs/notices.md lists {code}, which nothing raises" for code in sorted(listed - raised)
    ]


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(__file__).parents[1])) or None)
