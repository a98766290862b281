// Narrows the list to what is typed. With one street left, it says the day and draws the street.
const element = (id) => document.getElementById(id);
const WIDTH = 720, HEIGHT = 400, LEAST_ACROSS = 900;

const squeezed = (number) => number.toLowerCase().replaceAll(" ", "");
const wordsOf = (text) => AddressWords.tokensOf(text).map(({ key }) => key);

const streets = [...element("streets").children].map((item, position) => {
  const name = item.querySelector("button").textContent;
  const parts = [...item.querySelectorAll(".part")].map((part, i) => ({
    days: part.querySelector("b").textContent,
    colour: part.querySelector("i").style.background,
    numbers: part.dataset.numbers.split("|").map(squeezed),
    lines: DATA.streets[position][i],
  }));
  return { item, name, parts, plain: wordsOf(name).join("") };
});

const known = new StreetNames(streets.map(({ name }) => name));

// A street's whole name goes before those that only hold its words. Digits may belong to the name.
function find(text) {
  const address = parseAddress(text, known);
  if (address.streets.length && !address.isDoubtful) {
    return [streets.filter(({ name }) => address.streets.includes(known.streetOf(name))), address.number];
  }
  for (const [part, number] of [[text, ""], [address.street, address.number]]) {
    const found = streets.filter(({ plain }) => wordsOf(part).every((word) => plain.includes(word)));
    if (found.length && (part || !text)) return [found, number];
  }
  return [[], ""];
}

function answer({ name, parts }, number) {
  const own = number ? parts.filter(({ numbers }) => numbers.includes(squeezed(number))) : [];
  if (own.length) return `${number} ${name}: ${own.map(({ days }) => days).join("; and ")}`;
  if (parts.length === 1) return `${name}: ${parts[0].days}`;
  return `${number ? `Number ${number} is not listed. ` : ""}The day depends on where in ${name} you are.`;
}

function draw({ parts }) {
  const own = parts.map(({ lines }) => decode(lines)), [west, south, east, north] = bounds(own.flat(2));
  const scale = 1.2 * Math.max((east - west) / WIDTH, (north - south) / HEIGHT, LEAST_ACROSS / WIDTH);
  const onMap = ([x, y]) => [WIDTH / 2 + (x - (west + east) / 2) / scale, HEIGHT / 2 - (y - (south + north) / 2) / scale];
  const path = (lines, colour, width) => {
    const seen = lines.map((line) => line.map(onMap)).filter((line) => line.some(([x, y]) => Math.abs(x) + Math.abs(y) < 3 * WIDTH));
    const drawn = document.createElementNS(element("map").namespaceURI, "path");
    drawn.setAttribute("d", seen.map((line) => `M${line.join("L")}`).join(""));
    Object.assign(drawn.style, { stroke: colour, strokeWidth: width });
    return drawn;
  };
  // Visits on several days may share a stretch with others, so they are a thin line on top.
  const lines = parts.map(({ colour, days }, i) => path(own[i], colour, days.includes(" and ") ? 4 : 8));
  lines.sort((one, other) => parseFloat(other.style.strokeWidth) - parseFloat(one.style.strokeWidth));
  element("map").replaceChildren(path(decode(DATA.background), "#cfcfca", 2), ...lines);
}

function show() {
  const text = element("search").value.trim(), [found, number] = find(text), shown = new Set(found);
  for (const street of streets) street.item.hidden = !shown.has(street);
  const only = text && found.length === 1 ? found[0] : null;
  const count = found.length ? `${found.length} streets fit. Choose yours.` : "No street has that name. Try a part of it.";
  element("answer").textContent = only ? answer(only, number) : text && count;
  element("map").toggleAttribute("hidden", !only);
  if (only) draw(only);
}

element("search").oninput = show;
for (const { item, name } of streets) {
  item.querySelector("button").onclick = () => {
    element("search").value = `${find(element("search").value)[1]} ${name}`.trim();
    element("search").focus();
    show();
  };
}
show();
document.body.dataset.ready = "yes";
