// Moves over a map of blank_map.py. A kind of map adds `fit`, and `drawMarks` for what depends on the view.
const BADGE_SPACING = 26; // pixels
const MARGIN = 34; // pixels round a framed plan, so that a site's marker clears the map's credit
const SITES = { depot: { marker: "square", letter: "D" }, facility: { marker: "hex", letter: "F" } };

// Many lines as one with gaps, which draws far faster.
function joined(lines) {
  const along = (axis) => lines.flatMap((line) => [...line.map((point) => point[axis]), NaN]);
  return { xs: along(0), ys: along(1) };
}

class MapView {
  static async open() {
    await Bokeh.embed.embed_item(FIGURE, "map");
    return new this(Bokeh.documents[0]);
  }

  constructor(models) {
    this.model = (name) => models.get_model_by_name(name);
    this.plot = this.model("map");
    this.box = document.getElementById("map");
    let waiting;
    for (const range of [this.plot.x_range, this.plot.y_range]) {
      range.properties.end.change.connect(() => {
        clearTimeout(waiting);
        waiting = setTimeout(() => this.drawMarks(), 80);
      });
    }
    document.getElementById("zoom-in").onclick = () => this.zoom(0.5);
    document.getElementById("zoom-out").onclick = () => this.zoom(2);
    document.getElementById("zoom-fit").onclick = () => this.fit();
    addEventListener("resize", () => this.zoom(1));
  }

  fill(name, rows) {
    const layer = this.model(name);
    layer.data = Object.fromEntries(layer.columns().map((column) => [column, rows.map((row) => row[column])]));
  }

  showSites(sites) {
    this.sites = sites.map((site) => site.at);
    this.fill("sites", sites.map(({ at: [x, y], name, kind }) => ({ x, y, text: name, ...SITES[kind] })));
  }

  middle() {
    return [this.plot.x_range, this.plot.y_range].map((range) => (range.start + range.end) / 2);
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
    this.look(this.middle(), this.scale() * factor);
  }

  frame(points, leastScale = 0) {
    const [west, south, east, north] = bounds(points);
    const room = (side) => Math.max(side / 2, Math.min(side / 1.1, side - 2 * MARGIN));
    const scale = Math.max((east - west) / room(this.box.clientWidth), (north - south) / room(this.box.clientHeight));
    this.look([(west + east) / 2, (south + north) / 2], Math.max(scale, leastScale) || 1);
  }

  // Names of trucks or zones, leaving out any that would cover another or a site until the map is zoomed in.
  drawBadges(named) {
    const room = BADGE_SPACING * this.scale(), taken = [...this.sites], badges = [];
    named.forEach(({ centres, colour, name }) => {
      for (const centre of centres) {
        if (taken.some(([x, y]) => Math.hypot((x - centre[0]) / Math.max(1, name.length / 3), y - centre[1]) < room)) continue;
        taken.push(centre);
        badges.push({ x: centre[0], y: centre[1], colour, text: name, width: 12 + 7 * name.length });
      }
    });
    this.fill("badges", badges);
  }
}
