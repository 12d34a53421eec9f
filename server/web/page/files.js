// Reads arrays and sound, only to draw them. The server is the judge of what a file holds.

const textOf = (bytes, begin, count) =>
  new TextDecoder("latin1").decode(bytes.slice(begin, begin + count));

function halfFloat(bits) {
  const exponent = (bits >> 10) & 31;
  const size = ((bits & 1023) + (exponent ? 1024 : 0)) * 2 ** (Math.max(exponent, 1) - 25);
  return (bits >> 15 ? -1 : 1) * (exponent === 31 ? Infinity : size);
}

// `type` is NumPy's, such as "<f4". Of a complex value, the result is the magnitude.
function elementReader(view, type) {
  const little = type[0] !== ">";
  const size = Number(type.slice(2));
  if (type[1] === "c") {
    const part = elementReader(view, `${type[0]}f${size / 2}`);
    return (index) => Math.hypot(part(2 * index), part(2 * index + 1));
  }
  if (type.endsWith("f2")) return (index) => halfFloat(view.getUint16(2 * index, little));
  const kind = { f: "Float", i: "Int", u: "Uint", b: "Uint" }[type[1]];
  const method = `get${size === 8 && kind !== "Float" ? "Big" : ""}${kind}${8 * size}`;
  return (index) => Number(view[method](size * index, little));
}

// Returns {shape, strides, complex, at}, where at(index) is an element in the order of storage.
export function readNpy(bytes) {
  const view = new DataView(bytes);
  const start = view.getUint8(6) === 1 ? 10 + view.getUint16(8, true)
                                       : 12 + view.getUint32(8, true);
  const header = textOf(bytes, 0, start);
  const type = header.match(/descr.: *.([<>|=]\w+)/)[1];
  const shape = (header.match(/shape.: *\((.*?)\)/)[1].match(/\d+/g) ?? []).map(Number);
  const fortran = /fortran_order.: *True/.test(header);
  const strides = shape.map((_, axis) =>
    (fortran ? shape.slice(0, axis) : shape.slice(axis + 1)).reduce((a, b) => a * b, 1));
  const at = elementReader(new DataView(bytes, start), type);
  return { shape, strides, complex: type[1] === "c", at };
}

// Resolves to the array as complex values, if a recipe says that an axis holds their two parts.
export async function withPlanesJoined(array, config) {
  const fromEnd = (await config?.text())?.match(/"planes_axis": *(-[13])/)?.[1];
  if (!fromEnd || array.complex) return array;
  const axis = array.shape.length + Number(fromEnd);
  const without = (list) => list.filter((_, index) => index !== axis);
  const at = (index) => Math.hypot(array.at(index), array.at(index + array.strides[axis]));
  return { shape: without(array.shape), strides: without(array.strides), complex: true, at };
}

// For each member of a zip archive, a function that resolves to its bytes.
function membersOf(bytes) {
  const view = new DataView(bytes);
  const short = (at) => view.getUint16(at, true);
  const long = (at) => view.getUint32(at, true);
  let end = bytes.byteLength - 22;
  while (long(end) !== 0x06054b50) --end;
  const members = new Map();
  for (let entry = long(end + 16); long(entry) === 0x02014b50;) {
    const name = new TextDecoder().decode(bytes.slice(entry + 46, entry + 46 + short(entry + 28)));
    const local = long(entry + 42);
    const begin = local + 30 + short(local + 26) + short(local + 28);
    const stored = new Blob([new Uint8Array(bytes, begin, long(entry + 20))]).stream();
    const packed = short(entry + 10) !== 0;
    members.set(name.replace(/\.npy$/, ""), () =>
      new Response(packed ? stored.pipeThrough(new DecompressionStream("deflate-raw")) : stored)
        .arrayBuffer());
    entry += 46 + short(entry + 28) + short(entry + 30) + short(entry + 32);
  }
  return members;
}

// Resolves to "npy", "npz" or "audio".
export async function kindOf(file) {
  const head = textOf(await file.slice(0, 6).arrayBuffer(), 0, 6);
  return head.endsWith("NUMPY") ? "npy" : head.startsWith("PK") ? "npz" : "audio";
}

// Resolves to {array, key, storesParameters}. Without a key, it takes the first matrix.
export async function readNpz(file, wanted) {
  const members = membersOf(await file.arrayBuffer());
  for (const [key, read] of members) {
    if (wanted && key !== wanted) continue;
    const array = readNpy(await read());
    if (array.shape.length > 1 || wanted || members.size === 1) {
      return { array, key, storesParameters: members.has("pghi_parameters") };
    }
  }
  return {};
}

// For a WAV file of floats, as the server writes one. Returns a function from an index to the first
// channel's sample.
export function readWav(bytes, channels) {
  const view = new DataView(bytes);
  let chunk = 12;
  while (textOf(bytes, chunk, 4) !== "data") chunk += 8 + view.getUint32(chunk + 4, true);
  const count = view.getUint32(chunk + 4, true) / 4 / channels;
  return (index) =>
    index >= 0 && index < count ? view.getFloat32(chunk + 8 + 4 * channels * index, true) : 0;
}
