// What every page's script builds with. Names reach the page only as text nodes.
const byId = (id) => document.getElementById(id);
const element = (tag, className, ...children) => {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
};
const factTable = (facts) =>
  element("table", "", ...facts.map(([name, value]) =>
    element("tr", "", element("td", "", name), element("td", "n", value))));
const bytesOf = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
