"""Print each value that a run changed or left for review, from its JSON Lines results; with --all, every one."""

import json
import sys
from pathlib import Path

print(f"\n{'id':5}{'field':15}{'read':24}{'corrected':24}{'confidence':>10}  status")
for line in Path(sys.argv[1]).read_text("utf-8").splitlines():
    record = json.loads(line)
    for name, field in record["fields"].items():
        if field["value"] != field["read"] or field["status"] == "review" or "--all" in sys.argv:
            status = ": ".join(filter(None, [field["status"], field.get("reason")]))
            print(
                f"{record['id']:5}{name:15}{field['read']:24}{field['value']:24}{field['confidence']:10.5f}  {status}"
            )
