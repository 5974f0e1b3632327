"use strict";

/** @typedef {(number | null)[]} Column */
/** @typedef {{ label: string, colour: string, values: Column, low?: Column, high?: Column, dashed?: boolean }} Trend */

/**
 * Adds a chart of lines, each with its band if it has one.
 * @param {HTMLElement} parent
 * @param {string} title
 * @param {{ label: string, values: number[] }} along The horizontal axis.
 * @param {Trend[]} trends
 * @param {boolean} [fromZero]
 */
function addTrendChart(parent, title, along, trends, fromZero = false) {
  const figure = parent.appendChild(document.createElement("figure"));
  figure.appendChild(document.createElement("figcaption")).textContent = title;

  /** @type {import("uplot").Series[]} */
  const series = [{ label: along.label }];
  /** @type {import("uplot").Band[]} */
  const bands = [];
  /** @type {Column[]} */
  const lines = [];
  /** @type {import("uplot").Series} */
  const plain = { value: (_, value) => formatNumber(value, 4), points: { show: false } };
  for (const trend of trends) {
    series.push({ ...plain, label: trend.label, stroke: trend.colour, width: trend.dashed ? 1 : 2, dash: trend.dashed ? [6, 4] : [] });
    lines.push(trend.values);
    if (!trend.low || !trend.high) continue;
    bands.push({ series: [series.length + 1, series.length], fill: `${trend.colour}30` });
    series.push(...["5 %", "95 %"].map((label) => ({ ...plain, label, stroke: `${trend.colour}50`, width: 0.5 })));
    lines.push(trend.low, trend.high);
  }

  const size = () => ({ width: Math.max(280, figure.clientWidth), height: 230 });
  const chart = new uPlot({
    ...size(),
    series,
    bands,
    scales: { x: { time: false }, y: fromZero ? { range: (_, __, most) => [0, 1.1 * (most || 1)] } : {} },
    axes: [{ label: along.label, labelSize: 18, size: 34 }, { size: 68, values: (_, ticks) => ticks.map((tick) => formatNumber(tick, 6)) }],
  }, [along.values, ...lines], figure);
  new ResizeObserver(() => chart.setSize(size())).observe(figure);
}
