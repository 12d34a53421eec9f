// The form, and the steps of a job. Whatever comes from a file or the server is set as text.

import { CallError, call, describeServer } from "./calls.js";
import { kindOf, readNpy, readNpz, readWav, withPlanesJoined } from "./files.js";
import { commandLine, curlLine, pythonLines } from "./lines.js";
import { plot } from "./plot.js";
import { pictureOfArray, pictureOfSound } from "./spectra.js";

const EXAMPLE = { name: "example.npy", preset: "speecht5" };
const GRIFFIN_LIM = { init: "random", iterations: 32 };

const $ = (selector) => document.querySelector(selector);
const form = $("#job");
let running;  // The AbortController of the job that is under way.

function setFile(input, file) {
  const list = new DataTransfer();
  if (file) list.items.add(file);
  input.files = list.files;
  input.dispatchEvent(new Event("change"));
}

// On a phone the error is then out of sight, so the field gets a bubble with the advice.
function pointAt(input, advice) {
  $("#settings").open ||= $("#settings").contains(input);
  input.focus();
  input.setCustomValidity(advice);
  input.reportValidity();
}

function showError(error) {
  const field = error.field?.split(".").at(-1);
  $("#error").textContent =
    error instanceof CallError ? error.message : `That did not work (${error.message}). Try again.`;
  $("#error").scrollIntoView({ block: "nearest" });
  if (error.code === "out_of_range") {
    $("#error").append(". This page sends a job whole, but the command and Python stream it.");
  } else if (error.code === "unauthenticated") {
    $("#error").textContent = $("#token").value
      ? "The server does not take this token. Enter another."
      : "This server needs a token. Enter one.";
    $("#token-row").hidden = false;
    $("#token").focus();
  } else if (field && form.elements.namedItem(field) instanceof HTMLElement) {
    pointAt(form.elements[field], error.fix ?? error.message);
  }
}

function showProgress(text, fraction) {
  $("#status").textContent = text;
  if (Number.isFinite(fraction)) $("#progress").value = fraction;
  else $("#progress").removeAttribute("value");
}

function setRunning(controller) {
  running = controller;
  if (!running && document.activeElement === $("#cancel")) $("#start").focus();
  $("#cancel").hidden = $("#progress").hidden = !running;
}

// A picture that cannot be drawn is no reason to withhold the sound.
function showPanel(id, caption, sound, makePicture) {
  const [audio, canvas] = [$(`#${id} audio`), $(`#${id} canvas`)];
  URL.revokeObjectURL(audio.src);
  audio.hidden = !sound;
  if (sound) audio.src = URL.createObjectURL(sound);
  $(`#${id}`).hidden = canvas.hidden = false;
  try {
    plot(canvas, makePicture());
  } catch {
    canvas.hidden = true;
    caption += "; it cannot be drawn";
  }
  $(`#${id} span`).textContent = caption;
}

function showSound(id, { bytes, report }) {
  const error = report.spectral_convergence_db?.toFixed(1).replace("-", "\u2212");
  const time = `${Math.ceil(1000 * report.seconds.total).toLocaleString("en")} ms`;
  showPanel(id, error ? `Error ${error} dB, in ${time}` : `In ${time}`,
            new Blob([bytes], { type: "audio/wav" }),
            () => pictureOfSound(readWav(bytes, report.channels), report));
}

function showWarnings(warnings) {
  $("#warnings").append(...warnings.map((text) =>
    Object.assign(document.createElement("li"), { textContent: text })));
}

function showResult(job, result) {
  $("#results").hidden = false;
  $("#input").hidden = $("#theirs").hidden = true;
  $("#warnings").replaceChildren();
  showWarnings(result.warnings);
  showSound("ours", result);
  $("#download").href = $("#ours audio").src;
  $("#download").download = `${job.file.name.replace(/\.[^.]*$/, "")}-pghi.wav`;
  $("#curl pre").textContent = curlLine(job, !$("#token-row").hidden);
  $("#command pre").textContent = commandLine(job, result.report);
  $("#python pre").textContent = pythonLines(job);
}

async function readJob() {
  const [file] = $("#file").files;
  if (!file) throw new CallError("Choose a file first, or try the example.", { field: "file" });
  const options = Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== ""));
  const job = { file, config: $("#config").files[0], options, kind: await kindOf(file) };
  try {
    if (job.kind === "npy") job.array = readNpy(await file.arrayBuffer());
    if (job.kind === "npz") Object.assign(job, await readNpz(file, options.key));
    job.array &&= await withPlanesJoined(job.array, job.config);
  } catch {
    // The server will say what is wrong with it.
  }
  if (job.array?.shape.length === 1) options.input = "audio";
  return job;
}

async function run(signal) {
  const job = await readJob();
  const step = (title, route, options) => call(route, { ...job, options }, {
    token: $("#token").value.trim(),
    signal,
    onProgress: (what, fraction) => showProgress(`${title}: ${what}\u2026`, fraction),
  });
  const { quality, ...shared } = job.options;
  const ours = await step("pghi", "invert", job.options);
  showResult(job, ours);
  const recording = job.kind === "audio";
  const analysis = (recording || shared.input) && (await step("The input", "analyze", shared));
  const array = analysis ? readNpy(analysis.bytes) : job.array;
  showPanel("input", array ? `${job.file.name}, ${array.shape.join(" \u00d7 ")}` : job.file.name,
            recording ? job.file : undefined, () => pictureOfArray(array, ours.report));
  showSound("theirs", await step("Griffin-Lim", "invert", { ...shared, ...GRIFFIN_LIM }));
}

async function start() {
  running?.abort();
  const own = new AbortController();
  setRunning(own);
  $("#error").textContent = "";
  $("#results").hidden = true;
  for (const audio of document.querySelectorAll("audio")) audio.pause();
  let outcome = "Done.";
  try {
    await run(own.signal);
    $("#results-title").focus();
  } catch (error) {
    outcome = own.signal.aborted ? "Cancelled." : "";
    if (!own.signal.aborted) showError(error);
  }
  if (running !== own) return;
  setRunning(undefined);
  $("#status").textContent = outcome;
}

async function tryExample() {
  const reply = await fetch(EXAMPLE.name).catch(() => undefined);
  if (!reply?.ok) throw new CallError("The server cannot be reached. Check that it is running.");
  setFile($("#file"), new File([await reply.blob()], EXAMPLE.name));
  setFile($("#config"), undefined);
  for (const field of $("#settings").querySelectorAll("[name]")) field.value = "";
  await described;
  $("#preset").value = EXAMPLE.preset;
  $("#chosen").textContent = "The example is 80 mel bands of speech, as SpeechT5 makes them.";
  await start();
}

// Without HTTPS a page has no clipboard, except on localhost.
async function copy(line) {
  const [button, text] = [line.querySelector("button"), line.querySelector("pre")];
  getSelection().selectAllChildren(text);
  const copied = await navigator.clipboard?.writeText(text.textContent)
    .then(() => true, () => false);
  button.textContent = copied || document.execCommand("copy") ? "Copied" : "Selected";
  setTimeout(() => (button.textContent = "Copy"), 2000);
}

const described = describeServer().then(({ needsToken, choicesOf }) => {
  $("#token-row").hidden = !needsToken;
  for (const name of ["preset", "scale"]) {
    form.elements[name].append(...choicesOf(name).map((choice) => new Option(choice, choice)));
  }
}).catch(showError);

form.addEventListener("submit", (event) => {
  event.preventDefault();
  start();
});
for (const type of ["input", "change", "focusout"]) {
  form.addEventListener(type, () => {
    for (const input of form.elements) input.setCustomValidity("");
  }, { capture: true });
}
$("#cancel").addEventListener("click", () => running?.abort());
$("#example").addEventListener("click", () => tryExample().catch(showError));
// The example's preset must not pass to the user's own file unnoticed.
$("#file").addEventListener("change", () => {
  if ($("#chosen").textContent && $("#preset").value === EXAMPLE.preset) $("#preset").value = "";
  $("#chosen").textContent = "";
});
// A job takes a preset or a configuration, and not both.
$("#config").addEventListener("change", () => {
  $("#no-config").hidden = $("#config").files.length === 0;
  if (!$("#no-config").hidden) $("#preset").value = "";
});
$("#preset").addEventListener("change", () => {
  if ($("#preset").value) setFile($("#config"), undefined);
});
$("#no-config").addEventListener("click", () => {
  setFile($("#config"), undefined);
  $("#config").focus();
});
for (const line of document.querySelectorAll(".line")) {
  line.querySelector("button").addEventListener("click", () => copy(line));
}
for (const audio of document.querySelectorAll("audio")) {
  audio.addEventListener("play", () => {
    for (const other of document.querySelectorAll("audio")) if (other !== audio) other.pause();
  });
}
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    for (const file of type === "drop" ? event.dataTransfer.files : []) {
      setFile($(/\.(json|ya?ml)$/i.test(file.name) ? "#config" : "#file"), file);
    }
  });
}
