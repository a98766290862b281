// Everything beside the map, drawn from the server's state. Users' text only ever goes in as text.
const element = (id) => document.getElementById(id);

function make(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const link = (text, onclick, label = "") => make("button", { className: "link", onclick, ariaLabel: label || null }, text);
const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function showHeader(state) {
  element("title").textContent = state.title;
  document.title = `${state.title} · carptif`;
  element("unsaved").textContent = state.unsaved ? "Not saved yet" : "";
  for (const name of ["undo", "redo"]) Object.assign(element(name), { disabled: !state[name], title: state[name] });
  element("report").hidden = !state.hasReport || state.unsaved;
}

function showSetUp(state, scene, send) {
  const tips = state.sites.filter((site) => site.kind === "facility"), remove = (what, edit) => link("×", () => send(edit), `Remove ${what}`);
  element("no-streets").hidden = scene.ways.length > 0;
  element("set-up").hidden = element("tools").inert = !scene.ways.length;
  element("depot").textContent = state.sites.length > tips.length ? "at D on the map" : "not placed yet";
  element("facilities").replaceChildren(...(tips.length ? [] : ["at the depot"]),
    ...tips.map((tip, facility) => make("div", {}, tip.name, remove(tip.name, { do: "remove", facility }))));
  element("area").replaceChildren(...(state.hasArea ? ["within the line", remove("the area", { do: "no area" })] : ["the whole map"]));
  element("customers").replaceChildren(...(state.customers ? [state.customers, remove("the customer file", { do: "no customers" })] : ["estimated from the map"]));
  for (const input of document.querySelectorAll("[data-key]")) {
    if (input !== document.activeElement && input.ariaInvalid !== "true") input.value = state.form[input.dataset.key];
  }
  element("crs").parentNode.hidden = !(state.form.crs || element("crs").value || state.needsCrs);
  element("key").hidden = !scene.unserved.length;
  element("kinds").hidden = !state.hasKinds;
  Object.assign(element("plan"), state.total ? { textContent: "Plan afresh", className: "" } : { textContent: "Plan", className: "main" });
}

function showNotes({ warnings = [], assumptions = {} }) {
  const [summary, body] = element("notes").children;
  element("notes").hidden = !warnings.length && !Object.keys(assumptions).length;
  summary.textContent = warnings.length ? `${plural(warnings.length, "warning")}, and what was assumed` : "What was assumed";
  body.replaceChildren(...warnings.map((text) => make("p", { className: "warning" }, text)),
    ...Object.entries(assumptions).map(([name, text]) => make("p", {}, make("b", {}, `${name}: `), text)));
}

function figures({ hours, moreHours, tonnes, moreTonnes }) {
  return [[moreHours, hours], [moreTonnes, tonnes]].map(([more, now]) => make("td", {}, make("small", {}, more), now));
}

function showRounds(state, day, send, pickRound) {
  const focused = document.activeElement.ariaLabel;
  element("adjust").hidden = !state.total;
  element("changes").textContent = state.changes;
  element("reversing").textContent = state.reverses?.inTotal ?? "";
  element("faults").textContent = state.faults.join(" ");
  element("rounds").replaceChildren(...state.rounds.filter((round) => day === null || round.day === day || round.faults.length).flatMap((round) => {
    const { name, faults } = round, className = faults.length ? "over" : "", dot = make("span", { className: "dot" });
    dot.style.background = day === null && state.days.length ? state.days[round.day].colour : round.colour;
    const onchange = () => send({ do: round.isLocked ? "unlock" : "lock", name });
    const lock = make("input", { type: "checkbox", checked: round.isLocked, ariaLabel: `Lock round ${name}`, onchange });
    const row = make("tr", { className }, make("td", {}, dot, link(name, () => pickRound(round), `Pick round ${name}`)), ...figures(round), make("td", { title: round.lateness }, round.late), make("td", {}, lock));
    row.dataset.round = name;
    return faults.length ? [row, make("tr", { className }, make("td", { className: "fault", colSpan: 5 }, faults.join("; ")))] : [row];
  }));
  const sums = state.total ? [[plural(state.total.trucks, "truck"), state.total], ["Unserved", state.unserved]] : [];
  element("total").replaceChildren(...sums.map(([name, sum]) => {
    const className = sum === state.unserved && sum.moreTonnes.startsWith("+") ? "over" : "";
    return make("tr", { className }, make("td", {}, name), ...figures(sum), make("td", { colSpan: 2 }));
  }));
  [...element("rounds").querySelectorAll("[aria-label]")].find((one) => one.ariaLabel === focused)?.focus();
}

// Each option's value is what it adds to the edit.
function showChoices(state) {
  const option = (text, value) => make("option", { value: JSON.stringify(value) }, text), kept = [element("to").value, element("day").value];
  const onDay = (day, when = "") => [
    ...state.rounds.filter((round) => round.day === day && !round.isLocked).map(({ name }) => option(`to round ${name}`, { to: name })),
    option(`to a new round${when}`, { day, new: true }),
  ];
  const byDay = state.days.map(({ name }, day) => make("optgroup", { label: name }, option(`to ${name}'s nearest round`, { day }), ...onDay(day, ` on ${name}`)));
  element("to").replaceChildren(...(byDay.length ? byDay : onDay(null)));
  element("day").replaceChildren(option("The whole week", null), ...state.days.map(({ name }, day) => option(name, day)));
  element("day").hidden = !state.days.length;
  [element("to"), element("day")].forEach((select, i) => (select.selectedIndex = Math.max(0, [...select.options].findIndex((one) => one.value === kept[i]))));
}

// The likeliest taker is the nearest round that has none of them.
function suggestTaker(state, scene, day, picked) {
  const tasks = [...picked].filter((one) => one.kind === "tasks");
  if (!tasks.length) return;
  const heart = heartOf(tasks), takers = state.rounds.filter((round) => !round.isLocked && (day === null || round.day === day));
  const distance = (round) => (round.tasks.some((task) => picked.has(scene.tasks[task])) ? Infinity
    : round.tasks.reduce((least, task) => Math.min(least, away(heart, [scene.tasks[task].middle])), Infinity));
  const [best] = takers.map((round) => [distance(round), round.name]).filter(([far]) => far < Infinity).sort((a, b) => a[0] - b[0]);
  if (best) element("to").value = JSON.stringify({ to: best[1] });
}

function showPicked(picked) {
  const all = [...picked], tasks = all.filter((one) => one.kind === "tasks"), streets = [...new Set(all.map((one) => one.street))];
  const kg = tasks.reduce((sum, task) => sum + task.kg, 0), what = streets.length > 1 ? plural(streets.length, "street") : streets[0] || "An unnamed street";
  element("picked").textContent = all.length ? what + (tasks.length ? `, ${kg.toLocaleString("en")} kg` : "") : "Pick streets by click, lasso or name";
  element("picked").className = all.length ? "" : "quiet";
  element("unpick").hidden = !all.length;
  element("give").disabled = !tasks.length;
  element("close").disabled = !all.some((one) => one.kind !== "unserved" && !one.isClosed);
  element("open").disabled = all.length === tasks.length;
}

function showStatus({ doing = "", done = null, said = "", error = "" }) {
  document.body.ariaBusy = String(Boolean(doing));
  element("progress").hidden = !doing;
  element("stop").hidden = !doing || done === null;
  if (done === null) element("progress").removeAttribute("value");
  else element("progress").value = done;
  element("said").textContent = doing ? `${doing}…` : said;
  element("error").textContent = doing ? "" : error;
}
