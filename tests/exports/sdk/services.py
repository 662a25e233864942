"""The Python services, one of which make.py names as the argument."""

import os
import signal
import sqlite3
import sys
from contextlib import suppress

import boto3
import redis
import requests
from celery import Celery, signals
from flask import Flask
from opentelemetry import trace
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.exporter.zipkin.json import ZipkinExporter
from opentelemetry.instrumentation.boto3sqs import Boto3SQSInstrumentor
from opentelemetry.instrumentation.celery import CeleryInstrumentor
from opentelemetry.instrumentation.flask import FlaskInstrumentor
from opentelemetry.instrumentation.redis import RedisInstrumentor
from opentelemetry.instrumentation.requests import RequestsInstrumentor
from opentelemetry.instrumentation.sqlite3 import SQLite3Instrumentor
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

ENV = os.environ
tasks = Celery("shop", broker=ENV["REDIS_URL"])


@tasks.task(name="send_mail")
def send_mail() -> None:
    pass


def web() -> None:
    RequestsInstrumentor().instrument()
    CeleryInstrumentor().instrument()
    api_url = f"http://127.0.0.1:{ENV['API_PORT']}"
    with trace.get_tracer("web").start_as_current_span("checkout"):
        for path in ["/stock", "/order", "/broken"]:
            requests.get(api_url + path, timeout=30)
        requests.get(ENV["PLAIN_URL"] + "/rates", timeout=30)
        with suppress(requests.ConnectionError):
            requests.get(ENV["CLOSED_URL"] + "/gone", timeout=30)
        send_mail.delay()


def api() -> None:
    SQLite3Instrumentor().instrument()
    RedisInstrumentor().instrument()
    Boto3SQSInstrumentor().instrument()
    app = Flask("api")
    FlaskInstrumentor().instrument_app(app)
    cache = redis.Redis.from_url(ENV["REDIS_URL"])
    sqs = boto3.client("sqs", endpoint_url=ENV["SQS_URL"])

    @app.get("/stock")
    def stock() -> str:
        cache.get("stock")
        sqlite3.connect(":memory:").cursor().execute("SELECT 1")
        return "ok"

    @app.get("/order")
    def order() -> str:
        sqs.send_message(QueueUrl=ENV["QUEUE_URL"], MessageBody="order")
        return "ok"

    @app.get("/broken")
    def broken() -> tuple[str, int]:
        return "broken", 500

    # The SDK sends its last spans at a normal exit, which SIGTERM would skip.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    app.run("127.0.0.1", int(ENV["API_PORT"]))


def worker() -> None:
    Boto3SQSInstrumentor().instrument()
    sqs = boto3.client("sqs", endpoint_url=ENV["SQS_URL"])
    for message in sqs.receive_message(QueueUrl=ENV["QUEUE_URL"])["Messages"]:
        sqs.delete_message(QueueUrl=ENV["QUEUE_URL"], ReceiptHandle=message["ReceiptHandle"])


def mailer() -> None:
    CeleryInstrumentor().instrument()
    signals.task_postrun.connect(lambda **_: signal.raise_signal(signal.SIGTERM), weak=False)
    alone = ["--without-mingle", "--without-gossip", "--without-heartbeat"]
    tasks.worker_main(["--quiet", "worker", "--pool=solo", "--hostname=celery@mailer", *alone])


def main(service: str) -> None:
    provider = TracerProvider(resource=Resource.create({"service.name": service}))
    for exporter in [
        OTLPSpanExporter(endpoint=ENV["SINK_URL"] + "/otlp"),
        ZipkinExporter(endpoint=ENV["SINK_URL"] + "/zipkin"),
    ]:
        provider.add_span_processor(BatchSpanProcessor(exporter))
    trace.set_tracer_provider(provider)
    {"web": web, "api": api, "worker": worker, "mailer": mailer}[service]()


if __name__ == "__main__":
    main(sys.argv[1])
