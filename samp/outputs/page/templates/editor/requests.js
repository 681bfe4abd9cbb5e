// Talking to the server, which holds the draft. Steps go one at a time, in order.
const token = new URLSearchParams(location.search).get("token");
const listeners = []; // each is given every new view
let state = null;
let revision = 0; // an answer about an older view is thrown away
let queue = Promise.resolve();

function say(text, isError = false) {
  byId("message").textContent = text;
  byId("message").className = isError ? "broken" : "";
}

async function ask(action, body = {}) {
  let response;
  try {
    response = await fetch(`/api/${action}`, {
      method: "POST",
      headers: { "Content-Type": "application/json", [data.header]: token },
      body: JSON.stringify({ compare: byId("compare").value || data.today, ...body }),
    });
  } catch {
    throw new Error("The server has stopped. Your edits are kept: run samp serve again, and open the address that it prints.");
  }
  const answer = await response.json().catch(() => ({ error: "That failed. See what samp serve has printed." }));
  if (!response.ok) throw Object.assign(new Error(answer.error), answer);
  return answer;
}

// Ask for something that holds only for the plan as this tab shows it. If another tab has changed
// the plan, the server refuses, and the page catches up.
async function askAsSeen(action, body) {
  try {
    return await ask(action, { seen: state?.version, ...body });
  } catch (error) {
    if (error.isStale) showView(await ask("view"));
    throw error;
  }
}

function showView(view) {
  state = view;
  revision += 1;
  listeners.forEach((listener) => listener(state));
}

// Its promise tells whether the step was made.
function step(action, body, meanwhile = "") {
  queue = queue.then(async () => {
    document.body.setAttribute("aria-busy", true);
    say(meanwhile);
    try {
      showView(await askAsSeen(action, body));
      say(state.remarks);
      return true;
    } catch (error) {
      if (state) showView(state); // which puts back a box that was ticked, or a cell that was typed
      say(error.message, true);
      return false;
    } finally {
      document.body.setAttribute("aria-busy", false);
    }
  });
  return queue;
}

async function follow(action, body, show, isWanted = () => true) {
  const asked = revision;
  try {
    const answer = await ask(action, body);
    if (asked === revision && isWanted()) show(answer);
  } catch (error) {
    say(error.message, true);
  }
}

const edit = (change, meanwhile) => step("edit", { edit: change }, meanwhile);
const fixed = (value, digits = 0) =>
  value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }).replace("-", "−");
const signed = (value, digits = 0) => {
  const rounded = Number(value.toFixed(digits)) + 0;
  return (rounded > 0 ? "+" : "") + fixed(rounded, digits);
};
const percent = (share, digits = 1) => (share === null ? "–" : `${signed(100 * share, digits)}%`);
const button = (text, onclick) => Object.assign(element("button", "", text), { type: "button", onclick });
const labelled = (control, label) => {
  control.setAttribute("aria-label", label);
  return control;
};
const checkbox = (label, properties) => labelled(Object.assign(document.createElement("input"), { type: "checkbox", ...properties }), label);
