// Fills the layers of map_figure.py.
const ARROW_SPACING = 46; // pixels
const FAINT = { colour: "#6B7279", alpha: 0.45 }, OFTEN = "#1C2024";

const runsOf = (truck, wanted) => truck.lines.filter((_, i) => wanted(...truck.runs[i]));

class RouteMap extends MapView {
  constructor(models) {
    super(models);
    for (const truck of DATA.trucks) truck.lines = decode(truck.lines);
    for (const one of [...DATA.trucks, ...DATA.zones]) [one.territory, one.centres] = [one.territory.map(decode), decode(one.centres)[0]];
    this.often = decode(DATA.often);
    this.background = decode(DATA.background);
    this.missed = decode(DATA.unserved.lines);
    this.fill("background", [joined(this.background)]);
    this.showSites(decode(DATA.sites.lines).map(([at], i) => ({ at, name: DATA.sites.names[i], kind: DATA.sites.kinds[i] })));
    document.getElementById("tiles")?.addEventListener("change", ({ target }) => {
      this.model("tiles").visible = target.checked;
      document.getElementById("tile-credit").hidden = !target.checked;
    });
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
      const [x, y] = middleOf(line);
      return { x, y, text: DATA.unserved.texts[i] };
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

  fit() {
    const lines = this.trucks.length ? this.trucks.flatMap((truck) => truck.lines) : this.background;
    this.frame([this.sites[0], ...lines.flat()]);
  }

  drawMarks() {
    this.drawBadges(this.faint || this.trucks.length > 1 ? this.named : []);
    this.drawArrows();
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
