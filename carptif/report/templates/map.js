// Fills the layers of map_figure.py.
const ARROW_SPACING = 46, BADGE_SPACING = 26; // pixels
const FAINT = { colour: "#6B7279", alpha: 0.45 }, OFTEN = "#1C2024";

// Many lines as one with gaps, which draws far faster.
function joined(lines) {
  const along = (axis) => lines.flatMap((line) => [...line.map((point) => point[axis]), NaN]);
  return { xs: along(0), ys: along(1) };
}

const SITES = { depot: { marker: "square", letter: "D" }, facility: { marker: "hex", letter: "F" } };
const runsOf = (truck, wanted) => truck.lines.filter((_, i) => wanted(...truck.runs[i]));

class RouteMap {
  static async open() {
    await Bokeh.embed.embed_item(FIGURE, "map");
    return new RouteMap(Bokeh.documents[0]);
  }

  constructor(models) {
    this.model = (name) => models.get_model_by_name(name);
    this.plot = this.model("map");
    this.box = document.getElementById("map");
    for (const truck of DATA.trucks) truck.lines = decode(truck.lines);
    for (const one of [...DATA.trucks, ...DATA.zones]) [one.territory, one.centres] = [one.territory.map(decode), decode(one.centres)[0]];
    this.often = decode(DATA.often);
    this.background = decode(DATA.background);
    this.sites = decode(DATA.sites.lines).flat();
    this.missed = decode(DATA.unserved.lines);
    this.fill("background", [joined(this.background)]);
    this.fill("sites", this.sites.map(([x, y], i) => (
      { x, y, text: DATA.sites.names[i], ...SITES[DATA.sites.kinds[i]] })));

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

  // All trucks, those of a day, or one up to an instruction with the rest of its drive faint. A week is coloured by day.
  show(truck, position, day) {
    const isWeek = !truck && day === null && DATA.zones.length > 0;
    this.trucks = truck ? [truck] : DATA.trucks.filter((one) => day === null || one.day === day);
    if (isWeek) this.trucks = this.trucks.map((one) => ({ ...one, colour: DATA.zones[one.day].colour }));
    this.named = isWeek ? DATA.zones : this.trucks;
    this.current = truck ? runsOf(truck, (_, number) => number === position) : [];
    this.reached = position || Infinity;
    this.faint = !truck && DATA.trucks.some((one) => one.territory.length);
    const part = (one, wanted, isPast) => runsOf(one, (kind, number) => kind === wanted && isPast === number <= this.reached);
    const bold = Math.max(0.4, Math.min(1, 2.4 / Math.sqrt(this.trucks.length)));
    for (const [kind, width] of [["service", 2.6 * bold], ["travel", 1.4 * bold]]) {
      this.fill(kind, this.faint && kind === "travel" ? [{ ...this.deadheads(), ...FAINT, width: 0.8 }] : this.trucks.flatMap((one) => [
        { ...joined(part(one, kind, false)), colour: one.colour, alpha: 0.22, width },
        { ...joined(part(one, kind, true)), colour: one.colour, alpha: 1, width },
      ]).concat(isWeek && kind === "service" ? [{ ...joined(this.often), colour: OFTEN, alpha: 1, width: 1.3 * width }] : []));
    }
    this.fill("territories", this.named.filter((one) => one.territory.length).map(({ territory, colour }) => {
      const along = (axis) => territory.map((rings) => rings.map((ring) => ring.map((point) => point[axis])));
      return { xs: along(0), ys: along(1), colour };
    }));
    this.fill("stops", this.trucks.flatMap((one) => runsOf(one, (kind) => kind === "service")
      .filter((line) => line.length === 1).map(([[x, y]]) => ({ x, y, colour: one.colour })))
      .concat(this.often.filter((line) => isWeek && line.length === 1).map(([[x, y]]) => ({ x, y, colour: OFTEN }))));
    const missed = truck || day !== null ? [] : this.missed;
    this.fill("missed", [joined(missed)]);
    this.fill("unserved", missed.map((line, i) => {
      const [a, b] = [line[(line.length - 1) >> 1], line[line.length >> 1]];
      return { x: (a[0] + b[0]) / 2, y: (a[1] + b[1]) / 2, text: DATA.unserved.texts[i] };
    }));
    const here = truck && runsOf(truck, (_, number) => number <= position).flat().at(-1);
    this.fill("current", [joined(this.current)]);
    this.fill("truck", here ? [{ x: here[0], y: here[1] }] : []);
    if (!here) this.fit();
    else if (!this.sees(here)) this.look(here, this.scale());
    this.drawMarks();
  }

  // As one line, so that a road which many trucks drive is no darker for it.
  deadheads() {
    return joined(this.trucks.flatMap((truck) => runsOf(truck, (kind) => kind === "travel")));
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
    const [west, south, east, north] = bounds([this.sites[0], ...lines.flat()]);
    const scale = Math.max((east - west) / this.box.clientWidth, (north - south) / this.box.clientHeight);
    this.look([(west + east) / 2, (south + north) / 2], 1.1 * scale || 1);
  }

  drawMarks() {
    this.drawBadges();
    this.drawArrows();
  }

  // Names of trucks or zones, leaving out any that would cover another or a site until the map is zoomed in.
  drawBadges() {
    const room = BADGE_SPACING * this.scale(), taken = [...this.sites], badges = [];
    (this.faint || this.trucks.length > 1 ? this.named : []).forEach(({ centres, colour, name }) => {
      for (const centre of centres) {
        if (taken.some(([x, y]) => Math.hypot((x - centre[0]) / Math.max(1, name.length / 3), y - centre[1]) < room)) continue;
        taken.push(centre);
        badges.push({ x: centre[0], y: centre[1], colour, text: name, width: 12 + 7 * name.length });
      }
    });
    this.fill("badges", badges);
  }

  // One arrow in each cell of the screen, on the longest piece of line there, so any zoom stays legible.
  drawArrows() {
    const cell = ARROW_SPACING * this.scale(), cells = new Map();
    for (const truck of this.faint ? [] : this.trucks) {
      for (const line of runsOf(truck, (_, number) => number <= this.reached)) {
        for (let i = 1; i < line.length; i++) {
          const [dx, dy] = [line[i][0] - line[i - 1][0], line[i][1] - line[i - 1][1]];
          const [x, y] = [line[i - 1][0] + 0.6 * dx, line[i - 1][1] + 0.6 * dy];
          const length = this.current.includes(line) ? Infinity : Math.hypot(dx, dy);
          if (length < cell / 6 || !this.sees([x, y])) continue;
          const key = `${Math.floor(x / cell)},${Math.floor(y / cell)}`;
          const colour = this.current.includes(line) ? "#111111" : truck.colour;
          if (length > (cells.get(key)?.length ?? 0)) cells.set(key, { x, y, length, colour, angle: Math.atan2(-dx, dy) });
        }
      }
    }
    this.fill("arrows", [...cells.values()]);
  }
}
