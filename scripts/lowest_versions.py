"""Print pip constraints that pin each run-time dependency in pyproject.toml to its lower bound.

python scripts/lowest_versions.py > lowest.txt && pip install --constraint lowest.txt .
"""

import re
import sys
import tomllib
from pathlib import Path


def pinned(requirement: str) -> str:
    """Turn `name[extra]>=1.2,<2; marker` into `name==1.2; marker`. So a lower bound must be a release that exists."""
    wanted, separator, marker = requirement.partition(";")
    found = re.match(r"([\w.-]+).*?(?:>=|==|~=)\s*([\w.]+)", wanted)
    if not found:
        sys.exit(f"pyproject.toml: the dependency '{requirement}' has no lower bound")
    return f"{found[1]}=={found[2]}{separator}{marker}"


if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
    print(*map(pinned, project["dependencies"]), sep="\n")
