#!/usr/bin/env python3
"""An HTTP judge: the shorter text wins. Put your own rule in compare().

    RANQ_URL=http://127.0.0.1:8080 RANQ_JUDGE_TOKEN=... python3 examples/http_judge.py [ORACLE]
"""
import http.client
import json
import os
import sys
import time
import urllib.error
import urllib.request

URL = os.environ.get("RANQ_URL", "http://127.0.0.1:8080").rstrip("/")
HEADERS = {"Content-Type": "application/json", "Authorization": "Bearer " + os.environ.get("RANQ_JUDGE_TOKEN", "")}
ORACLE = sys.argv[1] if len(sys.argv) > 1 else "default"
NAME = "shorter"


def compare(criterion, a, b):
    """Return "a", "b" or "tie". An item has "id" and "text", and may have "fields"."""
    if len(a["text"]) == len(b["text"]):
        return "tie"
    return "a" if len(a["text"]) < len(b["text"]) else "b"


def post(path, body):
    """Send a request until the server takes it, so that an outage loses no answer."""
    request = urllib.request.Request(URL + path, json.dumps(body).encode(), HEADERS)
    while True:
        try:
            with urllib.request.urlopen(request, timeout=60) as response:
                return json.load(response) if response.status == 200 else None
        except urllib.error.HTTPError as error:
            if error.code == 404 and path == "/v1/answers":  # its job has been deleted
                return None
            if error.code < 500:
                sys.exit(error.read().decode())
        except (OSError, http.client.HTTPException) as error:
            print(error, file=sys.stderr)
        time.sleep(1)


while True:
    question = post(f"/v1/oracles/{ORACLE}/lease", {"judge": NAME, "wait_seconds": 20})
    if question:
        winner = compare(question["criterion"], question["a"], question["b"])
        post("/v1/answers", {"id": question["id"], "winner": winner, "judge": NAME})
