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
  const { input, ...options } = job.options;
  if (job.config) options.config = pathOf(job.config);
  if (report.method.channels === "independent") options.channels = "independent";
  const flags = Object.entries(options).flatMap(([name, value]) => [`--${name.replace("_", "-")}`, value]);
  return ["pghi", takesAudio(job) ? "roundtrip" : "invert", pathOf(job.file), "-o", "out.wav", ...flags]
    .map(shellWord).join(" ");
}

export function pythonLines(job) {
  const quoted = JSON.stringify;
  const { input, key, ...options } = job.options;
  if (job.kind === "audio") delete options.sample_rate;
  if (job.config) options.config = job.config.name;
  let keywords = Object.entries(options)
    .map(([name, value]) => `${name}=${name !== "config" && /^\d+$/.test(value) ? Number(value) : quoted(value)}`)
    .join(", ");
  const name = quoted(job.file.name);
  const lines = [];
  if (job.kind === "audio") {
    lines.push("import pghi, soundfile", `samples, rate = soundfile.read(${name}, dtype="float32")`);
    return [...lines, `audio = pghi.reconstruct(audio=samples.T, sample_rate=rate, ${keywords}).audio`].join("\n");
  }
  lines.push(`import ${job.storesParameters ? "json, " : ""}numpy, pghi`);
  lines.push(`values = numpy.load(${name})${job.kind === "npz" ? `[${quoted(job.key ?? key ?? "arr_0")}]` : ""}`);
  if (job.storesParameters) {
    lines.push(`stored = json.loads(numpy.load(${name})["pghi_parameters"].item())`);
    keywords = `**(stored["transform"] | stored["values"] | dict(${keywords}))`;
  }
  lines.push(takesAudio(job) ? `audio = pghi.reconstruct(audio=values, ${keywords}).audio`
                             : `audio = pghi.invert(values, ${keywords})`);
  return lines.join("\n");
}
