"""Runs the Python and the Node system on loopback, and saves what their exporters send."""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import boto3
from google.protobuf.json_format import MessageToJson
from moto.server import ThreadedMotoServer
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

HERE = Path(__file__).resolve().parent
AWS = {
    "AWS_ACCESS_KEY_ID": "dummy",
    "AWS_SECRET_ACCESS_KEY": "dummy",
    "AWS_DEFAULT_REGION": "us-east-1",
    "AWS_REGION": "us-east-1",
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_CONFIG_FILE": os.devnull,
    "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
}
posted: defaultdict[str, list[bytes]] = defaultdict(list)


class Handler(BaseHTTPRequestHandler):
    """Answers as the uninstrumented server, and keeps what the exporters post."""

    def do_GET(self) -> None:
        self.send_response(200)
        self.send_header("Content-Length", "0")
        self.end_headers()

    def do_POST(self) -> None:
        if "Content-Length" in self.headers:
            body = self.rfile.read(int(self.headers["Content-Length"]))
        else:
            body = b""
            while size := int(self.rfile.readline(), 16):
                body += self.rfile.read(size)
                self.rfile.readline()
            self.rfile.readline()
        posted[self.path].append(body)
        self.do_GET()

    def log_message(self, *_args: object) -> None:
        pass


def serve(host: str) -> str:
    server = ThreadingHTTPServer((host, 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return f"http://{host}:{server.server_port}"


def free_port(host: str) -> int:
    with socket.create_server((host, 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def running(command: list[str], env: dict[str, str], host: str, port: int) -> Iterator[None]:
    """Keeps a server running from the moment that it listens to the end of the block."""
    with subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL) as process:
        try:
            while True:
                try:
                    socket.create_connection((host, port)).close()
                    break
                except ConnectionRefusedError:
                    if process.poll() is not None:
                        raise
                    time.sleep(0.1)
            yield
        finally:
            process.terminate()


def run_system(program: list[str], workers: list[str], env: dict[str, str]) -> None:
    """Runs each service in its own process, so that each has its own SDK and resource."""
    posted.clear()
    port = free_port("127.0.0.1")
    env = env | {"API_PORT": str(port)}
    with running([*program, "api"], env, "127.0.0.1", port):
        env["CLOSED_URL"] = f"http://127.0.0.1:{free_port('127.0.0.1')}"
        for service in ["web", *workers]:
            subprocess.run([*program, service], env=env, check=True, timeout=120)


def save(name: str, text: str) -> None:
    """Writes a file without this machine's name (in Celery's spans) or folders (in stacks)."""
    text = text.replace(f"@{socket.gethostname()}", "@host")
    text = re.sub(r"/[\w./-]*/(site-packages|node_modules|python3\.\d+)/", r"\1/", text)
    (HERE / name).write_text(text.replace(f"{HERE}/", "") + "\n")


def save_zipkin(name: str) -> None:
    spans = [json.dumps(span) for body in posted["/zipkin"] for span in json.loads(body)]
    save(name, "[" + ",\n".join(spans) + "]")


def save_python(stem: str) -> None:
    # Protobuf messages that follow one another parse as one, with their lists joined.
    request = ExportTraceServiceRequest.FromString(b"".join(posted["/otlp"]))
    save(f"{stem}.otlp.json", MessageToJson(request, indent=None))
    save_zipkin(f"{stem}.zipkin.json")


def main() -> None:
    os.environ.update(AWS)
    env = AWS | {name: os.environ[name] for name in ["PATH", "NODE_PATH"]}
    redis_port, sqs_port = free_port("127.0.0.3"), free_port("127.0.0.4")
    env |= {
        "SINK_URL": serve("127.0.0.1"),
        "PLAIN_URL": serve("127.0.0.2"),
        "REDIS_URL": f"redis://127.0.0.3:{redis_port}",
        "SQS_URL": f"http://127.0.0.4:{sqs_port}",
    }
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        redis = ["redis-server", "--bind", "127.0.0.3", "--port", str(redis_port), "--dir", folder]
        stack.enter_context(running(redis, env, "127.0.0.3", redis_port))
        moto = ThreadedMotoServer("127.0.0.4", sqs_port, verbose=False)
        moto.start()
        stack.callback(moto.stop)
        sqs = boto3.client("sqs", endpoint_url=env["SQS_URL"])
        env["QUEUE_URL"] = sqs.create_queue(QueueName="orders")["QueueUrl"]

        python = [sys.executable, str(HERE / "services.py")]
        run_system(python, ["mailer", "worker"], env)
        save_python("python")
        (HERE / "python-worker.otlp.pb").write_bytes(
            next(body for body in posted["/otlp"] if b"orders process" in body)
        )

        stable = {"OTEL_SEMCONV_STABILITY_OPT_IN": "http,database"}
        run_system(python, ["mailer", "worker"], env | stable)
        save_python("python-stable")

        run_system(["node", str(HERE / "services.cjs")], ["worker"], env)
        save("node.otlp.jsonl", b"\n".join(posted["/otlp"]).decode())
        save_zipkin("node.zipkin.json")


if __name__ == "__main__":
    main()
