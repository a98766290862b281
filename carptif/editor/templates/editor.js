// Wires the map and the panel to the server, which holds every edit. The page holds only what is picked.
const TOKEN = new URLSearchParams(location.search).get("token"), POLL = 250; // ms
const HINTS = {
  lasso: "Draw round the streets to pick. Shift adds more. Esc lets you drag the map again.",
  depot: "Click where the trucks start and end.",
  facility: "Click where the trucks unload.",
  turning: "Click to add or remove room to turn. Esc ends.",
  area: "Draw round the streets to service, or press Enter for all that is in view.",
};
const CROWDED = "There are too many streets to show at once. Choose one day, or zoom in to an area.";
const GONE = "The editor does not answer. Start carptif edit again, and open the address that it prints. Your edits are kept.";
let map, scene, state, mode = "pick", picked = new Set(), isUsingPicks = false, queue = Promise.resolve(), waiting = 0;

const shownDay = () => JSON.parse(element("day").value || "null");

async function ask(path, query = {}, body = undefined) {
  const options = body === undefined ? {} : { method: "POST", body };
  const answer = await fetch(`${path}?${new URLSearchParams({ ...query, token: TOKEN })}`, options).catch(() => Promise.reject(new Error(GONE)));
  if (!answer.ok) throw Object.assign(new Error(await answer.text()), { isBehind: answer.status === 409 });
  return answer.json().catch(() => null);
}

// Waits for the edit in hand, and shows what came of it.
async function follow(next) {
  while (next.doing) {
    if (!state) await show(next);
    showStatus(next);
    await new Promise((wake) => setTimeout(wake, POLL));
    next = await ask("state", { brief: 1 });
  }
  await show(next);
}

async function show(next) {
  const isNew = next.scene !== state?.scene, hasNewRounds = Boolean(next.total) !== Boolean(state?.total);
  const hadStreets = scene?.ways.length;
  if (isNew) {
    [scene, picked] = [new Scene(await ask("scene")), new Set()];
    element("streets").replaceChildren(...scene.names().map((value) => make("option", { value })));
    showNotes(scene);
    element("pointed").hidden = true;
  }
  if (isUsingPicks && !next.error) picked = new Set();
  [state, isUsingPicks] = [next, false];
  if (hasNewRounds) element("set-up").open = !state.total;
  showHeader(state);
  showSetUp(state, scene, send);
  showChoices(state);
  showStatus(state);
  redraw();
  if (!hadStreets || (hasNewRounds && state.total)) map.fit();
}

function redraw() {
  showRounds(state, shownDay(), send, (round) => pick(round.tasks.map((task) => scene.tasks[task]), { goTo: true }));
  showPicked(picked);
  map.show(scene, state, shownDay(), picked);
}

// Requests go one after another. Resolves to whether this one was carried out.
function inTurn(request) {
  document.body.dataset.waiting = ++waiting;
  return (queue = queue.then(async () => {
    try {
      showStatus({ doing: "Working" });
      await follow(await request());
      return !state.error;
    } catch (error) {
      if (error.isBehind) await follow(await ask("state"));
      showStatus({ error: error.message });
      return false;
    } finally {
      document.body.dataset.waiting = --waiting;
    }
  }));
}

function send(edit) {
  return inTurn(() => ask("edit", { version: state.version }, JSON.stringify(edit)));
}

function sendPicked(edit) {
  const [tasks, unserved, ways] = ["tasks", "unserved", "ways"].map((kind) => [...picked].filter((one) => one.kind === kind).map((one) => one.number));
  const pickedIn = scene, body = JSON.stringify({ ...edit, picked: { tasks, unserved, ways } });
  inTurn(async () => {
    if (scene !== pickedIn) throw new Error("The streets have changed. Pick them again.");
    const next = await ask("edit", { version: state.version }, body);
    isUsingPicks = true;
    return next;
  });
}

function pick(stretches, { toggle = false, add = false, goTo = false } = {}) {
  const isUnpicking = toggle && stretches.every((one) => picked.has(one));
  picked = new Set(isUnpicking ? [...picked].filter((one) => !stretches.includes(one)) : [...(add || toggle ? picked : []), ...stretches]);
  showPicked(picked);
  suggestTaker(state, scene, shownDay(), picked);
  map.picked = picked;
  map.drawMarks();
  if (goTo) map.goTo(stretches);
}

function setMode(wanted) {
  mode = wanted;
  map.isTurning = mode === "turning";
  map.drawMarks();
  map.drawing(mode === "lasso" || mode === "area");
  for (const button of document.querySelectorAll("[data-mode]")) button.ariaPressed = String(button.dataset.mode === mode);
  showHint();
}

function showHint() {
  element("reverse-key").hidden = !map.turningMarks?.length;
  const first = state && !state.total && !state.sites.length && scene.ways.length ? "Begin with Place the depot, on the right." : "";
  element("hint").textContent = HINTS[mode] ?? (map.isCrowded ? CROWDED : first);
  element("hint").hidden = !element("hint").textContent;
}

function click(point, isAdding) {
  if (mode === "turning") return send({ do: "place", kind: mode, at: latLon(map.turningMarkAt(point)?.at ?? point) });
  if (mode !== "depot" && mode !== "facility") return pick(map.at(point), { toggle: isAdding });
  send({ do: "place", kind: mode, at: latLon(point) });
  setMode("pick");
}

function enclose(outline, isAdding) {
  if (outline.length < 3) return;
  if (mode !== "area") return pick(enclosed(map.pickable(), outline), { add: isAdding });
  send({ do: "enclose", outline: outline.map(latLon) });
  setMode("pick");
}

function point(at) {
  const [one] = at ? map.at(at) : [], names = one?.kind === "tasks" ? state.rounds.filter((round) => round.tasks.includes(one.number)).map((round) => round.name) : [];
  const about = names.length ? `round ${names.join(" and ")}, ${one.kg} kg` : one?.reason ?? (one?.isClosed ? "closed" : "");
  const mark = at && map.turningMarkAt(at);
  element("pointed").hidden = !one && !mark;
  element("pointed").textContent = mark?.text ?? [one?.street || "An unnamed street", about].filter(Boolean).join(": ");
}

function wireMap() {
  let isAdding = false;
  map.onDrawn = showHint;
  map.box.addEventListener("pointerdown", (event) => (isAdding = event.shiftKey || event.ctrlKey || event.metaKey), true);
  map.box.addEventListener("pointermove", (event) => event.buttons || point(map.pointAt(event)));
  map.box.addEventListener("pointerleave", () => point(null));
  map.plot.on_event("tap", ({ x, y }) => click([x, y], isAdding));
  map.plot.on_event("selectiongeometry", ({ geometry, final }) => final && enclose(Array.from(geometry.x, (x, i) => [x, geometry.y[i]]), isAdding));
  map.box.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
    const zoom = { "+": 0.5, "=": 0.5, "-": 2 }[event.key], { x_range: x, y_range: y } = map.plot;
    if (event.ctrlKey || event.metaKey || !(step || zoom || event.key === "Enter")) return;
    event.preventDefault();
    if (step) map.look(map.middle().map((at, axis) => at + step[axis] * map.scale() * (event.shiftKey ? 5 : 40)), map.scale());
    else if (zoom) map.zoom(zoom);
    else if (mode === "area" || mode === "lasso") enclose([[x.start, y.start], [x.end, y.start], [x.end, y.end], [x.start, y.end]], event.shiftKey);
    else click(map.middle(), event.shiftKey);
    point(map.middle());
  }, true);
}

function wireSetUp() {
  for (const button of document.querySelectorAll("[data-mode]")) {
    button.onclick = (event) => {
      setMode(button.dataset.mode === mode ? "pick" : button.dataset.mode);
      if (!event.detail) map.box.focus(); // it was pressed by key
    };
  }
  for (const input of document.querySelectorAll("[data-key]")) {
    input.onchange = async () => (input.ariaInvalid = String(!(await send({ do: "fill", key: input.dataset.key, text: input.value }))));
  }
  for (const button of document.querySelectorAll("[data-file]")) {
    button.onclick = () => Object.assign(element("file"), { name: button.dataset.file, value: "" }).click();
  }
  element("file").onchange = ({ target: { name: key, files: [file] } }) => {
    if (file?.size > MOST_BYTES) showStatus({ error: `${file.name} is over ${MOST_BYTES / 1e6} MB. Give it on the command line.` });
    else if (file) inTurn(() => ask("upload", { key, name: file.name, version: state.version }, file));
  };
  element("plan").onclick = () => inTurn(() => {
    const wrong = document.querySelector("[aria-invalid='true']");
    if (wrong) throw new Error(`${state.error || "A field of the form is wrong."} Correct it, and press Plan again.`);
    return ask("edit", { version: state.version }, JSON.stringify({ do: "plan" }));
  });
}

function wireAdjusting() {
  let isAdding = false;
  for (const name of ["undo", "redo", "save"]) element(name).onclick = () => send({ do: name });
  for (const name of ["close", "open"]) element(name).onclick = () => sendPicked({ do: name });
  element("give").onclick = () => sendPicked({ do: "give", ...JSON.parse(element("to").value) });
  element("improve").onclick = () => send({ do: "improve", max_changes: element("max_changes").value });
  element("stop").onclick = () => ask("stop", {}, "");
  element("unpick").onclick = () => pick([]);
  element("day").onchange = redraw;
  element("report").href = `saved/${TOKEN}/report.html`;
  element("finder").onsubmit = (event) => {
    event.preventDefault();
    const text = element("find").value.trim(), found = text ? scene.named(text) : [];
    showStatus(found.length || !text ? {} : { error: `No one street is called '${text}'. Choose from the list under the box.` });
    if (found.length) pick(found, { add: isAdding, goTo: true });
  };
  element("find").addEventListener("keydown", (event) => (isAdding = event.shiftKey));
  element("find").oninput = (event) => (event.inputType ?? "insertReplacementText") === "insertReplacementText" && element("finder").requestSubmit();
  addEventListener("keydown", (event) => {
    const isTyping = event.target.matches("input:not([type=checkbox]), select"), key = event.key.toLowerCase();
    const name = (event.ctrlKey || event.metaKey) && { z: event.shiftKey ? "redo" : "undo", y: "redo", s: "save" }[key];
    if (name && (name === "save" || !event.target.matches("input:not([type=checkbox])"))) {
      event.preventDefault();
      if (isTyping) event.target.blur();
      element(name).click();
    } else if (key === "escape") mode === "pick" ? pick([]) : setMode("pick");
    else if (key === "l" && !isTyping && !event.ctrlKey && !event.metaKey) setMode(mode === "lasso" ? "pick" : "lasso");
  });
}

(async () => {
  map = await StreetMap.open();
  [wireMap, wireSetUp, wireAdjusting].forEach((wire) => wire());
  setMode("pick");
  inTurn(() => ask("state"));
  document.body.dataset.ready = "yes";
})();
