// One community's trips and remedies; the facilities, and where to put another.
const REBUILDING = "Routing to the edited facilities…";
let placing = null; // the facility that the next click on the map puts down
const sitePins = L.layerGroup().addTo(map);

function explain() {
  const value = byId("community").value;
  const [community, isWanted] = [Number(value), () => byId("community").value === value];
  byId("remedies").replaceChildren();
  if (value === "") return byId("details").replaceChildren();
  const [before, after] = state.nearest[community];
  const facts = factTable([
    ["People", data.communities[community].people],
    [`Minutes to the ${state.nearest_words}`, `${fixed(before, 1)} → ${fixed(after, 1)}`],
  ]);
  byId("details").replaceChildren(facts);
  byId("remedies").replaceChildren(element("p", "hint", "Looking for what would help…"));
  follow("trips", { community }, (trips) => {
    byId("details").replaceChildren(facts, ...trips.flatMap((trip) => [
      element("p", "", element("b", "", trip.facility),
        `: ${fixed(trip.mean_min)} min on average. Leaving at ${trip.leaves}, ${fixed(trip.minutes)} min:`),
      element("ol", "", ...trip.legs.map((leg) => element("li", "", leg))),
    ]));
    follow("remedies", { community }, showRemedies, isWanted);
  }, isWanted);
}

function showRemedies(remedies) {
  const lines = remedies.map((remedy) => element("tr", "",
    element("td", "", remedy.text),
    element("td", "n", remedy.help_in_words),
    element("td", "n", `${signed(remedy.hours, 1)} h`),
    element("td", "", button("Try it", () => edit(remedy.edit)))));
  byId("remedies").replaceChildren(
    element("h3", "", "What would help it most"),
    lines.length ? element("table", "", ...lines) : element("p", "", "More trips on any one route that may change would hardly help it."));
}

function chooseCommunity(community) {
  byId("community").value = community;
  chosen.setLatLngs(data.communities[community]?.path ?? []);
  explain();
}

function listPlaces() {
  const facility = byId("facility").value;
  byId("facility").replaceChildren(...state.facilities.map((place) => new Option(place.name, place.id, false, place.id === facility)));
  byId("restore").hidden = !state.facilities_alone;
  byId("sites").replaceChildren();
  sitePins.clearLayers();
  if (byId("community").length === 1) {
    const order = [...data.communities.keys()].sort((a, b) => state.nearest[b][0] - state.nearest[a][0]);
    byId("community").append(...order.map((n) => new Option(data.communities[n].name + (state.worst[n] ? " (worst-served)" : ""), n)));
  }
  explain();
}

function startPlacing(facility) {
  placing = facility;
  byId("placing").hidden = !facility;
  byId("map").classList.toggle("placing", Boolean(facility) || isDrawing());
  if (facility) byId("at-community").focus();
}

function place(position) {
  if (placing) edit({ kind: "facility", ...placing, at: position }, REBUILDING);
  startPlacing(null);
}

function showSites({ sites, buses }) {
  const row = (name, { saves_min: saves, people_better: people }, ...more) => element("tr", "",
    element("td", "", name), element("td", "n", `${signed(-saves, 1)} min`), element("td", "n", fixed(people)), element("td", "", ...more));
  const add = (site) => button("Add", () => edit({ kind: "facility", at: site.at, name: site.name.slice(0, 80) }, REBUILDING));
  const headings = ["One more facility", "The worst-served's trip", "People who save a minute"];
  byId("sites").replaceChildren(
    element("table", "",
      element("tr", "", ...headings.map((text, n) => element("th", n ? "n" : "", text)), element("td", "")),
      ...sites.map((site, n) => row(`${n + 1}. ${site.name}`, site, add(site))),
      ...Object.entries(buses).map(([name, effect]) => row(`Moving buses instead: ${name}`, effect))),
    element("p", "hint", sites.length ? "The numbers are on the map. Each site is tried alone, with this plan's buses." : "No site would save anybody a minute."));
  sitePins.clearLayers();
  sites.forEach((site, n) => {
    const look = { icon: pin(n + 1, "site"), keyboard: false, zIndexOffset: 100 * (sites.length - n) };
    named(L.marker(site.at, look), site.name).addTo(sitePins);
  });
}

byId("community").addEventListener("change", () => chooseCommunity(byId("community").value));
byId("add").onclick = () => startPlacing({});
byId("move").onclick = () => startPlacing({ id: byId("facility").value });
byId("cancel").onclick = () => startPlacing(null);
byId("close").onclick = () => edit({ kind: "facility", id: byId("facility").value }, REBUILDING);
byId("restore").onclick = () => edit({ kind: "restore" });
byId("at-community").onclick = () => {
  const community = data.communities[byId("community").value];
  if (community) place(community.at);
  else say("Choose a community first.", true);
};
byId("find-sites").onclick = () => {
  byId("sites").replaceChildren(element("p", "hint", "Routing to every site…"));
  follow("sites", {}, showSites);
};
listeners.push(listPlaces);
