// The headline, the figures and the limits; undo, the search, and saving.
const PAUSE_MS = 250; // before the slower figures are asked for, in case another edit follows
let slowTimer, searchTimer;

function showFigures(slow) {
  // With edited facilities, both sides have them.
  const isBesideToday = byId("compare").value === data.today;
  const otherName = isBesideToday ? (state.facilities_alone ? "today's buses" : "today") : byId("compare").value;
  const tile = (id, about, show, pending = false) => {
    const [shown, other] = ["figures", "other"].map((side) => (pending ? "…" : show({ ...state[side], ...slow?.[side] })));
    const note = pending ? "being worked out" : `${otherName}: ${other}`;
    return Object.assign(element("div", pending ? "pending" : "", element("b", "", shown), about, element("br", ""), note), { id });
  };
  byId("figures").replaceChildren(
    tile("gain", "access of the worst-served", (f) => percent(f.gain)),
    tile("minutes", state.facilities_alone ? "minutes for those now worst served" : "their trip, in minutes", (f) => fixed(f.lowest_minutes_final, 1)),
    tile("people", "better / worse off", (f) => `${fixed(f.people_better)} / ${fixed(f.people_worse)}`),
    tile("buses", "vehicles out, at most", (f) => fixed(f.vehicles_out_final)),
    tile("hours", "paid hours", (f) => fixed(f.paid_hours_final, 1)),
    tile("user-cost", "riders' total time", (f) => percent(f.user_cost_change, 2), !slow),
    tile("slowed", "trips 5 min slower", (f) => fixed(f.riders_slowed), !slow));
  if (state.figures.annual_cost_final !== undefined) {
    const cost = (f) => (f.annual_cost_final === undefined ? "–" : state.money.currency + fixed(Math.round(f.annual_cost_final / 1000) * 1000));
    byId("figures").append(tile("cost", "a year, on weekdays", cost));
  }
  const limits = slow?.limits ?? [{ subject: "riders' time", status: "…", detail: "being worked out" }, ...state.limits];
  const broken = [...new Set(limits.filter((found) => found.status === "broken").map((found) => found.subject))];
  byId("figures").append(Object.assign(element("div", slow ? "" : "pending",
    element("b", broken.length ? "broken" : "", broken.length ? `${broken.length} broken` : slow ? "All met" : "…"),
    broken.length ? `the limit on ${broken[0]}${broken.length > 1 ? ", and others" : ""}` : "the limits"), { id: "verdict" }));
  byId("limits").tBodies[0].replaceChildren(...limits.map((found) =>
    element("tr", "", element("td", "", found.subject, element("div", "hint", found.limit ?? "")), element("td", found.status, found.status), element("td", "", found.detail))));
}

function watchSearch() {
  clearTimeout(searchTimer);
  if (!state.search.running) return;
  searchTimer = setTimeout(() => follow("progress", {}, async (search) => {
    byId("progress").value = search.progress;
    if (search.running) return watchSearch();
    await step("view");
    say(search.error || `The search has ended. ${search.remarks}`.trim(), Boolean(search.error));
  }), 400);
}

function showStatus() {
  const running = state.search.running;
  byId("headline").textContent = state.headline;
  byId("facilities-alone").textContent = state.facilities_alone;
  for (const id of ["undo", "redo"]) Object.assign(byId(id), { disabled: running || !state[id], title: state[id] ?? "" });
  for (const id of ["optimize", "open", "add", "move", "close", "restore"]) byId(id).disabled = running;
  if (!byId("money").dataset.typing) {
    byId("budget").value = state.money.budget;
    byId("hourly-cost").value = state.money.hourly_cost;
  }
  byId("searching").hidden = !running;
  byId("progress").value = state.search.progress;
  showFigures(null);
  clearTimeout(slowTimer);
  slowTimer = setTimeout(async () => {
    await follow("slow", {}, showFigures);
    follow("earnings", {}, showEarnings);
  }, PAUSE_MS);
}

async function setBudget() {
  const isSet = await edit({ kind: "budget", budget: byId("budget").value, hourly_cost: byId("hourly-cost").value });
  if (isSet) delete byId("money").dataset.typing; // else it stays, to be corrected
}

function listPlans(plans) {
  const compared = byId("compare").value;
  byId("compare").replaceChildren(...plans.map((name) => new Option(name, name, false, name === compared)));
}

for (const action of ["undo", "redo", "stop"]) byId(action).onclick = () => step(action);
byId("optimize").onclick = async () => {
  if (byId("money").dataset.typing) await setBudget(); // what is typed there is surely meant
  if (!byId("money").dataset.typing) step("optimize");
};
byId("compare").onchange = () => step("view");
byId("open").onclick = () => step("open", { name: byId("compare").value });
byId("money").oninput = () => { byId("money").dataset.typing = "yes"; };
byId("money").onsubmit = (event) => {
  event.preventDefault();
  setBudget();
};
byId("saving").onsubmit = async (event) => {
  event.preventDefault();
  await queue;
  const name = byId("name").value.trim();
  try {
    const saved = await askAsSeen("save", { name }).catch((error) => {
      if (!error.asks) throw error;
      if (!confirm(error.message)) throw new Error("Nothing was saved. Choose another name.");
      return askAsSeen("save", { name, replace: true });
    });
    listPlans(saved.plans);
    say(`Saved. ${saved.command} now writes its report and GTFS: ${saved.report}`);
  } catch (error) {
    say(error.message, true);
  }
};
addEventListener("keydown", (event) => {
  if (event.key === "Escape") startPlacing(null);
  const isInField = event.target.matches("input:not([type=checkbox]), select"); // which has an undo of its own
  if ((event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z" && !isInField) {
    event.preventDefault();
    step(event.shiftKey ? "redo" : "undo");
  }
});
listeners.push(showStatus, watchSearch);
listPlans(data.plans);
step("view");
