"""A judge that speaks the NATS protocol itself: judge.py HOST:PORT pull|listen.

With pull it takes questions from the oracle's consumer and acknowledges them.
With listen it only subscribes to their subject. The lower number wins.
"""
import json
import socket
import sys

host, port = sys.argv[1].split(":")
pulls = sys.argv[2] == "pull"
link = socket.create_connection((host, int(port)))
lines = link.makefile("rb")


def publish(subject, body, reply=""):
    link.sendall(f"PUB {subject} {reply} {len(body)}\r\n{body}\r\n".encode())


def receive():
    """Returns the next message's reply subject and JSON."""
    while True:
        words = lines.readline().decode().split()
        if words[0] == "PING":
            link.sendall(b"PONG\r\n")
        elif words[0] == "MSG":
            return words[-2], json.loads(lines.read(int(words[-1]) + 2))


link.sendall(b'CONNECT {"verbose":false}\r\nSUB inbox 1\r\n')
if pulls:
    config = {"durable_name": "oracle_default", "filter_subject": "ranq.questions.default.>", "ack_policy": "explicit"}
    request = {"stream_name": "ranq_questions", "config": config}
    publish("$JS.API.CONSUMER.CREATE.ranq_questions.oracle_default", json.dumps(request), "inbox")
else:
    link.sendall(b"SUB ranq.questions.default.> 2\r\n")
    publish("inbox", "{}")
print("ready", receive()[1], flush=True)

while True:
    if pulls:
        publish("$JS.API.CONSUMER.MSG.NEXT.ranq_questions.oracle_default", "1", "inbox")
    acknowledge, question = receive()
    winner = "a" if int(question["a"]["text"]) < int(question["b"]["text"]) else "b"
    answer = json.dumps({"id": question["id"], "winner": winner})
    publish("ranq.answers." + question["id"], answer, "inbox" if pulls else "")
    if pulls and "error" not in receive()[1]:
        publish(acknowledge, "+ACK")
