// The streets that change round, over the new territories of the rounds that get them.
function drawMoved(svg, { background }) {
  const moved = decode(DATA.moved.lines), takers = [...new Set(DATA.moved.trucks)].map((number) => DATA.trucks[number]);
  const lost = decode(DATA.moved.lost);
  const [west, south, east, north] = bounds([...moved.flat(), ...lost.flat(), ...(takers.length ? [] : background.flat()), ...takers.flatMap((truck) => truck.territory.flat(2))]);
  const height = Math.max(north - south, (east - west) / 2.2), width = Math.max(east - west, 2.2 * height);
  const [left, top] = [(west + east - width) / 2, (south + north + height) / 2], scale = 1100 / width;
  svg.setAttribute("viewBox", `0 0 1100 ${height * scale}`);
  const at = ([x, y]) => [((x - left) * scale).toFixed(1), ((top - y) * scale).toFixed(1)];
  const add = (tag, attributes) => {
    const shape = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
    return shape;
  };
  const path = (lines, style) => add("path", { d: lines.map((line) => `M${line.map(at).join("L")}`).join(""), fill: "none", ...style });
  for (const { territory, colour } of DATA.trucks) path(territory.flat(), { fill: colour, "fill-opacity": 0.13, "fill-rule": "evenodd" });
  path(background, { stroke: "#c9c9c4" });
  for (const truck of takers) {
    for (const isNew of [true, false]) {
      const lines = moved.filter((_, i) => DATA.trucks[DATA.moved.trucks[i]] === truck && DATA.moved.isNew[i] === isNew);
      path(lines, { stroke: truck.colour, "stroke-width": 4, "stroke-dasharray": isNew ? "0 6" : "none" });
    }
  }
  path(lost, { stroke: "#d7191c", "stroke-width": 2 });
  for (const line of lost) {
    const [x, y] = at(middleOf(line));
    add("path", { d: `M${x - 5},${y - 5}l10,10m0,-10l-10,10`, class: "lost", stroke: "#d7191c", "stroke-width": 3 });
  }
  for (const { centres, name } of DATA.trucks) {
    const [x, y] = at(centres[0] ?? [0, 0]);
    add("text", { x, y, "text-anchor": "middle", "font-weight": 700, stroke: "white", "stroke-width": 4, "paint-order": "stroke" }).textContent = name;
  }
}
