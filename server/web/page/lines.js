// The same job as text for curl, the command and Python.
//
// Beside the fields of calls.js, the job has `kind` from files.js, and for an .npz file its `key`
// and `storesParameters`.

import { urlOf } from "./calls.js";

const shellWord = (text) =>
  /^[\w./:@=,+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

// No program may take a file's name for a flag.
const pathOf = (file) => file.name.replace(/^-/, "./-");

const takesAudio = ({ kind, options }) => kind === "audio" || options.input === "audio";

export function curlLine({ file, config, options }, needsToken) {
  const part = (name, given) => ["-F", `${name}=@"${pathOf(given).replace(/["\\]/g, "\\$&")}"`];
  const body = config ? [...part("file", file), ...part("config", config)]
                      : ["--data-binary", `@${pathOf(file)}`];
  const words = [...body, urlOf("invert", options), "-o", "out.wav"].map(shellWord);
  return `curl --fail ${needsToken ? '-H "Authorization: Bearer $TOKEN" ' : ""}${words.join(" ")}`;
}

// Unlike the others, the command links the channels of an array unless it is told otherwise.
export function commandLine(job, report) {
  const { input, cqt, ...options } = job.options;
  if (job.config) options.config = pathOf(job.config);
  if (report.method.channels === "independent") options.channels = "independent";
  const flags = Object.entries(options)
    .flatMap(([name, value]) => [`--${name.replaceAll("_", "-")}`, value]);
  if (cqt) flags.push("--cqt");
  const task = takesAudio(job) ? "roundtrip" : "invert";
  return ["pghi", task, pathOf(job.file), "-o", "out.wav", ...flags].map(shellWord).join(" ");
}

export function pythonLines(job) {
  const quoted = JSON.stringify;
  const { input, key, ...options } = job.options;
  if (job.kind === "audio") delete options.sample_rate;
  if (job.config) options.config = job.config.name;
  const literal = (name, value) => {
    if (name === "cqt") return "True";
    return name !== "config" && /^\d+$/.test(value) ? Number(value) : quoted(value);
  };
  let keywords = Object.entries(options)
    .map(([name, value]) => `${name}=${literal(name, value)}`).join(", ");
  const path = quoted(job.file.name);
  const member = job.kind === "npz" ? `[${quoted(job.key ?? key ?? "arr_0")}]` : "";
  const lines = [`import ${job.storesParameters ? "json, " : ""}numpy, pghi`,
                 `values = numpy.load(${path})${member}`];
  let given = takesAudio(job) ? "audio=values" : "values";
  if (job.kind === "audio") {
    lines[0] = "import pghi, soundfile";
    lines[1] = `samples, rate = soundfile.read(${path}, dtype="float32")`;
    given = "audio=samples.T, sample_rate=rate";
  }
  if (job.storesParameters) {
    lines.push(`stored = json.loads(numpy.load(${path})["pghi_parameters"].item())`);
    keywords = `**(stored["transform"] | stored["values"] | dict(${keywords}))`;
  }
  lines.push(takesAudio(job) ? `audio = pghi.reconstruct(${given}, ${keywords}).audio`
                             : `audio = pghi.invert(${given}, ${keywords})`);
  return lines.join("\n");
}
