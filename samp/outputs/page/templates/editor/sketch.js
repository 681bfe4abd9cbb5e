// The points of a change that is being drawn, and the path that a bus would take through them.
const NUDGE_M = 50;
const NUDGES = { ArrowUp: [1, 0], ArrowDown: [-1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const pointPins = L.layerGroup().addTo(map);
const sketch = L.layerGroup().addTo(map);
let points = []; // each is `at` a position, and keeps its `place` in the plan until it is moved
let sketches = 0; // an answer about an older sketch is thrown away
let sketchFault = ""; // its message goes once the way is found, while any other stays

const pointsToSend = () => points.map(({ at, place }) => (place === undefined ? at : { place }));
const hasEnoughPoints = () => points.length >= (chosenKind().opensRoute ? 2 : 1);
const addPoint = (at) => setPoints([...points, { at }]);
const movePoint = (number, at) => setPoints(points.map((point, n) => (n === number ? { at } : point)));
const removePoint = (number) => setPoints(points.filter((_, n) => n !== number));

function pinFor({ at }, number) {
  const marker = L.marker(at, { icon: pin(number + 1, "point"), draggable: true, title: `Point ${number + 1}` });
  marker.on("dragend", () => movePoint(number, [marker.getLatLng().lat, marker.getLatLng().lng]));
  marker.on("keydown", ({ originalEvent: event }) => {
    if (event.key === "Delete") return removePoint(number);
    if (!NUDGES[event.key]) return;
    L.DomEvent.stop(event);
    movePoint(number, at.map((metres, axis) => metres + NUDGE_M * NUDGES[event.key][axis]));
    pointPins.getLayers()[number].getElement().focus();
  });
  return marker;
}

function setPoints(newPoints) {
  points = newPoints;
  pointPins.clearLayers();
  points.forEach((point, n) => pinFor(point, n).addTo(pointPins));
  byId("point-list").replaceChildren(...points.map((_, n) => labelled(button(`${n + 1} ×`, () => removePoint(n)), `Remove point ${n + 1}`)));
  for (const id of ["take-back", "clear-points"]) byId(id).disabled = !points.length;
  drawSketch();
}

async function drawSketch() {
  const asked = ++sketches;
  sketch.clearLayers();
  if (!isDrawing()) return;
  const tell = (words) => (byId("point-count").textContent = words);
  if (!hasEnoughPoints()) {
    return tell(`Click the map where it must pass${chosenKind().opensRoute ? ", from one end to the other" : ""}. You can drag a point afterwards.`);
  }
  tell("Finding the way…");
  try {
    const drawing = await ask("sketch", { edit: formEdit() });
    if (asked !== sketches) return;
    addDrawing(drawing, "sketch", "#b8860b", sketch);
    tell(`The way is ${drawing.words}`);
    if (byId("message").textContent === sketchFault) say("");
  } catch (error) {
    if (asked !== sketches) return;
    tell("The way cannot be drawn. The message above says why.");
    sketchFault = error.message;
    say(sketchFault, true);
  }
}

byId("take-back").onclick = () => removePoint(points.length - 1);
byId("clear-points").onclick = () => setPoints([]);
byId("point-at-community").onclick = () => {
  const community = data.communities[byId("community").value];
  if (community) addPoint(community.at);
  else say("Choose a community first.", true);
};
