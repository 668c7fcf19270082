const collator = new Intl.Collator("en", { numeric: true });

function sortBy(table, heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const cells = [...table.tBodies[0].rows].map((row) => row.cells[heading.cellIndex]);
  cells.sort((a, b) => {
    const [x, y] = [a.dataset.value, b.dataset.value];
    if (x !== undefined && y !== undefined) return sign * (x - y);
    if (x !== y) return x === undefined ? 1 : -1; // cells without a number go last
    return sign * collator.compare(a.textContent, b.textContent);
  });
  table.tBodies[0].append(...cells.map((cell) => cell.parentNode));
}

function filter(table, query, output) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const rows = [...table.tBodies[0].rows];
  for (const row of rows) {
    const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
    row.hidden = !words.every((word) => text.includes(word));
  }
  output.value = words.length ? `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows` : "";
}

for (const block of document.querySelectorAll(".table")) {
  const table = block.querySelector("table");
  for (const heading of table.tHead.rows[0].cells) heading.addEventListener("click", () => sortBy(table, heading));
  block.querySelector("input")?.addEventListener("input", (event) => {
    filter(table, event.target.value, block.querySelector("output"));
  });
}

const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7F3C8D", "#8C6D31"];

function draw(picture, { points, ways }) {
  const shape = (name, attributes) => {
    const element = picture.appendChild(document.createElementNS(picture.namespaceURI, name));
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  };
  const extent = (axis) => points.reduce((most, point) => Math.max(most, point[axis]), 0);
  const scale = Math.min(1, Math.max(0.15, Math.sqrt(150 / points.length)));
  const dots = (chosen, fill) => {
    const circle = ([x, y, size], r = scale * (3 + size)) => `M${x - r} ${y}a${r} ${r} 0 1 0 0 -0.01z`;
    shape("path", { d: chosen.map((point) => circle(point)).join(""), fill });
  };
  picture.replaceChildren();
  picture.setAttribute("viewBox", `-20 -20 ${Math.max(extent(0), 1000) + 40} ${extent(1) + 40}`);
  dots(points, "#c4c4c4");
  ways.forEach((way, index) => {
    const [stroke, stops] = [COLOURS[index % COLOURS.length], way.map((row) => points[row])];
    shape("polyline", { points: stops.map(([x, y]) => `${x},${y}`).join(" "), stroke, fill: "none", "stroke-width": 1 + 3 * scale });
    dots(stops, stroke);
  });
  for (const [x, y] of ways.flatMap((way) => [points[way[0]], points[way.at(-1)]])) {
    shape("rect", { x: x - 11, y: y - 11, width: 22, height: 22 });
  }
}

const routes = document.querySelector("#routes");
if (routes) {
  const drawings = JSON.parse(routes.querySelector("script").textContent);
  const choice = routes.querySelector("select");
  const options = drawings.map(({ name }, index) => new Option(name, index, false, index === 0));
  choice.append(...options.sort((a, b) => collator.compare(a.text, b.text)));
  choice.value = 0;
  const show = () => {
    routes.querySelector("output").value = drawings[choice.value].note;
    draw(routes.querySelector("svg"), drawings[choice.value]);
  };
  choice.addEventListener("change", show);
  show();
}
