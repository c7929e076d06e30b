// Keep the plot in step with the controls. The page's address holds the view, so that one can be bookmarked.

// Plotly's own default has a button that uploads the chart.
const PLOT_OPTIONS = {
  responsive: true, displaylogo: false, showSendToCloud: false, typesetMath: false, doubleClick: "autosize",
  modeBarButtonsToRemove: ["select2d", "lasso2d", "resetScale2d"], toImageButtonOptions: { format: "png", scale: 2 },
};
// A new choice in a menu voids the settings that followed from the old one.
const VOIDS = { observable: ["logvalue"], x: ["logx"], second: ["logy"] };

const shown = { study: null, observable: null, view: null, plot: null, revision: 0, wanted: new URLSearchParams() };
let work = Promise.resolve(), waiting = 0, redrawQueued = false;

// One thing at a time, in order. The page says while it is busy, and what went wrong.
function enqueue(task) {
  waiting++;
  document.body.ariaBusy = "true";
  work = work.then(task).catch((error) => {
    byId("problem").textContent = error.message;
    byId("shown").hidden = byId("choices").hidden = true;
  }).then(() => {
    document.body.ariaBusy = String(--waiting > 0);
  });
}

async function present(wanted) {
  const names = Array.from(byId("study").options, (option) => option.value);
  const name = (byId("study").value = names.includes(wanted.get("study")) ? wanted.get("study") : names[0]);
  byId("problem").textContent = "";
  byId("title").textContent = name;
  byId("description").replaceChildren(typeset(byId("study").selectedOptions[0].dataset.description));
  byId("back").href = `report.html#study-${name}`;
  if (shown.study?.study !== name) {
    const study = await loadStudy(name), place = (one) => study.order.indexOf(one.name);
    study.observables = study.tables.flatMap((table) => table.observables);
    study.observables.sort((a, b) => a.diagnostic - b.diagnostic || place(a) - place(b));
    Object.assign(shown, { study, observable: null });
  }
  const { study } = shown, chosen = study.observables.find((one) => one.name === wanted.get("observable")) ?? study.observables[0];
  if (!chosen) throw new Error("This study has no values to show. The report says what failed, was skipped or is pending.");
  if (shown.observable?.name !== chosen.name) shown.observable = await openObservable(study, chosen.name);
  const view = (shown.view = new View(shown.observable, wanted));
  shown.revision++;
  byId("shown").hidden = byId("choices").hidden = false;
  byId("fixed").replaceChildren(typeset(study.fixed.length ? `Fixed: ${study.fixed.join(", ")}.` : ""));
  byId("thinned").textContent = thinningNote(view.table);
  showChoices(study, view, redraw);
  showSliders(view, redraw);
  await draw();
}

async function draw() {
  const { view, study, revision } = shown, area = byId("plot"), first = !shown.plot;
  const plot = (shown.plot = new Plot(view));
  showPosition(view);
  showTip(view, null);
  byId("notes").replaceChildren(typeset([...plot.notes].join(" ")));
  await Plotly.react(area, plot.traces, { ...plot.layout, uirevision: revision }, PLOT_OPTIONS);
  if (first) listen(area);
  shown.wanted = new URLSearchParams([["study", study.study], ...view.settings()]);
  // Browsers limit how often a page may change its address, and a slider moves more often than that.
  clearTimeout(shown.timer);
  shown.timer = setTimeout(() => history.replaceState(null, "", `#${shown.wanted}`), 300);
}

// While a slider moves faster than the plot is drawn, only its latest place is drawn.
function redraw() {
  if (redrawQueued) return;
  redrawQueued = true;
  enqueue(async () => {
    await new Promise((resolve) => setTimeout(resolve));
    redrawQueued = false;
    await draw();
  });
}

function listen(area) {
  const located = ({ points: [point] }) => shown.plot.locators[point.curveNumber]?.(point);
  area.on("plotly_hover", (data) => showTip(shown.view, located(data), data.event));
  area.on("plotly_unhover", () => showTip(shown.view, null));
  area.on("plotly_click", (data) => {
    shown.view.position = [...(located(data) ?? shown.view).position];
    redraw();
  });
  area.on("plotly_relayout", () => {
    const zoom = {};
    for (const side of ["x", "y"]) {
      const { autorange, range: ends, type } = area.layout[`${side}axis`];
      if (!autorange) zoom[side] = ends.map((end) => (type === "log" ? 10 ** end : end)).sort((a, b) => a - b);
    }
    if (JSON.stringify(zoom) === JSON.stringify(shown.view.zoom)) return;
    shown.view.zoom = zoom;
    redraw();
  });
}

function choose(key, value) {
  enqueue(() => {
    const wanted = new URLSearchParams(key === "study" ? [] : shown.wanted), { study, view } = shown;
    (VOIDS[key] ?? []).forEach((other) => wanted.delete(other));
    // An observable with other dimensions needs other axes.
    if (key === "observable" && !view.table.observables.some((one) => one.name === value)) {
      const next = study.tables.find((table) => table.observables.some((one) => one.name === value));
      const resized = view.table.dims.filter((dim) => next.dims.find((one) => one.name === dim.name)?.size !== dim.size);
      ["view", "x", "second", "logx", "logy", ...resized.map((dim) => `at.${dim.name}`)].forEach((other) => wanted.delete(other));
    }
    // Taking the second axis for x swaps the two.
    if (key === "x" && value === wanted.get("second")) {
      wanted.set("second", wanted.get("x"));
      wanted.delete("logy");
    }
    wanted.set(key, value);
    return present(wanted);
  });
}

function follow() {
  clearTimeout(shown.timer);
  const wanted = new URLSearchParams(location.hash.slice(1));
  enqueue(() => present(wanted));
}

for (const id of ["study", "observable", "view", "x", "second", "method"]) byId(id).onchange = () => choose(id, byId(id).value);
for (const id of ["logx", "logy", "logvalue"]) byId(id).onchange = () => choose(id, byId(id).checked ? "1" : "0");
addEventListener("hashchange", follow);
follow();
