#!/usr/bin/env python3
"""A command judge: the shorter text wins. Put your own rule in compare().

    ranq rank items.txt --judge 'command:python3 examples/judge.py'
"""
import json
import sys


def compare(criterion, a, b):
    """Return "a", "b" or "tie". An item has "id" and "text", and may have "fields"."""
    if len(a["text"]) == len(b["text"]):
        return "tie"
    return "a" if len(a["text"]) < len(b["text"]) else "b"


for line in sys.stdin.buffer:  # bytes, because questions are UTF-8 in every locale
    question = json.loads(line)
    winner = compare(question["criterion"], question["a"], question["b"])
    # Without flush, the answer would sit in a buffer while ranq waits for it.
    print(json.dumps({"id": question["id"], "winner": winner}), flush=True)
