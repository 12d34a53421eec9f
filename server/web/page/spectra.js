// Makes pictures for plot.js, from the input's array and from a result's sound.
//
// A picture is {seconds, axis, range, column}. column(x) takes a time from 0 to 1, and returns a
// function that gives the level at a height from 0 to 1. `range` is how far below the highest level
// the colours reach. An axis is {title, ticks, placeOf, valueAt}.

import { roundTicks } from "./plot.js";

const RANGE_DB = 80;
const decibels = (magnitude) => 20 * Math.log10(Math.max(magnitude, 1e-30));

function evenAxis(title, top) {
  return { title, ticks: roundTicks(top, 5), placeOf: (v) => v / top, valueAt: (y) => y * top };
}

// Each is a pair of functions, from kHz to its own unit and back.
const SLANEY_STEP = Math.log(6.4) / 1.8;
const SLANEY = [(f) => (f < 1 ? f : 1 + Math.log(f) / SLANEY_STEP),
                (m) => (m < 1 ? m : Math.exp((m - 1) * SLANEY_STEP))];
const HTK = [(f) => Math.log1p(f / 0.7), (m) => 0.7 * Math.expm1(m)];

function melAxis({ mel_scale, mel_min_hz, mel_max_hz }) {
  const [toMel, fromMel] = mel_scale === "slaney" ? SLANEY : HTK;
  const [low, high] = [toMel(mel_min_hz / 1000), toMel(mel_max_hz / 1000)];
  const placeOf = (kHz) => (toMel(kHz) - low) / (high - low);
  return {
    title: "kHz",
    ticks: [0, 0.5, 1, 2, 4, 8, 16, 32].filter((kHz) => placeOf(kHz) >= 0 && placeOf(kHz) <= 1),
    placeOf,
    valueAt: (y) => fromMel(low + y * (high - low)),
  };
}

function octaveAxis({ cqt_min_hz, cqt_bins, bins_per_octave }) {
  const valueAt = (y) => (cqt_min_hz / 1000) * 2 ** ((y * cqt_bins - 0.5) / bins_per_octave);
  const placeOf = (kHz) => Math.log(kHz / valueAt(0)) / Math.log(valueAt(1) / valueAt(0));
  const ticks = [0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20];
  return {
    title: "kHz",
    ticks: ticks.filter((kHz) => placeOf(kHz) >= 0 && placeOf(kHz) <= 1),
    placeOf,
    valueAt,
  };
}

// The frequencies of the input's rows, or nothing if they are not simply rising.
function axisOfRows({ transform, values }) {
  if (values.mfcc || values.stack > 1 || values.scale === "riffusion") return undefined;
  if (transform.cqt) return octaveAxis(transform);
  if (values.mel_bands) return values.mel_max_hz ? melAxis(values) : undefined;
  if (["two-sided", "centered"].includes(transform.bins)) return undefined;
  const share = transform.bins === "cropped" ? transform.bin_count / transform.fft_size : 0.5;
  return evenAxis("kHz", (share * transform.sample_rate) / 1000);
}

const secondsOf = (report) => report.samples / report.transform.sample_rate;

export function pictureOfArray({ shape, strides, complex, at }, report) {
  const { layout } = report.transform;
  const last = shape.length - (layout.endsWith("channels") ? 2 : 1);
  const [rowAxis, timeAxis] = layout.startsWith("frames") ? [last, last - 1] : [last - 1, last];
  const offset = (axis, share) =>
    strides[axis] * Math.min(shape[axis] - 1, Math.floor(share * shape[axis]));
  const { scale, power, stored_range, mean, std, mfcc } = report.values;
  const logarithm = complex ? decibels : {
    magnitude: decibels,
    power: (value) => decibels(value) / 2,
    db: (value) => value,
    log: (value) => (value * decibels(Math.E)) / power,
    log10: (value) => (value * 20) / power,
  }[stored_range || mean || std || mfcc ? undefined : scale];
  // Values on any other scale are drawn as they are.
  const level = logarithm ?? ((value) => value);
  return {
    seconds: secondsOf(report),
    axis: axisOfRows(report) ?? evenAxis("row", shape[rowAxis]),
    range: logarithm ? RANGE_DB : Infinity,
    column: (x) => (y) => level(at(offset(timeAxis, x) + offset(rowAxis, y))),
  };
}

// Returns the real and the imaginary parts. The length is a power of two.
function fourier(samples) {
  const size = samples.length;
  if (size === 1) return [samples, [0]];
  const [evenRe, evenIm] = fourier(samples.filter((_, n) => n % 2 === 0));
  const [oddRe, oddIm] = fourier(samples.filter((_, n) => n % 2 === 1));
  const [re, im] = [Array(size), Array(size)];
  for (let k = 0; k < size / 2; ++k) {
    const [cos, sin] = [Math.cos((2 * Math.PI * k) / size), Math.sin((2 * Math.PI * k) / size)];
    const [a, b] = [cos * oddRe[k] + sin * oddIm[k], cos * oddIm[k] - sin * oddRe[k]];
    [re[k], im[k]] = [evenRe[k] + a, evenIm[k] + b];
    [re[k + size / 2], im[k + size / 2]] = [evenRe[k] - a, evenIm[k] - b];
  }
  return [re, im];
}

// It has the input's axis of frequencies, if that has one, and a Hann window of about 50 ms.
export function pictureOfSound(sampleAt, report) {
  const rate = report.transform.sample_rate;
  const size = 2 ** Math.min(12, Math.max(6, Math.round(Math.log2(0.05 * rate))));
  const axis = axisOfRows(report) ?? evenAxis("kHz", rate / 2000);
  const column = (x) => {
    const first = Math.round(x * report.samples) - size / 2;
    const [re, im] = fourier(Array.from(
      { length: size }, (_, n) => sampleAt(first + n) * Math.sin((Math.PI * n) / size) ** 2));
    return (y) => {
      const bin = Math.round((1000 * axis.valueAt(y) * size) / rate);
      return decibels(Math.hypot(re[bin], im[bin]));
    };
  };
  return { seconds: secondsOf(report), axis, range: RANGE_DB, column };
}
