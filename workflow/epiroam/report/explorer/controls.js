// The menus, sliders and table of readings round the plot.

const byId = (id) => document.getElementById(id);

function fillMenu(id, options, value) {
  const menu = byId(id);
  menu.replaceChildren(...options.map(([key, label]) => element("option", { value: key }, forMenu(label))));
  menu.value = value;
  menu.closest("label").hidden = !options.length;
}

function showChoices(study, view, change) {
  const { table, observable } = view, named = (axes) => axes.map((axis) => [axis.key, axis.title]);
  fillMenu("observable", study.observables.map((one) => [one.name, one.label + (one.diagnostic ? " [diagnostic]" : "")]), observable.name);
  fillMenu("view", view.canMap ? [["lines", "lines and points"], ["map", "map"]] : [], view.isMap ? "map" : "lines");
  fillMenu("x", named(table.axes), view.x?.key);
  const others = named(table.axes.filter((axis) => axis.name !== view.x.name));
  fillMenu("second", view.isMap || !others.length ? others : [["", "method"], ...others], view.second?.key ?? "");
  byId("second-title").textContent = view.isMap ? "Along y" : "Colour by";
  fillMenu("method", view.isMap ? observable.series.map((series) => [series.name, series.label]) : [], view.mapped.name);

  byId("methods").hidden = view.isMap;
  byId("method-boxes").replaceChildren(...observable.series.map((series) => {
    const box = element("input", { type: "checkbox", id: `show-${series.name}`, checked: view.series.includes(series) });
    box.onchange = () => {
      view.series = observable.series.filter((one) => byId(`show-${one.name}`).checked);
      change();
    };
    return element("label", {}, box, " ", typeset(series.label));
  }));
  for (const [id, axis] of [["logx", view.x], ["logy", view.isMap && view.second], ["logvalue", null]]) {
    byId(id).checked = view.logs[id];
    byId(id).closest("label").hidden = id !== "logvalue" && (!axis || isNamed(axis));
  }
}

function slider(id, title, steps, move) {
  const input = element("input", { type: "range", id, min: 0, max: steps - 1, oninput: () => move(input.valueAsNumber) });
  return element("label", {}, typeset(title), input, element("output", { id: `${id}-text` }));
}

function showSliders(view, change) {
  const held = [], shown = [];
  view.table.dims.forEach(({ name, size }, dim) => {
    if (size < 2) return;
    const title = view.table.coordinates.find((one) => one.name === name).label;
    (view.isShown(dim) ? shown : held).push(slider(`at-${name}`, title, size, (index) => {
      view.position[dim] = index;
      change();
    }));
  });
  for (const filter of view.filters) {
    held.push(slider(`only-${filter.axis.name}`, filter.axis.label, filter.steps.length + 1, (step) => {
      filter.step = step;
      change();
    }));
  }
  for (const [id, sliders] of [["held", held], ["cursor", shown]]) {
    byId(id).replaceChildren(...sliders);
    byId(id).parentElement.hidden = !sliders.length;
  }
}

function showPosition(view) {
  const set = (id, value, text) => {
    byId(id).value = value;
    byId(id).ariaValueText = forMenu(text);
    byId(`${id}-text`).replaceChildren(typeset(text));
  };
  view.table.dims.forEach(({ name, size }, dim) => {
    if (size > 1) set(`at-${name}`, view.position[dim], placeAlong(view.table, dim, view.position));
  });
  for (const { axis, steps, step } of view.filters) set(`only-${axis.name}`, step, steps[step - 1]?.text ?? "all");

  const { observable, position } = view, place = placeOf(view.table, position);
  byId("place").replaceChildren(typeset(observable.label + (place ? ` at ${place}` : "")));
  byId("readings").replaceChildren(...observable.series.map((series) => {
    const { text, replicates, status, state } = reading(series, position);
    const cell = (content, className = "") => element("td", { className }, typeset(content));
    return element("tr", {}, cell(series.label), cell(text, state === "flagged" ? "number flagged" : "number"),
                   cell(replicates ? count(replicates) : "–", "number"), cell(status, state));
  }));
}

// What the file itself leaves out, which no zooming brings back.
function thinningNote(table) {
  const cut = table.dims.filter((dim) => dim.size < dim.full);
  if (!cut.length) return "";
  const parts = cut.map((dim) => `${count(dim.size)} of the ${count(dim.full)} values of ${dim.name.replaceAll("_", " ")}`);
  const [kept, all] = table.troubled ?? [0, 0];
  return `This study is thinned: the explorer holds ${parts.join(" and ")}, evenly spread`
    + (all ? `, with ${count(kept)} of the ${count(all)} flagged or failed results` : "") + ". data.zarr has all.";
}

function showTip(view, found, event) {
  const tip = byId("tip");
  tip.hidden = !found;
  if (!found) return;
  const { text, status, state } = reading(found.series, found.position);
  tip.replaceChildren(
    element("strong", {}, typeset(`${found.series.label}: ${withUnit(text, view.observable.unit)}`)),
    element("div", {}, typeset(placeOf(view.table, found.position))),
    element("div", { className: state }, typeset(status)));
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${event.clientY + 14}px`;
}
