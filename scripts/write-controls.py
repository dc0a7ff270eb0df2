"""Write the table of controls into a page of the manual, in place of the one that is there: write-controls.py PAGE"""

import re
import sys
from pathlib import Path

from rtsynth.cli.controls import HEADINGS, rows

page = Path(sys.argv[1])
head = f"| {' | '.join(HEADINGS)} |\n|{'---|' * len(HEADINGS)}\n"
body = "".join(f"| `{name}` | {' | '.join(cells)} |\n" for name, *cells in rows())
text, count = re.subn(re.escape(head) + r"(?:\|.*\n)*", lambda _: head + body, page.read_text(encoding="utf-8"))
if count != 1:
    sys.exit(f'"{page}" needs one table with the headings {", ".join(HEADINGS)}.')
page.write_text(text, encoding="utf-8")
