// The Node services, one of which make.py names as the argument.
const { trace } = require('@opentelemetry/api');
const { OTLPTraceExporter } = require('@opentelemetry/exporter-trace-otlp-http');
const { ZipkinExporter } = require('@opentelemetry/exporter-zipkin');
const { registerInstrumentations } = require('@opentelemetry/instrumentation');
const { AwsInstrumentation } = require('@opentelemetry/instrumentation-aws-sdk');
const { DnsInstrumentation } = require('@opentelemetry/instrumentation-dns');
const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
const { IORedisInstrumentation } = require('@opentelemetry/instrumentation-ioredis');
const { NetInstrumentation } = require('@opentelemetry/instrumentation-net');
const { UndiciInstrumentation } = require('@opentelemetry/instrumentation-undici');
const { defaultResource, resourceFromAttributes } = require('@opentelemetry/resources');
const { BatchSpanProcessor } = require('@opentelemetry/sdk-trace-base');
const { NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');

const { env } = process;
const service = process.argv[2];
const provider = new NodeTracerProvider({
  resource: defaultResource().merge(resourceFromAttributes({ 'service.name': service })),
  spanProcessors: [
    new BatchSpanProcessor(new OTLPTraceExporter({ url: `${env.SINK_URL}/otlp` })),
    new BatchSpanProcessor(new ZipkinExporter({ url: `${env.SINK_URL}/zipkin` })),
  ],
});
provider.register();
registerInstrumentations({
  instrumentations: [
    new HttpInstrumentation(),
    new UndiciInstrumentation(),
    new NetInstrumentation(),
    new DnsInstrumentation(),
    new IORedisInstrumentation(),
    new AwsInstrumentation(),
  ],
});

// An instrumentation patches a module when it is required, so these come last.
require('node:dns');
require('node:net');
const http = require('node:http');
const { SQS } = require('@aws-sdk/client-sqs');
const Redis = require('ioredis');

const QueueUrl = env.QUEUE_URL;

function get(url) {
  return new Promise((resolve) => {
    http.get(url, { family: 4 }, (response) => response.resume().on('end', resolve)).on('error', resolve);
  });
}

function web() {
  return trace.getTracer('web').startActiveSpan('checkout', async (span) => {
    await get(`http://localhost:${env.API_PORT}/stock`);
    await (await fetch(`http://127.0.0.1:${env.API_PORT}/order`)).text();
    await get(`http://localhost:${env.API_PORT}/broken`);
    await get(`${env.PLAIN_URL}/rates`);
    await (await fetch(`${env.PLAIN_URL}/rates`)).text();
    await get(`${env.CLOSED_URL}/gone`);
    span.end();
  });
}

function api() {
  const cache = new Redis(env.REDIS_URL);
  const sqs = new SQS({ endpoint: env.SQS_URL });
  const server = http.createServer(async (request, response) => {
    if (request.url === '/stock') await cache.get('stock');
    else if (request.url === '/order') await sqs.sendMessage({ QueueUrl, MessageBody: 'order' });
    else response.statusCode = 500;
    response.end();
  });
  server.listen(Number(env.API_PORT), '127.0.0.1');
  return new Promise((resolve) => process.on('SIGTERM', resolve));
}

async function worker() {
  const sqs = new SQS({ endpoint: env.SQS_URL });
  const { Messages } = await sqs.receiveMessage({ QueueUrl });
  for (const { ReceiptHandle } of Messages) await sqs.deleteMessage({ QueueUrl, ReceiptHandle });
}

async function main() {
  await { web, api, worker }[service]();
  // The HTTP instrumentation ends a span a moment after the response has been read.
  await new Promise((resolve) => setTimeout(resolve, 200));
  await provider.shutdown();
  process.exit();
}

main();
