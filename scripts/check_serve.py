"""Start `ocrctl serve` on loopback, and try its page and each route with the standard library alone.

python scripts/check_serve.py IMAGE_OF_A_SURNAME
"""

import http.client
import json
import re
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory


def ask(port: int, route: str, body: bytes | None = None, kind: str = "application/json") -> bytes:
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        connection.request("POST" if body else "GET", route, body, {"Content-Type": kind} if body else {})
        response = connection.getresponse()
        content = response.read()
    assert response.status == 200, (route, response.status, content)
    return content


def check(port: int, image: bytes) -> None:
    for asset in re.findall(r'(?:href|src)="([^"]*)"', ask(port, "/").decode()):
        ask(port, f"/{asset}")
    assert "token" in json.loads(ask(port, "/openapi.json"))["components"]["securitySchemes"]
    (result,) = json.loads(ask(port, "/correct", b'[{"surname": "GARC1A"}]'))
    assert result["fields"]["surname"]["value"] == "GARCIA", result
    candidates = json.loads(ask(port, "/complete", b'{"field": "surname", "value": "GARC1A", "typed": "GARZ"}'))
    assert candidates[0]["value"].startswith("GARZ"), candidates
    form = b'--edge\r\nContent-Disposition: form-data; name="surname"; filename="a.png"\r\n\r\n%s\r\n--edge--\r\n'
    (result,) = json.loads(ask(port, "/correct", form % image, "multipart/form-data; boundary=edge"))
    assert result["fields"]["surname"]["status"] in ("accepted", "review"), result


def main() -> None:
    with TemporaryDirectory() as folder:
        (profile := Path(folder, "profile.yaml")).write_text("fields: {surname: surname}")
        command = [sys.executable, "-m", "ocrctl", "serve", "--profile", profile, "--port", "0"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                for line in server.stderr:
                    print(line, end="", file=sys.stderr)
                    if found := re.search(r"http://127\.0\.0\.1:(\d+)", line):
                        return check(int(found[1]), Path(sys.argv[1]).read_bytes())
                sys.exit("the server did not start")
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
