// The lines that can be seen and picked. Each is a stretch: a way of the map, a task, or what is unserved.
const KERB = 5; // units of the map, from the middle of the road

class Scene {
  constructor(sent) {
    DATA.unit = sent.unit;
    const stretches = (kind) => decode(sent[kind]?.line ?? []).map((points, number) => {
      const own = Object.fromEntries(Object.entries(sent[kind]).map(([column, values]) => [column, values[number]]));
      const line = own.side ? alongKerb(points, own.side) : points;
      return { number, ...own, kind, line, box: bounds(line), middle: middleOf(line) };
    });
    Object.assign(this, sent, { ways: stretches("ways"), tasks: stretches("tasks"), unserved: stretches("unserved") });
    this.area = decode(sent.area ?? []);
    this.customers = decode(sent.customers ?? []).flat();
  }

  named(text) {
    const names = this.names(), known = (this.known ??= new StreetNames(names)), address = parseAddress(text, known);
    const begun = names.filter((name) => AddressWords.fold(name).includes(AddressWords.fold(text)));
    const fitting = address.streets.length && !address.isDoubtful ? address.streets : [...new Set(begun.map((name) => known.streetOf(name)))];
    const on = (stretches) => stretches.filter((one) => fitting.length === 1 && known.streetOf(one.street) === fitting[0]);
    const work = on([...this.tasks, ...this.unserved]);
    return work.length ? work : on(this.ways);
  }

  names() {
    return [...new Set(this.ways.map((way) => way.street))].filter(Boolean).sort();
  }
}

function alongKerb(line, side) {
  return line.map(([x, y], i) => {
    const [a, b] = [line[Math.max(0, i - 1)], line[Math.min(line.length - 1, i + 1)]];
    const out = (side === "left" ? KERB : -KERB) / (Math.hypot(b[0] - a[0], b[1] - a[1]) || 1);
    return [x - out * (b[1] - a[1]), y + out * (b[0] - a[0])];
  });
}

function away([x, y], line) {
  return Math.min(...line.map(([ax, ay], i) => {
    const [bx, by] = line[i + 1] ?? line[i], [dx, dy] = [bx - ax, by - ay];
    const along = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1)));
    return Math.hypot(ax + along * dx - x, ay + along * dy - y);
  }));
}

function overlaps(one, other) {
  return one[0] <= other[2] && other[0] <= one[2] && one[1] <= other[3] && other[1] <= one[3];
}

// Both kerbs, unless the map is so large that they can be told apart.
function nearest(stretches, [x, y], reach) {
  const near = stretches.filter((one) => overlaps(one.box, [x - reach, y - reach, x + reach, y + reach]))
    .map((one) => [one, away([x, y], one.line)]).filter(([, distance]) => distance <= reach).sort((a, b) => a[1] - b[1]);
  const isTwin = (one, other) => one.street === other.street && away(one.middle, [other.middle]) <= (reach > 2 * KERB ? 2.2 * KERB : 0);
  return near.map(([one]) => one).filter((one) => isTwin(one, near[0][0]));
}

function enclosed(stretches, outline) {
  const pen = new OffscreenCanvas(1, 1).getContext("2d"), [left, bottom] = outline[0], path = new Path2D();
  for (const [x, y] of outline) path.lineTo(x - left, y - bottom);
  return stretches.filter(({ middle: [x, y] }) => pen.isPointInPath(path, x - left, y - bottom));
}

function latLon([x, y]) {
  const RADIUS = 6378137, degrees = 180 / Math.PI;
  return [degrees * Math.atan(Math.sinh(y / RADIUS)), (degrees * x) / RADIUS];
}
