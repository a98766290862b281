// Fills the layers of page.py.
const REACH = 10, NAME_ROOM = [130, 34]; // pixels
const NAMES_FROM = 5; // units of the map in a pixel
const WAY = "#C4C4BE", MAIN_WAY = "#A3A39C", CLOSED = "#D7191C", PICKED = "#111111";

class StreetMap extends MapView {
  // `day` is the one to show, or null for all. Picked stretches are drawn whatever their day.
  show(scene, state, day, picked) {
    Object.assign(this, { scene, state, day, picked });
    const rounds = state.rounds.filter((round) => day === null || round.day === day), isWeek = day === null && state.days.length > 0;
    const groups = isWeek ? state.days.map((one, number) => ({ ...one, tasks: rounds.filter((round) => round.day === number).flatMap((round) => round.tasks) })) : rounds;
    this.groups = groups.map((one) => ({ ...one, tasks: one.tasks.map((task) => scene.tasks[task]) }));
    this.reverses = decode(state.reverses?.line ?? []).map((line, i) => ({ line, text: state.reverses.text[i], day: state.reverses.day[i], isLong: state.reverses.isLong[i] }));
    this.showSites(state.sites);
    this.fill("area", [joined(scene.area)]);
    this.fill("missed", [joined(scene.unserved.map((one) => one.line))]);
    this.fill("unserved", scene.unserved.map(({ middle: [x, y] }) => ({ x, y })));
    this.drawMarks();
  }

  // A city has more lines than a browser can draw smoothly, so it shows those in view once they are few enough.
  drawMarks() {
    if (!this.scene) return;
    const { x_range, y_range } = this.plot, view = [x_range.start, y_range.start, x_range.end, y_range.end];
    const most = this.scene.mostShown, inView = (all) => (all.length > most ? all.filter((one) => overlaps(one.box, view)) : all);
    const tasks = inView(this.groups.flatMap((one) => one.tasks)), ways = inView(this.scene.ways);
    this.isCrowded = tasks.length > most;
    this.shown = new Set(this.isCrowded ? [] : tasks);
    const stroke = (stretches, colour, width, alpha = 1) => ({ ...joined(stretches.map((one) => one.line)), colour, width, alpha });
    const width = this.scale() < NAMES_FROM ? 4 : this.scale() < 4 * NAMES_FROM ? 2.4 : 1.5;
    this.fill("ways", [
      stroke(ways.length > 2 * most ? [] : ways.filter((way) => !way.isMain), WAY, 1),
      stroke(ways.filter((way) => way.isMain), MAIN_WAY, 1.6),
      stroke(ways.filter((way) => way.isClosed), CLOSED, 6, 0.25),
    ]);
    this.fill("service", this.groups.map((one) => stroke(one.tasks.filter((task) => this.shown.has(task)), one.colour, width)));
    this.fill("picked", [stroke([...this.picked], PICKED, width + 4.5)]);
    const customers = this.scene.customers.filter((point) => this.sees(point));
    this.fill("customers", customers.filter((_, i) => i % Math.ceil(customers.length / most) === 0).map(([x, y]) => ({ x, y })));
    const isClear = ({ middle }) => this.sites.every((site) => away(middle, [site]) > 2 * BADGE_SPACING * this.scale());
    this.named = this.groups.filter((one) => one.tasks.length)
      .map((one) => ({ ...one, centres: [heartOf(one.tasks.some(isClear) ? one.tasks.filter(isClear) : one.tasks)] }));
    this.drawBadges(this.named);
    this.drawReversing();
    this.drawNames(this.scale() < NAMES_FROM ? ways.filter((way) => way.street && overlaps(way.box, view)) : []);
    this.onDrawn?.();
  }

  // A town has hundreds of reverses, so they show once the map is zoomed in, or while turning places are set.
  drawReversing() {
    const isNear = this.scale() < NAMES_FROM, size = isNear ? 10 : 6, sent = this.state.reverses;
    const reverses = isNear || this.isTurning ? this.reverses.filter(({ day }) => this.day === null || day === this.day) : [];
    const stands = isNear || this.isTurning ? decode(sent?.stands ?? []) : [];
    this.turningMarks = [
      ...reverses.map(({ line, text, isLong }) => {
        const [[x, y], at] = line.slice(-2);
        return { at, text, marker: "triangle", size: isLong ? 13 : size, colour: isLong ? CLOSED : "#FFB000", angle: Math.atan2(x - at[0], at[1] - y) };
      }),
      ...stands.map(([at], i) => ({ at, text: sent.standTexts[i], marker: "square", size: 0.7 * size, colour: "#1C2024", angle: 0 })),
      ...decode(this.scene.turningPlaces ?? []).map(([at]) => ({ at, text: "A turning place of yours", marker: "circle", size: 12, colour: "white", angle: 0 })),
    ];
    this.fill("reverses", [joined(reverses.map(({ line }) => line))]);
    this.fill("turning", this.turningMarks.map((mark) => ({ ...mark, x: mark.at[0], y: mark.at[1] })));
  }

  turningMarkAt(point) {
    const near = (this.turningMarks ?? []).map((mark) => [away(point, [mark.at]), mark]).filter(([distance]) => distance <= REACH * this.scale());
    return near.sort((a, b) => a[0] - b[0])[0]?.[1];
  }

  // Each along the longest straight of its street, where there is room.
  drawNames(ways) {
    const pieces = ways.flatMap(({ street, line }) => line.slice(1).map(([x, y], i) => {
      const [dx, dy] = [x - line[i][0], y - line[i][1]];
      return { text: street, x: x - dx / 2, y: y - dy / 2, angle: Math.atan(dy / (dx || 1e-9)), length: Math.hypot(dx, dy) };
    })).filter(({ x, y }) => this.sees([x, y])).sort((a, b) => b.length - a.length);
    const [long, high] = NAME_ROOM.map((pixels) => pixels * this.scale()), names = [];
    const crowds = (one, other) => {
      const [dx, dy, cos, sin] = [one.x - other.x, one.y - other.y, Math.cos(other.angle), Math.sin(other.angle)];
      return Math.abs(dx * cos + dy * sin) < 0.7 * long && Math.abs(dy * cos - dx * sin) < high;
    };
    for (const piece of pieces) if (!names.some((one) => one.text === piece.text || crowds(one, piece) || crowds(piece, one))) names.push(piece);
    this.fill("names", names);
  }

  drawing(isOn) {
    this.plot.toolbar.tools.find((tool) => tool.type === (isOn ? "LassoSelectTool" : "PanTool")).active = true;
  }

  pickable() {
    return [...this.shown, ...this.scene.unserved];
  }

  at(point) {
    const reach = REACH * this.scale(), work = nearest(this.pickable(), point, reach);
    return work.length ? work : nearest(this.scene.ways, point, reach).slice(0, 1);
  }

  pointAt({ clientX, clientY }) {
    const { left, bottom } = this.box.getBoundingClientRect();
    return [this.plot.x_range.start + (clientX - left) * this.scale(), this.plot.y_range.start + (bottom - clientY) * this.scale()];
  }

  fit() {
    const { tasks, ways, area } = this.scene, work = tasks.length ? tasks.flatMap((one) => one.line) : area.flat();
    if (work.length) this.frame([...work, ...this.sites]);
    else if (ways.length) this.frame(bulkOf(ways.filter((way) => way.street).length > 20 ? ways.filter((way) => way.street) : ways));
  }

  // At a scale from which streets are named.
  goTo(stretches) {
    this.frame(stretches.flatMap((one) => one.line), NAMES_FROM / 3);
  }
}

// The middle of the task that is nearest to the middle of all.
function heartOf(tasks) {
  const centre = [0, 1].map((axis) => tasks.reduce((sum, task) => sum + task.middle[axis], 0) / tasks.length);
  return tasks.reduce((best, { middle }) => (away(centre, [middle]) < away(centre, [best]) ? middle : best), tasks[0].middle);
}

// An extract's long roads reach far out of its town.
function bulkOf(ways) {
  const [xs, ys] = [0, 1].map((axis) => ways.flatMap((way) => way.line.map((point) => point[axis])).sort((a, b) => a - b));
  const outer = Math.floor(xs.length / 200);
  return [[xs[outer], ys[outer]], [xs.at(-1 - outer), ys.at(-1 - outer)]];
}
