"use strict";

/** @typedef {{ low: number, high: number, ramp: number[][] }} Scale A colour scale over natural logarithms. */

// Lightness rises steadily along each ramp, or away from its middle, so that all three read under colour blindness.
const RAMPS = {
  value: [
    [68, 1, 84],
    [70, 50, 126],
    [54, 92, 141],
    [39, 127, 142],
    [31, 161, 135],
    [74, 193, 109],
    [160, 218, 57],
    [253, 231, 37],
  ],
  doubt: [
    [252, 247, 232],
    [246, 205, 140],
    [226, 140, 84],
    [176, 76, 76],
    [100, 36, 78],
    [30, 16, 48],
  ],
  ratio: [
    [28, 72, 140],
    [96, 156, 204],
    [245, 245, 242],
    [232, 150, 72],
    [150, 62, 16],
  ],
};
const CORE_GREY = [205, 211, 219];

/**
 * Writes a value's red, green, blue and alpha. It runs for every pixel of a live picture, so it makes no arrays.
 * @param {Uint8ClampedArray} channels
 * @param {number} start
 * @param {Scale} scale
 * @param {number} value
 */
function paintPixel(channels, start, { low, high, ramp }, value) {
  const place = Math.min(1, Math.max(0, (value - low) / (high - low) || 0)) * (ramp.length - 1);
  const index = Math.min(ramp.length - 2, Math.floor(place));
  for (let i = 0; i < 3; i++)
    channels[start + i] =
      value === -Infinity ? CORE_GREY[i] : ramp[index][i] + (place - index) * (ramp[index + 1][i] - ramp[index][i]);
  channels[start + 3] = 255;
}

/**
 * A third of an image's values. Those beside a core are left out: they may be in it, so they are low and unsure.
 * @param {Float32Array} image Square, if it has a core.
 */
function sampleLiquid(image) {
  const across = Math.sqrt(image.length);
  const steps = [1, -1, across, -across];
  const sampled = [...image.keys()].filter((i) => (i % 3 === 0 || i < 100) && Number.isFinite(image[i]));
  const clear = sampled.filter((i) => steps.every((step) => image[i + step] !== -Infinity));
  return (clear.length > 0 ? clear : sampled).map((i) => image[i]);
}

/**
 * One scale for a whole run. The rarest values are clipped, so that a few pixels can't flatten the rest.
 * @param {Float32Array[]} images
 * @param {number[][]} ramp
 * @returns {Scale}
 */
function steadyScale(images, ramp) {
  const values = Float32Array.from(images.flatMap(sampleLiquid)).sort();
  const low = values[Math.floor(0.002 * values.length)];
  const high = values[Math.floor(0.998 * values.length)];
  if (ramp !== RAMPS.ratio) return { low: low - 1e-4, high: high + 1e-4, ramp };
  const reach = Math.max(-low, high, 1e-3);
  return { low: -reach, high: reach, ramp };
}

/**
 * @param {number | null} value
 * @param {number} [digits]
 */
function formatNumber(value, digits = 3) {
  if (value === null) return "–";
  const size = Math.abs(value);
  return size !== 0 && (size < 1e-4 || size >= 1e7)
    ? value.toExponential(digits - 1)
    : String(Number(value.toPrecision(digits)));
}
