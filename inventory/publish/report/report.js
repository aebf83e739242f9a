const data = JSON.parse(byId("data").textContent);
const regions = data.regions.map(([code, name, isRegion, members], index) => ({ code, name, isRegion, index, members: new Set(members) }));
const byCode = new Map(regions.map((region) => [region.code, region]));
const state = { variable: data.variables[0], year: data.year, region: regions[0], sort: 2, descending: true };
regions[0].name = data.sites ? "All sites" : "All regions";

// The value, and the ends of its interval if there is one.
const numbers = (region) => state.variable.series[region.index].map((row) => row[state.year - data.years[0]]);

function inWords([value, low, high], unit) {
  return `${format(value)} ${unit}` + (low === undefined ? "" : ` (95% interval ${format(low)} to ${format(high)})`);
}

const sentence = (region) => inWords(numbers(region), state.variable.unit);

function choose(change) {
  Object.assign(state, change);
  draw();
}

function colourOf(region) {
  if (!region) return data.colours.noData;
  const { edges, colours } = state.variable.classes, [value] = numbers(region);
  if (value === 0) return data.colours.zero;
  return colours[Math.min(Math.max(edges.findLastIndex((edge) => edge <= value), 0), colours.length - 1)];
}

// The rim of a world map cuts some shapes. They are filled with no edge, and get their true border as a line.
const borders = new Map(data.map?.borders);
const shapes = (data.map?.shapes ?? []).map(([code, name, d]) => {
  const region = byCode.get(code)?.isRegion ? byCode.get(code) : undefined;
  const path = add(byId("map"), "path", { d, "data-region": code, class: region ? "region" : "" });
  if (region) path.addEventListener("click", () => choose({ region: state.region === region ? regions[0] : region }));
  if (borders.has(code)) {
    path.style.stroke = "none";
    add(byId("map"), "path", { d: borders.get(code), "data-border": code, fill: "none", "pointer-events": "none" });
  }
  return { region, name, d: borders.get(code) ?? d, path, tip: add(path, "title") };
});
const outline = data.map && add(byId("map"), "path", { class: "chosen" });

function drawMap() {
  const { title, unit, classes } = state.variable;
  byId("map-title").textContent = `${title}, ${state.year}`;
  for (const { region, name, path, tip } of shapes) {
    path.setAttribute("fill", colourOf(region));
    tip.textContent = `${name}: ${region ? sentence(region) : "no data"}`;
  }
  outline.setAttribute("d", shapes.find((shape) => shape.region === state.region)?.d ?? "");
  const extras = [["zero", data.colours.zero], ["no data", data.colours.noData]]
    .filter(([, colour]) => shapes.some(({ region }) => colourOf(region) === colour));
  legend("map-legend", [[`${unit}:`], ...classes.labels.map((label, i) => [label, classes.colours[i]]), ...extras]);
}

function drawCharts() {
  const { title, unit, series, parts } = state.variable;
  const shared = { years: data.years, year: state.year, shadeAfter: data.lastReference, unit, colours: data.colours.parts };
  const one = state.site ? siteSeries() : { name: state.region.name, unit, series: series[state.region.index] };
  byId("series-title").textContent = `${title}: ${one.name}`;
  byId("series-value").textContent = `${state.year}: ${inWords(one.series.map((row) => row[state.year - data.years[0]]), one.unit)}`;
  chart("series", { ...shared, ...one, parts: [] });
  for (const by of ["stream", "component"].filter(byId)) {
    byId(`${by}-title`).textContent = `${title} by ${by}, ${regions[0].name.toLowerCase()}`;
    chart(by, { ...shared, series: series[0].slice(0, 1), parts: parts[by] });
  }
}

const headings = ["Region", "Code", "Value", ...(numbers(regions[0]).length > 1 ? ["Low", "High"] : []), "% of total"];
const headers = headings.map((heading, column) => {
  const header = add(byId("regions").tHead.rows[0], "th", { class: column > 1 ? "number" : "" });
  // Not a button, which Chromium leaves out of a header that repeats on printed pages.
  add(header, "span", { role: "button", tabindex: 0 }, heading).addEventListener("keydown", ({ key }) => key === "Enter" && header.click());
  header.addEventListener("click", () => choose({ sort: column, descending: state.sort === column ? !state.descending : column > 1 }));
  return header;
});

function drawTable() {
  const table = byId("regions"), [total] = numbers(regions[0]);
  byId("regions-title").textContent = `${state.variable.title} by region, ${state.year}, in ${state.variable.unit}`;
  const cells = (region) => [region.name, region.code, ...numbers(region), total ? 100 * numbers(region)[0] / total : NaN];
  const order = (a, b) => (state.sort > 1 ? a - b : a.localeCompare(b)) * (state.descending ? -1 : 1);
  const sorted = regions.filter((region) => region.isRegion).sort((a, b) => order(cells(a)[state.sort], cells(b)[state.sort]));
  for (const [part, members] of [[table.tBodies[0], sorted], [table.tFoot, regions.slice(0, 1)]]) {
    part.replaceChildren();
    for (const region of members) {
      const row = add(part, "tr", { "data-region": region.code, class: region === state.region ? "chosen" : "" });
      cells(region).forEach((cell, i) => add(row, "td", { class: i > 1 ? "number" : "" }, i > 1 ? format(cell) : cell));
      row.addEventListener("click", () => choose({ region, site: undefined }));
    }
  }
  headers.forEach((header, i) => header.setAttribute("aria-sort", i !== state.sort ? "none" : state.descending ? "descending" : "ascending"));
}

function draw() {
  byId("year").value = byId("year-shown").value = state.year;
  byId("region").selectedIndex = state.region.index;
  if (data.map) drawMap();
  if (data.sites) drawSites();
  drawCharts();
  drawTable();
}

for (const { name, title } of data.variables) add(byId("variable"), "option", { value: name }, title);
for (const { code, name } of regions) add(byId("region"), "option", { value: code }, name);
byId("variable").addEventListener("change", ({ target }) => choose({ variable: data.variables[target.selectedIndex] }));
byId("region").addEventListener("change", ({ target }) => choose({ region: regions[target.selectedIndex], site: undefined }));
byId("year").addEventListener("input", ({ target }) => choose({ year: Number(target.value) }));
byId("map-figure")?.classList.toggle("broad", data.map.size[1] < 0.55 * data.map.size[0]);
window.addEventListener("resize", drawCharts);
