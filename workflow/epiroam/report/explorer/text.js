// Labels and numbers, as modelling/labels.py writes them. A study's text reaches the page only through this file.

const MARKED = /(?<=[^\s\\$])([_^])\{([A-Za-z0-9Α-Ωα-ω∞+\-−*,./ ]+)\}/u;
const LOW_IN_PROSE = /(?<=[Α-Ωα-ω])_([A-Za-z]+|[0-9]+|[Α-Ωα-ω∞])(?![A-Za-z0-9_])/gu;

// The stretches of a label, each with "sub", "sup" or "".
function runs(label) {
  const parts = String(label).replace(LOW_IN_PROSE, "_{$1}").split(MARKED);
  const found = [[parts[0], ""]];
  for (let k = 1; k < parts.length; k += 3) {
    found.push([parts[k + 1].replaceAll("-", "−"), parts[k] === "_" ? "sub" : "sup"], [parts[k + 2], ""]);
  }
  return found;
}

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function typeset(label) {
  return element("span", {}, ...runs(label).map(([text, place]) => (place ? element(place, {}, text) : text)));
}

// Plotly reads some HTML tags, links among them, in all of its labels.
function forPlot(label) {
  const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  return runs(label).map(([text, place]) => (place ? `<${place}>${text}</${place}>` : escaped(text))).join("");
}

// A menu cannot set text low or high, so it does without subscripts.
function forMenu(label) {
  return runs(label).map(([text, place]) => (place === "sup" ? `^${text}` : text)).join("");
}

const count = (number) => number.toLocaleString("en");

function valueText(value, digits = 6) {
  if (typeof value === "string") return value;
  if (Number.isNaN(value)) return "–";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(rounded);
  if (size === 0 || (size >= 1e-4 && size < 1e7)) {
    return String(Number.isInteger(value) ? value : rounded).replace("-", "−");
  }
  const [factor, power] = rounded.toExponential().split("e");
  return `${factor.replace("-", "−")}×10^{${Number(power)}}`.replace(/^1×/, "");
}

// As many digits as the error warrants.
function withError(value, error) {
  if (!error || !Number.isFinite(error) || !Number.isFinite(value)) return valueText(value);
  const places = 1 - Math.floor(Math.log10(error));
  if (places > 7 || Math.abs(value) >= 1e7) return `${valueText(value, 5)} ± ${valueText(error, 2)}`;
  const fixed = (number) => (Math.round(number * 10 ** places) / 10 ** places).toFixed(Math.max(places, 0));
  return `${fixed(value).replace("-", "−")} ± ${fixed(error)}`;
}

function withUnit(text, unit) {
  if (!unit || text === "–") return text;
  return unit.startsWith("1/") ? text + unit.slice(1) : `${text} ${unit}`;
}

function setting(coordinate, value) {
  if (coordinate.name === "label") return value;
  return `${coordinate.symbol} = ${typeof value === "string" ? value : withUnit(valueText(value), coordinate.unit)}`;
}
