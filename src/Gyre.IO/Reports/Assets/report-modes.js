"use strict";

/** @typedef {{ starts: number, rugged: boolean, weights: number[], misfits: number[] }} ModeSummary */

/**
 * Shows the heaviest of a frame's modes side by side, on one scale.
 * @param {ModeSummary} modes
 * @param {PackedImage[]} pictures
 * @param {RigShape} rig
 */
function showModes(modes, pictures, rig) {
  const images = pictures.map(unpackImage);
  const scale = steadyScale(images, RAMPS.value);
  const count = modes.rugged
    ? "More fields than can be listed explain these readings, so the weights are rough."
    : `${modes.weights.length} distinct fields explain these readings.`;
  element("modes").hidden = false;
  element("modes-key").textContent =
    `${count} The picture above is their weighted mean, and its uncertainty spans them. ` +
    "Each picture here is the likeliest field of one mode.";
  element("mode-pictures").replaceChildren(
    ...images.map((image, i) => {
      const canvas = document.createElement("canvas");
      drawField(canvas, rig, image, scale);
      const weight = formatNumber(100 * modes.weights[i], 2);
      const caption = `Mode ${i + 1}: weight ${weight} %, misfit ${formatNumber(modes.misfits[i], 2)}`;
      return make("figure", "", make("figcaption", "", caption), canvas);
    }),
  );
}
