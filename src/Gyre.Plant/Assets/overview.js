"use strict";

/** @typedef {SensorStatus & { node: string | null }} PlacedSensor */

/**
 * @param {PlacedSensor} sensor
 * @returns {HTMLElement[][]} The contents of each cell after the name.
 */
function describeSensor(sensor) {
  const raised = sensor.alarms.filter((alarm) => alarm.raised);
  const isDown = sensor.phase === "failed";
  const texts = [
    sensor.age_s === null ? "" : `${formatDuration(sensor.age_s)} ago`,
    sensor.lag_s === null ? "" : `${formatNumber(1000 * sensor.lag_s, 2)} ms`,
    sensor.frame === null ? "" : `${sensor.counts.filtered} (${sensor.counts.gaps})`,
    sensor.node ?? "",
    sensor.problems.join(" "),
  ];
  return [
    [make("span", isDown ? "tile caution" : "", isDown ? "not running" : sensor.phase)],
    raised.length > 0 ? raised.map(alarmTile) : [make("span", "quiet", sensor.frame === null || isDown ? "unknown" : "none")],
    ...texts.map((text) => [make("span", "", text)]),
  ];
}

keepDoing(1000, async () => {
  /** @type {{ node: string | null, nodes: string[], sensors: PlacedSensor[] }} */
  const { node, nodes, sensors } = JSON.parse(await fetchText("api/plant"));
  const table = /** @type {HTMLTableElement} */ (element("sensors"));

  // Rows keep their places and their links, so that a click never misses.
  if ([...table.querySelectorAll("a")].map((link) => link.text).join("/") !== sensors.map((sensor) => sensor.name).join("/")) {
    fillTable(table, ["Sensor", "State", "Alarms", "Last frame", "Lag", "Frames (missing)", "Node", "Problems"], sensors.map(({ name }) =>
      [Object.assign(document.createElement("a"), { href: `sensor/${encodeURIComponent(name)}/`, text: name }), ...Array(7).fill("")]));
  }
  sensors.forEach((sensor, row) => describeSensor(sensor).forEach((contents, i) => showChanged(table.rows[row + 1].cells[i + 1], contents)));

  const alarmed = sensors.filter((sensor) => sensor.alarms.some((alarm) => alarm.raised)).length;
  const down = sensors.filter((sensor) => sensor.phase === "failed").length;
  document.body.classList.remove("lost");
  document.title = `${alarmed > 0 ? "▲ " : ""}Gyre plant`;
  element("age").textContent = `${sensors.length} sensors: ${alarmed} in alarm, ${down} not running`;
  element("age").className = alarmed > 0 ? "tile raised" : down > 0 ? "tile caution" : "tile";
  element("nodes").textContent = node === null ? "This node has not joined the cluster." : `Nodes: ${nodes.map((each) => (each === node ? `${each} (this one)` : each)).join(", ")}`;
}, () => showLost(element("age")));
