// The form's fields. A field's type says which of a line's stops or trips it offers.
const stopsById = new Map(data.stops.map((stop) => [stop.id, stop]));
const lastStop = (stops) => stops.at(-1).name;
const departureKey = ({ stop, at }) => JSON.stringify({ stop, at });

// By type: the stops to choose from, given the line and the values of the fields before it.
const STOPS = {
  terminus: (line) => line.termini,
  stop: (line, { direction }) => line.stops[direction].slice(0, -1),
  later_stop: (line, { direction, stop }) => line.stops[direction].slice(line.stops[direction].findIndex(({ id }) => id === stop) + 1),
  inner_stop: (line, { direction }) => line.stops[direction].slice(1, -1),
  stop_back: (line, { direction }) => (line.stops[1 - direction] ?? []).slice(1, -1),
};
const isOfTheLine = (type) => type in STOPS || ["direction", "departures"].includes(type);

// The stop that a field shows when its value has gone, because another field has changed.
function likeliestStop(type, stops, earlier) {
  if (type === "later_stop") return stops[Math.floor(stops.length / 2)];
  if (type === "inner_stop") return stops[Math.floor((2 * stops.length) / 3)];
  if (type !== "stop_back" || !stopsById.has(earlier.inner_stop)) return stops[0];
  const apart = stops.map(({ at }) => map.distance(at, stopsById.get(earlier.inner_stop).at));
  return stops[apart.indexOf(Math.min(...apart))];
}

function stopOptions(type, line, earlier, value) {
  const stops = [...STOPS[type](line, earlier)];
  // A change that is being corrected may name a stop of a branch.
  if (value !== undefined && !stops.some(({ id }) => id === value)) stops.push(stopsById.get(value) ?? { id: value, name: value });
  const wanted = value ?? likeliestStop(type, stops, earlier)?.id;
  const chosenStop = stops.find(({ id }) => id === wanted);
  return stops.map((stop) => new Option(stop.name, stop.id, false, stop === chosenStop));
}

function optionsOf(type, line, earlier, value) {
  if (type === "direction") return line.stops.map((stops, n) => new Option(lastStop(stops), n, false, n === Number(value)));
  if (type !== "departures") return stopOptions(type, line, earlier, value);
  const wanted = (value ?? []).map(departureKey);
  return line.departures.map((trip) => new Option(`${trip.at} ${trip.name}`, departureKey(trip), false, wanted.includes(departureKey(trip))));
}

function textField(name, label, type, value) {
  const input = Object.assign(document.createElement("input"), { name, value, type: type === "number" ? "number" : "text" });
  if (type === "time") input.placeholder = "09:00"; // a browser's own field for a time has no 24:00 or 25:10
  return element("label", "", `${label} `, input);
}

// The labelled controls for some fields. A stop that has no value is given a likely one.
function controlsFor(fields, line, values) {
  const earlier = {}; // by type
  return fields.flatMap(([name, label, type]) => {
    if (type === "by_direction") {
      return line.stops.map((stops, n) => textField(name, `${label} towards ${lastStop(stops)}`, "number", values[name][n] ?? values[name][0]));
    }
    if (!isOfTheLine(type)) return [textField(name, label, type, values[name])];
    const select = Object.assign(document.createElement("select"), { name, multiple: type === "departures" });
    select.append(...optionsOf(type, line, earlier, values[name]));
    earlier[type] = select.value;
    return [element("label", "", `${label} `, select)];
  });
}

function valuesIn(form, fields) {
  const given = new FormData(form);
  return Object.fromEntries(fields.map(([name, , type]) => {
    const all = given.getAll(name);
    if (type === "departures") return [name, all.map((departure) => JSON.parse(departure))];
    return [name, type === "by_direction" ? [all[0], all.at(-1)] : all[0]?.trim()];
  }));
}
