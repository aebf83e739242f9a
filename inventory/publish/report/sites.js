// The landfills of a run with [sites]: their map, the search and the list of the largest.
const MOST_ROWS = 20, MOST_ZOOM = 14;
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const sites = data.sites.rows.map(([code, name, group, x, y, opened, closed, first], index) => {
  const region = byCode.get(group);
  return { code, name, region, x, y, opened, closed, first, index, words: folded(`${name} ${code} ${group} ${region?.name ?? ""}`) };
});
const ofSites = () => data.sites.variables[state.variable.name];
const isWithin = (site) => state.region === regions[0] || state.region.members.has(site.index);
let shownRows = MOST_ROWS;

// A series is stored from its first value that is not zero.
function valueOf(site) {
  const [values] = ofSites().series[site.index];
  return values[values.length - 1 - (data.years.at(-1) - state.year)] ?? 0;
}

function seriesOf(site) {
  const [values, places, ...ends] = ofSites().series[site.index], start = data.years.length - values.length;
  const whole = [...Array(start).fill(0), ...values];
  return [whole, ...ends.map((end) => {
    const row = whole.map((_, i) => (i < start && !places.length ? 0 : undefined));
    end.forEach((value, n) => { row[places.length ? places[n] : start + n] = value; });
    return row;
  })];
}

const numbersOf = (site) => seriesOf(site).map((row) => row[state.year - data.years[0]]);
const lifeOf = ({ opened, closed }) => [opened && `opened ${opened}`, closed && `${closed > data.years.at(-1) ? "closes" : "closed"} ${closed}`];

function chooseSite(site) {
  choose({ site, region: !site || isWithin(site) ? state.region : regions[0] });
}

const siteMap = byId("site-map"), [mapWidth, mapHeight] = data.sites.map.size;
const lands = data.sites.map.shapes.map(([code, isOwn, d]) => {
  const region = byCode.get(code), path = add(siteMap, "path", { d, "data-region": code, class: isOwn ? "land" : "" });
  if (region) {
    add(path, "title", {}, region.name);
    path.classList.add("region");
    path.addEventListener("click", () => choose({ region: state.region === region ? regions[0] : region, site: undefined }));
  }
  return { region, path };
});
for (const [title, x, y, width, height] of data.sites.map.frames.slice(1)) {
  add(siteMap, "rect", { x, y, width, height });
  add(siteMap, "text", { x, y: y - 40 }, title.length > 22 ? `${title.slice(0, 21)}…` : title);
}
const circles = add(siteMap, "g"), ring = add(siteMap, "circle", { class: "ring" });
for (const site of sites) {
  site.circle = add(circles, "circle", { cx: site.x, cy: site.y, "data-site": site.code });
  site.tip = add(site.circle, "title");
  site.circle.addEventListener("click", () => chooseSite(state.site === site ? undefined : site));
  site.circle.addEventListener("pointerenter", () => { site.tip.textContent = `${site.name}: ${inWords(numbersOf(site), ofSites().unit)}`; });
}

// Zooms to the chosen region, and returns by how much.
function zoom() {
  const own = state.region === regions[0] ? [] : sites.filter(isWithin);
  const boxes = lands.filter(({ region }) => region === state.region).map(({ path }) => path.getBBox());
  const xs = [...own.map(({ x }) => x), ...boxes.flatMap(({ x, width }) => [x, x + width])].sort((a, b) => a - b);
  const ys = [...own.map(({ y }) => y), ...boxes.flatMap(({ y, height }) => [y, y + height])].sort((a, b) => a - b);
  const share = 1.15 * Math.max((xs.at(-1) - xs[0]) / mapWidth, (ys.at(-1) - ys[0]) / mapHeight);
  const times = share < 1 ? Math.min(1 / share, MOST_ZOOM) : 1, size = [mapWidth / times, mapHeight / times];
  const corner = times > 1 ? [xs, ys].map((ends, i) => (ends[0] + ends.at(-1) - size[i]) / 2) : [0, 0];
  siteMap.setAttribute("viewBox", [...corner, ...size].join(" "));
  siteMap.classList.toggle("zoomed", times > 1);
  return times;
}

function drawSiteMap() {
  const { unit, radius, largest } = ofSites(), times = zoom(), [rise, fall] = data.sites.colours;
  // Circles grow on the screen as the map does, but more slowly, so that a crowd comes apart.
  const scale = radius / times ** 0.7, pixels = siteMap.getScreenCTM().a;
  const radiusOf = (value) => scale * Math.sqrt(Math.abs(value));
  byId("site-map-title").textContent = `${state.variable.title}, ${state.year}`;
  for (const site of sites) site.value = valueOf(site);
  const shown = sites.filter((site) => site.first <= state.year || site.value).sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
  for (const site of shown) {
    const r = site.value ? Math.max(radiusOf(site.value), 0.5 / pixels) : 1.5 / pixels;
    site.circle.setAttribute("r", r.toPrecision(4));
    site.circle.setAttribute("fill", site.value < 0 ? fall : site.value ? rise : "#fff");
    site.circle.setAttribute("class", [!isWithin(site) && "faint", !site.value ? "zero" : r * pixels < 1.5 && "speck"].filter(Boolean).join(" "));
  }
  const ordered = document.createDocumentFragment();
  for (const { circle } of shown) ordered.append(circle);
  circles.replaceChildren(ordered);
  const chosen = state.site ?? { x: 0, y: 0 };
  Object.entries({ cx: chosen.x, cy: chosen.y, r: state.site ? radiusOf(chosen.value) + 4 / pixels : 0 }).forEach(([name, value]) => ring.setAttribute(name, value));
  for (const { region, path } of lands) path.classList.toggle("within", region === state.region);

  const isSigned = shown.some(({ value }) => value < 0), key = byId("site-map-legend"), power = Math.floor(Math.log10(largest));
  const rungs = [0, 1, 2, 3].flatMap((down) => [5, 2, 1].map((step) => Number(`${step}e${power - down}`))).filter((rung) => rung <= largest);
  key.replaceChildren();
  add(key, "span", {}, `Circle area, ${unit}:`);
  for (const rung of [0, 1, 3, 6].map((n) => rungs[n]).filter(Boolean)) {
    const entry = add(key, "span"), side = `${(2 * radiusOf(rung) * pixels).toFixed(2)}px`;
    add(entry, "i", { class: "circle", style: `width:${side};height:${side};background:${isSigned ? "#666" : rise}` });
    entry.append(rung.toLocaleString("en", { maximumSignificantDigits: 1 }));
  }
  const others = isSigned ? [["positive", rise], ["negative", fall]] : [];
  for (const [label, colour] of [...others, ...(shown.some(({ value }) => !value) ? [["zero", "#fff"]] : [])]) {
    const entry = add(key, "span");
    add(entry, "i", { class: "dot", style: `background:${colour}` });
    entry.append(label);
  }
}

// The largest sites, or those that the search finds. A search looks in all regions and years.
function drawSiteList() {
  const query = folded(byId("search").value).trim(), terms = query.split(/\s+/), body = byId("sites").tBodies[0];
  const isExact = (site) => [site.code, site.name].some((text) => folded(text) === query);
  const found = sites.filter((site) => (query ? terms.every((term) => site.words.includes(term)) : isWithin(site) && site.value));
  const exact = new Set(query ? found.filter(isExact) : []);
  found.sort((a, b) => exact.has(b) - exact.has(a) || Math.abs(b.value) - Math.abs(a.value));
  const where = state.region === regions[0] ? "" : ` of ${state.region.name}`, count = found.length.toLocaleString("en");
  const what = query ? `${found.length ? count : "No"} site${found.length === 1 ? "" : "s"} found` : `The largest sites${where}`;
  byId("sites-title").textContent = `${what}: ${state.variable.title.replace(/^[A-Z](?=[a-z])/, (c) => c.toLowerCase())}, ${state.year}, in ${ofSites().unit}`;
  body.replaceChildren();
  for (const site of found.slice(0, shownRows)) {
    const row = add(body, "tr", { "data-site": site.code, tabindex: 0, class: site === state.site ? "chosen" : "" });
    const [value, low, high] = numbersOf(site);
    for (const text of [site.name, site.code, site.region?.name, site.opened, site.closed]) add(row, "td", {}, text ?? "");
    for (const text of [format(value), low === undefined ? "" : `${format(low)} to ${format(high)}`]) add(row, "td", { class: "number" }, text);
    const show = () => {
      chooseSite(site);
      byId("series").scrollIntoView({ block: "nearest" });
    };
    row.addEventListener("click", show);
    row.addEventListener("keydown", ({ key }) => key === "Enter" && show());
  }
  byId("more-sites").hidden = found.length <= shownRows;
  byId("more-sites").textContent = `Show more of the ${count}`;
}

function drawSites() {
  drawSiteMap();
  drawSiteList();
}

// What the chart of one series shows while a site is chosen.
function siteSeries() {
  const { site } = state, about = [site.code !== site.name && site.code, site.region?.name, ...lifeOf(site)].filter(Boolean).join(", ");
  return { name: site.name + (about && ` (${about})`), unit: ofSites().unit, series: seriesOf(site) };
}

byId("search").addEventListener("input", () => {
  shownRows = MOST_ROWS;
  drawSiteList();
});
byId("search").addEventListener("keydown", ({ key }) => key === "Enter" && byId("sites").tBodies[0].rows[0]?.click());
byId("more-sites").addEventListener("click", () => {
  shownRows += 5 * MOST_ROWS;
  drawSiteList();
});
window.addEventListener("resize", drawSiteMap);
window.matchMedia("print").addEventListener("change", drawSiteMap);
