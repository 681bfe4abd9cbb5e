// The list of changes, each of which can be switched off, edited or removed.
let earned = new Map(); // by change, for the plan that is shown
const keyOf = (change) => JSON.stringify(change);

// A new route has no row in the table of lines, so its lock is here.
function lockFor({ change, line, on }) {
  if (!on || !data.kinds.find(({ kind }) => kind === change.kind).opensRoute) return [];
  const box = checkbox(`Lock route ${change.route}`, { onchange: () => setLock(line, box.checked) });
  showLock(box, line);
  return [element("label", "", box, "Lock")];
}

function itemFor(item) {
  const { change, sentence, on, line } = item;
  const disabled = state.search.running;
  const switchTo = (to) => edit({ kind: "switch", change, to });
  const box = checkbox(sentence, { checked: on, disabled, onchange: () => switchTo(box.checked ? "on" : "off") });
  const open = () => (line in state.unchangeable ? say(state.unchangeable[line], true) : correct(item));
  const actions = [["Edit", open], ["Remove", () => switchTo("removed")]].map(([text, act]) =>
    Object.assign(labelled(button(text, act), `${text}: ${sentence}`), { disabled }));
  const listed = element("li", on ? "" : "off",
    element("label", "sentence", box, ` ${sentence}`), element("span", "n", on ? "…" : "off"), element("span", "riders hint"), ...lockFor(item), ...actions);
  listed.dataset.change = keyOf(change);
  listed.classList.toggle("open", listed.dataset.change === keyOf(corrected?.change));
  return listed;
}

function listChanges() {
  const controlsOf = (item) => [...item.querySelectorAll("input, button")];
  const focused = document.activeElement.closest?.("#changes li");
  const place = focused ? controlsOf(focused).indexOf(document.activeElement) : -1;
  const items = state.changes.map(itemFor);
  byId("changes").replaceChildren(...items);
  const same = items.find((item) => item.dataset.change === focused?.dataset.change);
  if (same) controlsOf(same)[place]?.focus();
  fillEarnings();
}

function fillEarnings() {
  for (const item of byId("changes").children) {
    if (!earned.has(item.dataset.change)) continue;
    const { gain, hours, boardings, is_coverage_service: isCoverage } = earned.get(item.dataset.change);
    item.querySelector(".n").textContent = `${percent(gain)}, ${signed(hours, 1)} h`;
    item.querySelector(".riders").textContent = `An estimate: ${boardings} a day${isCoverage ? ", which is coverage service" : ""}.`;
  }
}

function showEarnings(earnings) {
  earned = new Map(earnings.map((earning) => [keyOf(earning.change), earning]));
  fillEarnings();
}

listeners.push(() => earned.clear(), listChanges);
