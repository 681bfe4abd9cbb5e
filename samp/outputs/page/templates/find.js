// The search box. It ignores case and accents, and lists whole names before parts of names.
{
  const MOST = 12;
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ").trim();
  const entries = JSON.parse(document.getElementById("find-data").textContent).map((entry) => ({
    ...entry,
    names: [entry.name, entry.code, `${entry.kind} ${entry.name}`, `${entry.kind} ${entry.code}`].map(plain),
    text: ` ${plain(`${entry.kind} ${entry.name} ${entry.code}`)}`,
  }));
  const element = (tag, text) => Object.assign(document.createElement(tag), { textContent: text });

  function matches(query) {
    const words = query.split(" ").filter((word) => word !== "and");
    const exact = entries.filter((entry) => entry.names.includes(query));
    const partly = entries.filter((entry) => !entry.names.includes(query) && words.every((word) => entry.text.includes(` ${word}`)));
    return [...exact, ...partly];
  }

  function item(entry) {
    const row = document.createElement("li");
    const code = entry.kind === "Stop" ? ` (${entry.code})` : "";
    row.append(element("b", `${entry.kind} ${entry.name}${code}`), ...entry.words.map((words) => element("p", words)));
    return row;
  }

  document.getElementById("find").addEventListener("input", (event) => {
    const query = plain(event.target.value);
    const found = query ? matches(query) : [];
    document.getElementById("found").replaceChildren(...found.slice(0, MOST).map(item));
    const count = found.length > MOST ? `The first ${MOST} of ${found.length}. Type more to narrow them down.` : `${found.length} found.`;
    document.getElementById("found-count").textContent = query ? count : "";
  });
}
