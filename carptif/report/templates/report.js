// Picking a day or a truck, and stepping through its drive. Position 0 is the whole route.
const element = (id) => document.getElementById(id);
let routeMap = null;

function picked() {
  return DATA.trucks[element("pick").value - 1] ?? null;
}

function pickedDay() {
  return element("pick").value.startsWith("day-") ? Number(element("pick").value.slice(4)) : null;
}

function pick(number) {
  element("pick").value = number;
  element("stepper").hidden = !picked();
  element("slider").max = picked()?.instructions.length ?? 0;
  for (const row of document.querySelectorAll("[data-shift]")) {
    row.hidden = picked() ? row.dataset.shift !== number : ![null, DATA.trucks[row.dataset.shift - 1].day].includes(pickedDay());
  }
  document.body.classList.toggle("all", number === "");
  for (const row of document.querySelectorAll("[data-truck]")) row.classList.toggle("picked", row.dataset.truck === number);
  stepTo(0);
}

function stepTo(wanted) {
  element("slider").value = wanted;
  const truck = picked(), position = Number(element("slider").value), instruction = truck?.instructions[position - 1];
  element("previous").disabled = position === 0;
  element("next").disabled = position === truck?.instructions.length;
  let text = truck ? `${truck.instructions.length} lines of directions. Press Next to follow the drive.` : `Pick ${DATA.zones.length ? "a day, or a round" : "a truck"} to see it alone and follow its drive.`;
  if (instruction) {
    const [direction, clock, load] = instruction;
    text = `${position} of ${truck.instructions.length} · ${clock} · load ${load} · ${direction}`;
  }
  element("instruction").textContent = text;
  for (const marker of document.querySelectorAll(".now")) {
    marker.hidden = !instruction;
    if (instruction) marker.style.left = `${(100 * instruction[3]) / DATA.span}%`;
  }
  routeMap?.show(truck, position, pickedDay());
}

element("pick").onchange = (event) => pick(event.target.value);
element("slider").oninput = (event) => stepTo(event.target.value);
element("previous").onclick = () => stepTo(Number(element("slider").value) - 1);
element("next").onclick = () => stepTo(Number(element("slider").value) + 1);
for (const row of document.querySelectorAll("[data-truck]")) {
  row.onclick = () => {
    pick(row.dataset.truck);
    element("pick").scrollIntoView();
  };
}

(async () => {
  if (element("map")) routeMap = await RouteMap.open();
  if (element("moved")) drawMoved(element("moved"), routeMap);
  pick(element("pick").value);
  document.body.dataset.ready = "yes";
})();
