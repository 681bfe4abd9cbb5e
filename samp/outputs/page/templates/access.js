// A click on a community redraws its map as how far one gets from there, and explains its trips.
const data = JSON.parse(byId("access-data").textContent);
const minutesBetween = data.minutes.map(bytesOf);
const byName = [...data.names.keys()].sort((a, b) => data.names[a].localeCompare(data.names[b]));

function minutesFrom(origin, set) {
  const minutes = minutesBetween[set.span];
  const row = origin * (minutes.length / data.names.length);
  return data.stand_in.map((column, community) => (community === origin ? 0 : minutes[row + column]));
}

function reachTable(minutes, set, details) {
  const heading = (words, className) => Object.assign(element("th", className, words), { scope: "col" });
  const rows = data.bands.map((band, n) => {
    const swatch = element("i", "swatch");
    swatch.style.background = band.colour;
    const people = data.people.reduce((sum, count, to) => sum + count * (minutes[to] <= band.minutes), 0);
    return element("tr", "",
      element("td", "", swatch, `${band.minutes} minutes`),
      element("td", "n", details.within[n]),
      element("td", "n", people.toLocaleString("en")));
  });
  const headings = element("tr", "", heading("Within", ""), heading(set.noun, "n"), heading("Residents", "n"));
  return element("table", "reach", headings, ...rows);
}

function panel(origin, set, minutes) {
  const details = set.details[origin];
  return [
    element("h3", "", data.names[origin]),
    reachTable(minutes, set, details),
    factTable(details.facts),
    element("p", "", details.why),
    element("h3", "", "What would help most for its hours"),
    element("p", "", details.remedy),
    element("h3", "", "A typical trip"),
    element("p", "", details.trip.about),
    element("ol", "", ...details.trip.steps.map((step) => element("li", "", step))),
  ];
}

for (const figure of document.querySelectorAll(".access-map")) {
  const set = data.sets[figure.dataset.set];
  const areas = [...figure.querySelectorAll(".community")];
  const choice = figure.querySelector("select");
  choice.append(new Option("The whole city", ""), ...byName.map((n) => new Option(data.names[n], n)));

  function show(origin) {
    const minutes = origin === null ? null : minutesFrom(origin, set);
    const colour = (n) => data.bands.find((band) => minutes[n] <= band.minutes)?.colour ?? data.beyond;
    areas.forEach((area, n) => (area.style.fill = minutes ? colour(n) : ""));
    figure.querySelector(".origin").setAttribute("href", minutes ? `#area-${origin}` : "#none");
    figure.querySelector(".legend").hidden = Boolean(minutes);
    figure.querySelector(".details").replaceChildren(...(minutes ? panel(origin, set, minutes) : []));
    choice.value = origin ?? "";
  }
  choice.addEventListener("change", () => show(choice.value === "" ? null : Number(choice.value)));
  areas.forEach((area, n) => {
    const title = document.createElementNS(area.namespaceURI, "title");
    title.append(data.names[n]);
    area.append(title);
    area.addEventListener("click", () => show(choice.value === String(n) ? null : n));
  });
  addEventListener("beforeprint", () => show(null));
}
