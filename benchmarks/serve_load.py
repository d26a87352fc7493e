"""32 clients on `ocrctl serve` for 30 seconds: requests a second, their times, failures, and the server's memory.

    python benchmarks/serve_load.py [--seconds 30] [--clients 32]

Before that it times the first key, and a small request alone and beside two of 10,000 records, and takes the memory
that a body with too many records costs. `--seconds 0` does only these.

The readings are synthetic, and hardly ever repeat. Each client keeps one connection, and checks every answer. The
peer is the same server's `GET /health`, which does no work: the most that HTTP allows on the machine.
"""

import argparse
import base64
import http.client
import json
import random
import re
import select
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, closing

import numpy as np
import psutil
from common import OCRCTL, ROOT, damage, print_machine, surname_counts

Ask = Callable[[random.Random], tuple[str, object, Callable[[object], bool]]]  # a route, a body, a check of the answer
SAMPLES = 60  # small requests that are timed
REFUSED_MB, BESIDE_MS = 150, 1000  # the targets: a refused body's peak, and the slowest small request
NAMES = list(surname_counts())[:20_000]
IMAGES = [base64.b64encode(path.read_bytes()).decode() for path in sorted(ROOT.glob("examples/*/images/*surname.png"))]


def health(_: random.Random):
    return "/health", None, lambda answer: answer["status"] == "ok"


def correct(rng: random.Random, surname: object = None):
    name, code = damage(rng.choice(NAMES), rng), f"{rng.randrange(100_000):05}".replace("0", "O", 1)
    record = {"id": str(rng.random()), "surname": surname or name, "zip": code, "amount": f"{rng.random() * 999:.2f}"}

    def check(answer) -> bool:
        (result,) = answer
        return result["id"] == record["id"] and all(each["status"] != "error" for each in result["fields"].values())

    return "/correct", [record], check


def complete(rng: random.Random):
    name = rng.choice(NAMES)
    return "/complete", {"field": "surname", "value": damage(name, rng), "typed": name[: rng.randint(1, 4)]}, bool


def mixed(rng: random.Random):
    """Draw a request: half are completions, and one in twenty has an image."""
    roll = rng.random()
    return complete(rng) if roll < 0.5 else correct(rng, {"image": rng.choice(IMAGES)} if roll > 0.95 else None)


def client(port: int, ask: Ask, seed: float, until: float) -> tuple[list[float], Counter[str]]:
    rng, connection = random.Random(seed), http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    times, failures = [], Counter()
    while (started := time.monotonic()) < until:
        route, body, check = ask(rng)
        try:
            connection.request("POST" if body else "GET", route, body and json.dumps(body).encode())
            response = connection.getresponse()
            answer = json.loads(response.read())
            if response.status != 200 or not check(answer):
                failures[f"{route} {response.status}"] += 1
        except (OSError, ValueError, http.client.HTTPException) as error:
            failures[type(error).__name__] += 1
            connection.close()
        times.append(time.monotonic() - started)
    connection.close()
    return times, failures


def load(label: str, server: psutil.Process, port: int, ask: Ask, clients: int, seconds: float) -> int:
    started, cpu, memory = time.monotonic(), sum(server.cpu_times()[:2]), []
    with ThreadPoolExecutor(clients) as threads:
        running = [threads.submit(client, port, ask, started + each, started + seconds) for each in range(clients)]
        for _ in range(3):
            memory.append(server.memory_info().rss / 1e6)
            time.sleep(seconds / 3)
        memory.append(server.memory_info().rss / 1e6)
    times = 1000 * np.concatenate([each.result()[0] for each in running])
    failures = sum((each.result()[1] for each in running), Counter())
    rate, own = len(times) / (time.monotonic() - started), 1000 * (sum(server.cpu_times()[:2]) - cpu) / len(times)
    median, slow = np.percentile(times, [50, 99])
    figures = f"{len(times):9,}{failures.total():7}{rate:9.0f}{median:8.1f}{slow:7.1f}{own:8.2f}"
    print(f"{label:22}{figures}   {' → '.join(f'{each:.1f}' for each in memory)} {dict(failures) or ''}", flush=True)
    return failures.total()


def post(port: int, route: str, body: bytes) -> tuple[int, float]:
    """Send a request, and return the status and the milliseconds that it took."""
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=300)) as connection:
        started = time.monotonic()
        connection.request("POST", route, body)
        response = connection.getresponse()
        response.read()
        return response.status, 1000 * (time.monotonic() - started)


def first_key(port: int) -> int:
    rng = random.Random(0)
    answers = [post(port, "/complete", json.dumps(complete(rng)[1]).encode()) for _ in range(21)]
    print(f"The first key: {answers[0][1]:.0f} ms; the next 20: median {np.median([ms for _, ms in answers[1:]]):.0f}")
    return sum(status != 200 for status, _ in answers)


def refused_body(server: psutil.Process, port: int) -> int:
    body = b"[" + b"{}," * 10_000_000 + b"{}]"
    before = peak = server.memory_info().rss
    with ThreadPoolExecutor(1) as thread:
        answer = thread.submit(post, port, "/correct", body)
        while not wait([answer], 0.001).done:
            peak = max(peak, server.memory_info().rss)
    (status, took), growth = answer.result(), (peak - before) / 1e6
    print(f"{len(body) / 1e6:.0f} MB of empty records: {status} after {took:.0f} ms, and {growth:.0f} MB at the peak")
    return (status != 413) + (growth > REFUSED_MB)


def small_beside_large(port: int) -> int:
    rng = random.Random(0)

    def body(records: int) -> bytes:
        return json.dumps([correct(rng)[1][0] for _ in range(records)]).encode()

    def small() -> tuple[int, float]:
        time.sleep(0.05)
        return post(port, "/correct", body(1))

    alone, beside = [small() for _ in range(SAMPLES + 1)][1:], []
    with ExitStack() as stack:  # the server drops the large requests once their connections are closed
        large = [stack.enter_context(closing(http.client.HTTPConnection("127.0.0.1", port))) for _ in range(2)]
        for connection, content in zip(large, [body(10_000) for _ in large], strict=True):
            connection.request("POST", "/correct", content)
        while len(beside) < SAMPLES and not (beside and select.select([each.sock for each in large], [], [], 0)[0]):
            beside.append(small())
    for label, answers in ("One record alone", alone), ("Beside two large ones", beside):
        median, slow, slowest = np.percentile([ms for _, ms in answers], [50, 95, 100])
        print(f"{label:22}{len(answers):4} requests: median {median:.0f} ms, 95% {slow:.0f}, slowest {slowest:.0f}")
    return sum(status != 200 for status, _ in alone + beside) + (max(ms for _, ms in beside) > BESIDE_MS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--clients", type=int, default=32)
    arguments = parser.parse_args()
    print_machine()
    command = [*OCRCTL, "serve", "--profile", "forms", "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            found = next(filter(None, (re.search(r"http://127.0.0.1:(\d+)", line) for line in process.stderr)), None)
            if not found:
                sys.exit("the server did not start; run 'ocrctl serve --profile forms' to see why")
            server, port = psutil.Process(process.pid), int(found[1])
            failed = [first_key(port), refused_body(server, port), small_beside_large(port)]
            if not arguments.seconds:
                sys.exit(any(failed))
            print(f"{'':22} requests failed a second  median    99%  CPU ms   resident MB, at each third")
            runs = [
                ("mixed, warming up", mixed, 1),
                ("mixed", mixed, 1),
                ("POST /correct", correct, 1 / 6),
                ("POST /complete", complete, 1 / 6),
                ("GET /health", health, 1 / 6),
            ]
            failed += [
                load(label, server, port, ask, arguments.clients, share * arguments.seconds)
                for label, ask, share in runs
            ]
        finally:
            process.terminate()
    sys.exit(1 if any(failed) else 0)


if __name__ == "__main__":
    main()
