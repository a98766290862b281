// Lines come as whole steps from one point to the next.
function decode(lines) {
  let x = 0, y = 0;
  return lines.map((steps) => {
    const points = [];
    for (let i = 0; i < steps.length; i += 2) points.push([(x += steps[i]) * DATA.unit, (y += steps[i + 1]) * DATA.unit]);
    return points;
  });
}

// West, south, east and north.
function bounds(points) {
  let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) [west, south, east, north] = [Math.min(west, x), Math.min(south, y), Math.max(east, x), Math.max(north, y)];
  return [west, south, east, north];
}

function middleOf(line) {
  const [a, b] = [line[(line.length - 1) >> 1], line[line.length >> 1]];
  return [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
}
