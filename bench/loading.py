"""Exports of real size, read and checked by whole processes."""

import gzip
import json
from collections.abc import Iterator
from random import Random
from typing import Any

from measure import Row, run
from rules import HEAD, Calls, system

SPANS_IN_TRACE = 20
MEMORY_MB = 300
# The service of a span, and the place of its parent in the trace.
Trace = list[tuple[str, int | None]]


def specification(calls: Calls) -> str:
    pairs = ", ".join(f'("service-{a}", "service-{b}")' for a, b in calls)
    return f"""set Services = load "a.csv" as {{caller, callee}}
set Seen = load "a.csv" as {{(caller, callee)}}
set Allowed = {{{pairs}}}
{HEAD}config seen = load "a.csv" as {{out[caller], inn[callee]}}
assert |[(a, b) in Allowed] call(a, b) at seen
assert acyclic[(a, b) in Seen] calls(a, b) at seen
"""


def traces(calls: Calls) -> Iterator[Trace]:
    rng, callees = Random(1), dict[int, list[int]]()
    for a, b in calls:
        callees.setdefault(a, []).append(b)
    while True:
        spans: list[tuple[int, int | None]] = [(rng.choice(list(callees)), None)]
        while len(spans) < SPANS_IN_TRACE:
            parent = rng.randrange(len(spans))
            service = spans[parent][0]
            spans.append((rng.choice(callees.get(service, [service])), parent))
        yield [(f"service-{service}", parent) for service, parent in spans]


def span_id(trace: int, place: int) -> str:
    return f"{trace * SPANS_IN_TRACE + place + 1:016x}"


def otlp(number: int, trace: Trace) -> list[Any]:
    def strings(pairs: dict[str, str]) -> list[Any]:
        return [{"key": key, "value": {"stringValue": text}} for key, text in pairs.items()]

    def span(place: int, parent: int | None) -> Any:
        return {
            "traceId": f"{number + 1:032x}",
            "spanId": span_id(number, place),
            "parentSpanId": "" if parent is None else span_id(number, parent),
            "name": "GET /items",
            "kind": 2,
            "startTimeUnixNano": "1711138246978000000",
            "endTimeUnixNano": "1711138247024460625",
            "attributes": strings({"http.request.method": "GET"}),
            "status": {},
        }

    return [
        {
            "resource": {"attributes": strings({"service.name": service})},
            "scopeSpans": [{"spans": [span(place, parent)]}],
        }
        for place, (service, parent) in enumerate(trace)
    ]


def jaeger(number: int, trace: Trace) -> list[Any]:
    def span(place: int, service: str, parent: int | None) -> Any:
        ids = {"traceID": f"{number + 1:032x}"}
        parents = [] if parent is None else [span_id(number, parent)]
        return ids | {
            "spanID": span_id(number, place),
            "operationName": "GET /items",
            "references": [ids | {"refType": "CHILD_OF", "spanID": it} for it in parents],
            "startTime": 1711138246978000,
            "duration": 46460,
            "tags": [{"key": "span.kind", "type": "string", "value": "server"}],
            "processID": service,
        }

    spans = [span(place, *it) for place, it in enumerate(trace)]
    return [{"spans": spans, "processes": {name: {"serviceName": name} for name, _ in trace}}]


def zipkin(number: int, trace: Trace) -> list[Any]:
    return [
        {
            "traceId": f"{number + 1:032x}",
            "id": span_id(number, place),
            "parentId": None if parent is None else span_id(number, parent),
            "kind": "SERVER",
            "name": "get /items",
            "timestamp": 1711138246978000,
            "duration": 46460,
            "localEndpoint": {"serviceName": service},
            "tags": {"http.method": "GET"},
        }
        for place, (service, parent) in enumerate(trace)
    ]


FORMATS = [
    ("OTLP", otlp, '{"resourceSpans":[%s]}'),
    ("Jaeger", jaeger, '{"data":[%s]}'),
    ("Zipkin", zipkin, "[%s]"),
]


def loading() -> Iterator[Row]:
    calls = system(1200, 4000)
    links = "caller,callee\n" + "".join(f"service-{a},service-{b}\n" for a, b in calls)
    result = run(specification(calls), "check", "a.fpcl", table=links)
    yield result.row("4,000 links among 1,200 services, an allow-list and `acyclic`", 1)
    calls = system(60, 150)
    for name, write, frame in FORMATS:
        parts, size = list[str](), 0
        for number, trace in enumerate(traces(calls)):
            parts.append(json.dumps(write(number, trace), separators=(",", ":"))[1:-1])
            size += len(parts[-1])
            if size >= 100_000_000:
                break
        tenth, whole = (
            run(specification(calls), "check", "a.fpcl", table=frame % ",".join(it), times=3)
            for it in (parts[: len(parts) // 10], parts)
        )
        work = f"100 MB of {name}, {len(parts) * SPANS_IN_TRACE:,} spans"
        met = whole.seconds <= 3 and whole.megabytes <= MEMORY_MB
        yield Row(work, str(whole), f"3 s, {MEMORY_MB} MB", met)
        ratio = whole.seconds / tenth.seconds
        yield Row("the same, against a tenth of the spans", f"{ratio:.1f} times", "12", ratio <= 12)
        files = {
            f"{it}.json.gz": gzip.compress((frame % ",".join(parts[it::10])).encode(), 6)
            for it in range(10)
        }
        source = specification(calls).replace("a.csv", "*.json.gz")
        packed = run(source, "check", "a.fpcl", files=files, times=3)
        met = packed.seconds <= 3 and packed.megabytes <= MEMORY_MB
        yield Row("the same, from ten gzipped files", str(packed), f"3 s, {MEMORY_MB} MB", met)
