// Rebuilds a chirp from its magnitudes, using only the proto files:
//   npm install && node invert.js PROTO_FOLDER [HOST:PORT [CALLS]]
const { readFileSync } = require("node:fs");
const { promisify } = require("node:util");
const grpc = require("@grpc/grpc-js");
const loader = require("@grpc/proto-loader");

const [protoFolder, server = "localhost:50051", calls = 1] = process.argv.slice(2);
const definition = loader.loadSync("pghi/v1/service.proto", { includeDirs: [protoFolder] });
const { PhaseReconstruction } = grpc.loadPackageDefinition(definition).pghi.v1;
const client = new PhaseReconstruction(server, grpc.credentials.createInsecure(), {
  "grpc.max_receive_message_length": -1, // The default is 4 MiB.
  "grpc.enable_http_proxy": 0,
  // Wait for a busy server. By default gRPC makes at most 5 attempts, and keeps only 1 MiB of a call.
  "grpc.service_config": readFileSync(`${protoFolder}/retry-policy.json`, "utf8"),
  "grpc-node.retry_max_attempts_limit": 30,
  "grpc.per_rpc_retry_buffer_size": 256 << 20,
  "grpc.retry_buffer_size": 1 << 30,
});
const call = (method, request) => promisify(client[method]).call(client, request);

async function main() {
  const chirp = Float32Array.from({ length: 16000 }, (_, t) => Math.sin(2e-5 * t * t));
  const samples = { shape: [chirp.length], data: Buffer.from(chirp.buffer) };
  const transform = { fftSize: 1024, hop: 256 };

  const { spectrogram } = await call("Analyze", { audio: { samples }, transform });
  await Promise.all(Array.from({ length: calls }, async () => {
    const { report } = await call("Reconstruct", { spectrogram, transform });
    console.log(`${report.samples} samples, ${report.spectralConvergenceDb.toFixed(1)} dB`);
  }));
}

main().catch((error) => {
  console.error(error.details ?? error);
  process.exitCode = 1;
}).finally(() => client.close());
