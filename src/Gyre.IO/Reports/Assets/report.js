"use strict";

/**
 * @typedef {object} ReportData
 * @property {Summary} summary
 * @property {RigShape} rig
 * @property {Solids | null} segments
 * @property {PackedImage[]} modes The peaks of the heaviest, if there are several.
 * @property {number} misfitLimit
 * @property {number[][]} untrusted The first and last frame of each untrusted stretch.
 * @property {IndexDefinition[]} indices
 * @property {string} table Rows of frames.csv.
 * @property {string} alarms Rows of alarms.csv.
 * @property {Picture[]} images
 */

const MOST_THUMBNAILS = 52;

/**
 * Which pictures the strip shows: one of every few, and an untrusted one wherever those few have any.
 * @param {Picture[]} images
 */
function chooseThumbnails(images) {
  const stride = Math.ceil(images.length / MOST_THUMBNAILS);
  return Array.from({ length: Math.ceil(images.length / stride) }, (_, group) => {
    const few = images.slice(group * stride, (group + 1) * stride);
    const untrusted = few.findIndex((image) => image.trusted === false);
    return group * stride + Math.max(0, untrusted);
  });
}

/**
 * @param {RigShape} rig
 * @param {Picture} picture
 * @param {Float32Array} image
 * @param {Scale} scale
 */
function makeThumbnail(rig, picture, image, scale) {
  const canvas = document.createElement("canvas");
  drawThumbnail(canvas, rig, picture, image, scale);
  if (picture.trusted !== false) return make("button", "", canvas, String(picture.frame));
  return Object.assign(make("button", "untrusted", canvas, `▲ ${picture.frame}`), { title: "Untrusted" });
}

/**
 * The picture nearest to the frame that the address asks for, or −1 if it asks for none. The page says if it is
 * another frame's.
 * @param {Picture[]} images
 */
function findLinked(images) {
  const asked = /^#frame=(\d{1,15})$/.exec(location.hash)?.[1];
  element("linked").hidden = true;
  if (asked === undefined) return -1;
  const distances = images.map((image) => Math.abs(image.frame - Number(asked)));
  const nearest = distances.indexOf(Math.min(...distances));
  element("linked").hidden = distances[nearest] === 0;
  element("linked").textContent =
    `This report has no picture of frame ${asked}. The nearest that it has is of frame ${images[nearest].frame}.`;
  return nearest;
}

/** @param {ReportData} data */
function showPictures(data) {
  const unit = data.summary.conductivity_unit;
  const means = data.images.map((image) => unpackImage(image.mean));
  const sds = data.images.map((image) => unpackImage(image.sd));
  const sdScale = steadyScale(sds, RAMPS.doubt);
  const position = /** @type {HTMLInputElement} */ (element("position"));
  const choice = /** @type {HTMLSelectElement} */ (element("view"));

  const views = viewsOf(means, unit);
  let shown = means;
  let scale = sdScale;

  /** @param {number} index */
  function show(index) {
    position.valueAsNumber = index;
    const { frame, seconds, trusted } = data.images[index];
    const untrusted = trusted === false;
    element("now").textContent = `Frame ${frame}, ${formatNumber(seconds, 5)} s${untrusted ? ": untrusted" : ""}`;
    element("pictures").classList.toggle("untrusted", untrusted);
    drawPicture(canvasElement("mean"), data.rig, data.images[index], shown[index], scale, { untrusted });
    drawPicture(canvasElement("sd"), data.rig, data.images[index], sds[index], sdScale, { untrusted });
    for (const button of element("strip").querySelectorAll("button"))
      button.ariaCurrent = String(button.value === String(index));
  }

  function changeView() {
    const view = views[choice.value];
    shown = means.map(view.of);
    scale = steadyScale(shown, view.ramp);
    element("mean-title").textContent = view.title;
    const thumbnails = chooseThumbnails(data.images).map((index) => {
      const button = makeThumbnail(data.rig, data.images[index], shown[index], scale);
      return Object.assign(button, { value: String(index), onclick: () => show(index) });
    });
    element("strip").replaceChildren(...thumbnails);
    show(position.valueAsNumber);
  }

  let timer = 0;
  function togglePlay() {
    clearInterval(timer);
    const showNext = () => show((position.valueAsNumber + 1) % means.length);
    timer = timer ? 0 : setInterval(showNext, means.length > 100 ? 70 : 180);
    element("play").textContent = timer ? "Pause" : "Play";
  }

  /** Returns whether the address asks for a frame. */
  function followLink() {
    const linked = findLinked(data.images);
    if (linked < 0) return false;
    if (timer) togglePlay();
    show(linked);
    return true;
  }

  /** @param {MouseEvent} event */
  function readPixel(event) {
    const [x, y] = pointedAt(event);
    const [mean, sd] = [means, sds].map((images) => Math.exp(valueAt(images[position.valueAsNumber], x, y)));
    const [across, up] = [x, y].map((value) => formatNumber(value * data.rig.halfWidthMetres, 2));
    if (!Number.isNaN(mean))
      element("pointer").textContent =
        `At x = ${across} m, y = ${up} m: ${formatNumber(mean)} ± ${formatNumber(sd, 2)} (${unit})`;
  }

  /** @param {MouseEvent} event */
  function readVoxel(event) {
    const now = position.valueAsNumber;
    const found = pointedInVolume(event, data.rig, means[now], data.images[now].mean.across);
    if (found === null) return;
    const [mean, sd] = [means, sds].map((images) => Math.exp(images[now][found.index]));
    const [x, y, z] = found.metres.map((value) => formatNumber(value, 3));
    const what = data.images[now].core ? ", the liquid" : "";
    if (!Number.isNaN(mean))
      element("pointer").textContent =
        `At x = ${x} m, y = ${y} m, z = ${z} m${what}: ${formatNumber(mean)} ± ${formatNumber(sd, 2)} (${unit})`;
  }

  if (data.rig.volume) {
    element("volume-key").textContent = volumeKey(data.rig.volume, Boolean(data.images[0].core));
    element("pointer").textContent = "Point at a picture to read its value.";
  }
  element("sd-title").textContent =
    `Uncertainty: one standard deviation (${unit})${data.summary.settings.prior.core ? "; the core is grey" : ""}`;
  position.max = String(means.length - 1);
  position.oninput = () => show(position.valueAsNumber);
  choice.onchange = changeView;
  addEventListener("hashchange", followLink);
  element("play").onclick = togglePlay;
  element("mean").onmousemove = element("sd").onmousemove = data.rig.volume ? readVoxel : readPixel;
  changeView();
  if (data.segments !== null) showSolids(data.segments, data.rig);
  if (means.length === 1) {
    for (const id of ["play", "position", "view", "history"]) element(id).hidden = true;
    followLink();
    return;
  }

  drawTravel(data, means);
  if (!followLink() && !matchMedia("(prefers-reduced-motion: reduce)").matches) togglePlay();
  for (const id of ["position", "strip"]) element(id).onpointerdown = () => timer && togglePlay();
}

{
  /** @type {ReportData} */
  const data = JSON.parse(element("data").textContent ?? "");
  const columns = readColumns(data.table);
  if (data.summary.trust.verdict === "untrusted") {
    data.untrusted = [[0, Number.MAX_SAFE_INTEGER]];
    for (const image of data.images) image.trusted = false;
  }
  showSummary(data.summary);
  showVerdict(data.summary, "trusted" in columns);
  if (data.images.length > 0) showPictures(data);
  else element("pictures").hidden = true;
  if (data.summary.modes && data.modes.length > 0) showModes(data.summary.modes, data.modes, data.rig);
  element("alarms-section").hidden = showAlarmLog(element("alarm-log"), data.alarms) === 0;
  showTrends(data, columns);
}
