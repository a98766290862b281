// Fills the layers of map_figure.py.
const ARROW_SPACING = 46, BADGE_SPACING = 34; // pixels

// Lines come as whole steps from one point to the next.
function decode(lines) {
  let x = 0, y = 0;
  return lines.map((steps) => {
    const points = [];
    for (let i = 0; i < steps.length; i += 2) points.push([(x += steps[i]) * DATA.unit, (y += steps[i + 1]) * DATA.unit]);
    return points;
  });
}

// Many lines as one with gaps, which draws far faster.
function joined(lines) {
  const along = (axis) => lines.flatMap((line) => [...line.map((point) => point[axis]), NaN]);
  return { xs: along(0), ys: along(1) };
}

class RouteMap {
  static async open() {
    await Bokeh.embed.embed_item(FIGURE, "map");
    return new RouteMap(Bokeh.documents[0]);
  }

  constructor(models) {
    this.model = (name) => models.get_model_by_name(name);
    this.plot = this.model("map");
    this.box = document.getElementById("map");
    for (const truck of DATA.trucks) [truck.lines, truck.centre] = [decode(truck.lines), decode(truck.centre)[0][0]];
    this.background = decode(DATA.background);
    this.sites = decode(DATA.sites.lines).flat();
    this.missed = decode(DATA.unserved.lines);
    this.fill("background", [joined(this.background)]);
    this.fill("sites", this.sites.map(([x, y], i) => (
      { x, y, text: DATA.sites.names[i], marker: i ? "hex" : "square", letter: i ? "F" : "D" })));

    let waiting;
    this.plot.x_range.properties.end.change.connect(() => {
      clearTimeout(waiting);
      waiting = setTimeout(() => this.drawMarks(), 80);
    });
    document.getElementById("zoom-in").onclick = () => this.zoom(0.5);
    document.getElementById("zoom-out").onclick = () => this.zoom(2);
    document.getElementById("zoom-fit").onclick = () => this.fit();
    document.getElementById("tiles")?.addEventListener("change", ({ target }) => {
      this.model("tiles").visible = target.checked;
      document.getElementById("tile-credit").hidden = !target.checked;
    });
    addEventListener("resize", () => this.zoom(1));
  }

  fill(name, rows) {
    const layer = this.model(name);
    layer.data = Object.fromEntries(layer.columns().map((column) => [column, rows.map((row) => row[column])]));
  }

  // All trucks, or one up to an instruction with the rest of its drive faint.
  show(truck, position) {
    this.trucks = truck ? [truck] : DATA.trucks;
    this.instruction = truck?.lines[position - 1];
    this.position = position;
    const part = (one, kind, from, to) => one.lines.filter((_, i) => one.instructions[i][0] === kind && from <= i && i < to);
    const bold = Math.max(0.4, Math.min(1, 2.4 / Math.sqrt(this.trucks.length)));
    for (const [kind, width] of [["service", 2.6 * bold], ["travel", 1.4 * bold]]) {
      this.fill(kind, this.trucks.flatMap((one) => [
        { ...joined(part(one, kind, position || Infinity, Infinity)), colour: one.colour, alpha: 0.22, width },
        { ...joined(part(one, kind, 0, position || Infinity)), colour: one.colour, alpha: 1, width },
      ]));
    }
    this.fill("stops", this.trucks.flatMap((one) => part(one, "service", 0, Infinity)
      .filter((line) => line.length === 1).map(([[x, y]]) => ({ x, y, colour: one.colour }))));
    const missed = truck ? [] : this.missed;
    this.fill("missed", [joined(missed)]);
    this.fill("unserved", missed.map((line, i) => {
      const [a, b] = [line[(line.length - 1) >> 1], line[line.length >> 1]];
      return { x: (a[0] + b[0]) / 2, y: (a[1] + b[1]) / 2, text: DATA.unserved.texts[i] };
    }));
    const here = truck?.lines.slice(0, position).flat().at(-1);
    this.fill("current", this.instruction ? [joined([this.instruction])] : []);
    this.fill("truck", here ? [{ x: here[0], y: here[1] }] : []);
    if (!here) this.fit();
    else if (!this.sees(here)) this.look(here, this.scale());
    this.drawMarks();
  }

  scale() {
    return (this.plot.x_range.end - this.plot.x_range.start) / (this.width ?? 1);
  }

  sees([x, y]) {
    const { x_range, y_range } = this.plot;
    return x_range.start < x && x < x_range.end && y_range.start < y && y < y_range.end;
  }

  look([x, y], scale) {
    this.width = this.box.clientWidth;
    const [across, up] = [(scale * this.width) / 2, (scale * this.box.clientHeight) / 2];
    this.plot.x_range.setv({ start: x - across, end: x + across });
    this.plot.y_range.setv({ start: y - up, end: y + up });
  }

  zoom(factor) {
    const middle = (range) => (range.start + range.end) / 2;
    this.look([middle(this.plot.x_range), middle(this.plot.y_range)], this.scale() * factor);
  }

  fit() {
    const lines = this.trucks.length ? this.trucks.flatMap((truck) => truck.lines) : this.background;
    let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
    for (const [x, y] of [this.sites[0], ...lines.flat()]) {
      [west, south, east, north] = [Math.min(west, x), Math.min(south, y), Math.max(east, x), Math.max(north, y)];
    }
    const scale = Math.max((east - west) / this.box.clientWidth, (north - south) / this.box.clientHeight);
    this.look([(west + east) / 2, (south + north) / 2], 1.1 * scale || 1);
  }

  drawMarks() {
    this.drawBadges();
    this.drawArrows();
  }

  // Trucks' numbers, leaving out any that would cover another or a site until the map is zoomed in.
  drawBadges() {
    const room = BADGE_SPACING * this.scale(), taken = [...this.sites], badges = [];
    (this.trucks.length > 1 ? this.trucks : []).forEach(({ centre, colour }, i) => {
      if (!centre || taken.some(([x, y]) => Math.hypot(x - centre[0], y - centre[1]) < room)) return;
      taken.push(centre);
      badges.push({ x: centre[0], y: centre[1], colour, text: `${i + 1}` });
    });
    this.fill("badges", badges);
  }

  // One arrow in each cell of the screen, on the longest piece of line there, so any zoom stays legible.
  drawArrows() {
    const cell = ARROW_SPACING * this.scale(), cells = new Map();
    for (const truck of this.trucks) {
      for (const line of truck.lines.slice(0, this.position || Infinity)) {
        for (let i = 1; i < line.length; i++) {
          const [dx, dy] = [line[i][0] - line[i - 1][0], line[i][1] - line[i - 1][1]];
          const [x, y] = [line[i - 1][0] + 0.6 * dx, line[i - 1][1] + 0.6 * dy];
          const length = line === this.instruction ? Infinity : Math.hypot(dx, dy);
          if (length < cell / 6 || !this.sees([x, y])) continue;
          const key = `${Math.floor(x / cell)},${Math.floor(y / cell)}`;
          const colour = line === this.instruction ? "#111111" : truck.colour;
          if (length > (cells.get(key)?.length ?? 0)) cells.set(key, { x, y, length, colour, angle: Math.atan2(-dx, dy) });
        }
      }
    }
    this.fill("arrows", [...cells.values()]);
  }
}
