// Sends a job to the server that this page came from.
//
// A job is {file, config, options}: two files, of which the second may be missing, and the
// parameters of the query.

export class CallError extends Error {
  constructor(message, { code, field, fix } = {}) {
    super(message);
    Object.assign(this, { code, field, fix });
  }
}

export function urlOf(route, options) {
  return new URL(`v1/${route}?${new URLSearchParams(options)}`, location.href).href;
}

// Unlike fetch, XMLHttpRequest tells how far an upload has come.
function attempt(url, body, headers, { signal, onProgress }) {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const request = new XMLHttpRequest();
    request.open("POST", url);
    request.responseType = "arraybuffer";
    for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
    request.upload.onprogress = (event) => onProgress("sending", event.loaded / event.total);
    request.upload.onload = () => onProgress("working");
    request.onprogress = (event) => onProgress("receiving", event.loaded / event.total);
    request.onload = () => resolve(request);
    request.onabort = () => reject(signal.reason);
    request.onerror = () => reject(new CallError(
      "The server cannot be reached, or went away. Check that it is running, and try again."));
    signal.addEventListener("abort", () => request.abort());
    request.send(body);
  });
}

function pause(seconds, signal) {
  return new Promise((resolve, reject) => {
    setTimeout(resolve, 1000 * seconds);
    signal.addEventListener("abort", () => reject(signal.reason));
  });
}

function errorOf(reply) {
  try {
    const error = JSON.parse(new TextDecoder().decode(reply.response));
    if (error.message) return new CallError(error.message, error);
  } catch {
    // A proxy's own errors are no JSON.
  }
  return new CallError(`The answer was ${reply.status} ${reply.statusText}. Try again.`);
}

// Resolves to {bytes, report, warnings}. It waits for a busy server, and keeps its turn there.
export async function call(route, { file, config, options }, { token, signal, onProgress }) {
  // No header can hold such a token.
  if (/[^ -~]/.test(token)) throw new CallError("", { code: "unauthenticated" });
  const body = new FormData();
  body.append("file", file, "input");
  if (config) body.append("config", config, "config");
  const id = crypto.getRandomValues(new Uint32Array(2)).join("");
  const headers = { "X-Request-Id": `page-${id}` };
  if (token) headers.Authorization = `Bearer ${token}`;
  for (;;) {
    onProgress("sending", 0);
    const reply = await attempt(urlOf(route, options), body, headers, { signal, onProgress });
    const header = (name) => reply.getResponseHeader(name);
    if (reply.status === 200) {
      return {
        bytes: reply.response,
        report: JSON.parse(header("Pghi-Report")),
        warnings: JSON.parse(header("Pghi-Warnings")),
      };
    }
    if (reply.status !== 429 || !(header("Retry-After") > 0)) throw errorOf(reply);
    onProgress("waiting for the busy server");
    await pause(header("Retry-After"), signal);
  }
}

// Resolves to whether a token is needed, and to a function that gives an option's choices.
export async function describeServer() {
  const api = await (await fetch("openapi.json")).json();
  const { parameters } = api.paths["/v1/invert"].post;
  return {
    needsToken: "security" in api,
    choicesOf: (option) => parameters.find(({ name }) => name === option).schema.enum,
  };
}
