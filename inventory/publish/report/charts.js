"use strict";
// Users' text reaches the page only through textContent and attributes, never as markup.
const byId = (id) => document.getElementById(id);

function add(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function format(value) {
  if (value === undefined || Number.isNaN(value)) return "";
  if (value !== 0 && Math.abs(value) < 1e-5) return value.toExponential(1);
  const digits = Math.abs(value) >= 1000 || !value ? { maximumFractionDigits: 0 } : { minimumSignificantDigits: 4, maximumSignificantDigits: 4 };
  return value.toLocaleString("en", digits);
}

function legend(id, entries) {
  byId(id).replaceChildren();
  for (const [label, colour] of entries) {
    const entry = add(byId(id), "span");
    if (colour) add(entry, "i", { style: `background:${colour}` });
    entry.append(label);
  }
}

// Round values that enclose low and high, in about `count` steps.
function ticks(low, high, count) {
  const rough = (high - low) / count || 1;
  const step = [1, 2, 5, 10].map((m) => m * 10 ** Math.floor(Math.log10(rough))).find((s) => s >= rough);
  const first = Math.floor(low / step), last = Math.max(Math.ceil(high / step), first + 1);
  return Array.from({ length: last - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

// Parts stack above and below zero, under a line with its interval.
function chart(id, { years, year, shadeAfter, unit, series: [line, low, high], parts, colours }) {
  const svg = byId(id);
  if (!svg) return;
  const width = Math.min(Math.max(svg.clientWidth, 300), 560), height = 0.62 * width;
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  const areas = [], stacks = [years.map(() => 0), years.map(() => 0)];
  parts.forEach(([, values], n) => [Math.max, Math.min].forEach((side, s) => {
    const next = stacks[s].map((base, i) => base + side(values[i], 0));
    areas.push([stacks[s], next, colours[n]]);
    stacks[s] = next;
  }));
  const band = "rgba(0,0,0,.13)";
  // A site may have an interval in only some years. Each of those gets a bar.
  const bars = low?.includes(undefined) ? years.map((t, i) => [t, low[i], high[i]]).filter(([, end]) => end !== undefined) : [];
  if (low && !bars.length) areas.push([low, high, band]);
  const all = [0, ...line, ...bars.flatMap((bar) => bar.slice(1)), ...areas.flatMap(([from, to]) => [...from, ...to])];
  const levels = ticks(Math.min(...all), Math.max(...all), 5);
  const labels = levels.map((level) => level.toLocaleString("en", { maximumSignificantDigits: 6 }));
  const left = 12 + 7 * Math.max(...labels.map((label) => label.length)), right = width - 16, top = 24, bottom = height - 22;
  const x = (t) => left + (right - left) * (years.length > 1 ? (t - years[0]) / (years.length - 1) : 0.5);
  const y = (v) => bottom - (bottom - top) * (v - levels[0]) / (levels.at(-1) - levels[0]);
  const points = (values) => values.map((v, i) => `${x(years[i]).toFixed(1)},${y(v).toFixed(1)}`);

  if (shadeAfter >= years[0] && shadeAfter < years.at(-1)) {
    add(svg, "rect", { x: x(shadeAfter), y: top, width: right - x(shadeAfter), height: bottom - top, fill: "#faf5e6" });
  }
  add(svg, "text", { x: 0, y: 12 }, unit);
  levels.forEach((level, i) => {
    add(svg, "line", { x1: left, x2: right, y1: y(level), y2: y(level), stroke: level ? "#e4e4e4" : "#888" });
    add(svg, "text", { x: left - 6, y: y(level) + 4, "text-anchor": "end" }, labels[i]);
  });
  for (const t of ticks(years[0], years.at(-1), width / 70).filter((t) => years.includes(t))) {
    add(svg, "text", { x: x(t), y: bottom + 17, "text-anchor": "middle" }, t);
  }
  for (const [from, to, fill] of areas) add(svg, "polygon", { points: [...points(from), ...points(to).reverse()].join(" "), fill });
  const thickness = Math.min((right - left) / years.length, 12);
  for (const [t, from, to] of bars) add(svg, "line", { x1: x(t), x2: x(t), y1: y(from), y2: y(to), stroke: "#ccc", "stroke-width": Math.max(thickness, 4) });
  add(svg, "polyline", { points: points(line).join(" "), fill: "none", stroke: "#222", "stroke-width": 1.6 });
  add(svg, "circle", { cx: x(year), cy: y(line[years.indexOf(year)]), r: 4, fill: "#d55e00" });
  legend(`${id}-legend`, [...parts.map(([name], n) => [name, colours[n]]), ...(low ? [["95% interval", band]] : [])]);
}
