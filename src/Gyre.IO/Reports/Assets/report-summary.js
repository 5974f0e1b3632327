"use strict";

/**
 * @typedef {object} Summary
 * @property {string} version
 * @property {string} recording
 * @property {string | null} reference
 * @property {Trust & { untrusted_frames: number }} trust
 * @property {number} frames
 * @property {number} seconds
 * @property {number} seed
 * @property {boolean} smoothed
 * @property {number | null} forecast_s
 * @property {number | null} log_evidence
 * @property {string} conductivity_unit
 * @property {string[]} warnings
 * @property {Record<string, Record<string, unknown>>} settings
 * @property {{ acceptance: number, effective_sample_size: number, r_hat: number | null }} [mcmc]
 * @property {ModeSummary} [modes]
 */

/** @param {string} path */
const fileName = (path) => path.split(/[\\/]/).filter(Boolean).pop();

/** @param {Summary} summary */
function describeRun(summary) {
  const { solver, filter, dynamics } = summary.settings;
  const kind = (summary.modes?.weights.length ?? 0) > 1 ? "particle" : filter.kind;
  const solverName = solver.kind === "elements" ? `${solver.resolution} element` : solver.kind;
  return [
    `${summary.frames} frame${summary.frames === 1 ? "" : "s"} in ${formatNumber(summary.seconds)} s`,
    `${solverName} solver, its own error ${solver.model_error ? "counted" : "ignored"}`,
    summary.mcmc ? "Markov chain Monte Carlo" : `${kind} filter${summary.smoothed ? ", smoothed" : ""}`,
    ...(summary.frames > 1 ? [`dynamics: ${dynamics.kind}`] : []),
    `seed ${summary.seed}`,
    `Gyre ${summary.version}`,
  ].join(" · ");
}

/**
 * What the results rest on, besides the readings.
 * @param {Summary} summary
 */
function describeBasis({ reference, settings: { prior } }) {
  const calibration =
    reference === null
      ? "There was no reference, so unequal gains in the channels are not corrected, and can show as features."
      : `The channels were calibrated by the reference ${fileName(reference)}.`;
  const spread =
    "least_log_sd" in prior
      ? `its s.d. follows the frames, and is at least ${prior.least_log_sd} in log-conductivity`
      : `its s.d. is ${prior.log_sd} in log-conductivity`;
  return `${calibration} The prior is ${prior.kind}; ${spread}.`;
}

/**
 * @param {Summary} summary
 * @param {boolean} hasVerdicts Whether frames.csv has the column "trusted".
 */
function showVerdict({ trust, frames }, hasVerdicts) {
  const marked = hasVerdicts
    ? "They are marked in red."
    : "This frames.csv was begun without verdicts, so only those that failed or misfit are marked in red.";
  const [headline, meaning] = {
    trusted: ["Trusted.", "Gyre's checks found no reason to doubt the intervals."],
    "partly trusted": [
      "▲ Partly trusted.",
      `Do not rely on ${trust.untrusted_frames} of the ${frames} frames. ${marked}`,
    ],
    untrusted: ["▲ Untrusted.", "Do not rely on the pictures, the numbers or the intervals on this page."],
  }[trust.verdict];
  element("trust").replaceChildren(...verdictParts(headline, meaning, trust.reasons));
  element("trust").classList.toggle("untrusted", trust.verdict !== "trusted");
}

/** @param {Summary["settings"]} settings */
function asToml(settings) {
  /** @type {(heading: string, keys: object) => string} */
  const table = (heading, keys) =>
    [heading, ...Object.entries(keys).map(([key, value]) => `${key} = ${JSON.stringify(value)}`)].join("\n");
  const tables = Object.entries(settings).flatMap(([name, section]) =>
    Array.isArray(section) ? section.map((keys) => table(`[[${name}]]`, keys)) : table(`[${name}]`, section),
  );
  return tables.join("\n\n");
}

/** @param {Summary} summary */
function showSummary(summary) {
  element("title").textContent = `Gyre: ${fileName(summary.recording)}`;
  const caveat = summary.trust.verdict === "trusted" ? "" : ` (${summary.trust.verdict})`;
  document.title = element("title").textContent + caveat;
  element("facts").textContent = describeRun(summary);
  element("basis").textContent = describeBasis(summary);
  element("warnings").append(...summary.warnings.map((warning) => make("li", "", warning)));
  element("settings").textContent = asToml(summary.settings);
}
