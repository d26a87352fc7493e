from pathlib import Path

import pytest

RELEASES = [path.parent for path in sorted(Path(__file__).parent.glob("*/public.json"))]
collect_ignore = [release.name for release in RELEASES]  # the plugins' own tests run in a process of their own


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param
