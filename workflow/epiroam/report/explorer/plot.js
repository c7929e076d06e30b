// Plotly's traces and layout for a view, in the house style of modelling/drawing.py.

const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"];
const NEUTRAL = "#444444";
const DASHES = ["dash", "dashdot", "dot", "longdash", "longdashdot"];
const SYMBOLS = {
  simulation: ["circle", "square", "diamond"],
  exact: ["square-open", "hexagon-open"],
  approximation: ["triangle-up-open", "triangle-down-open", "diamond-open", "triangle-left-open", "triangle-right-open"],
};
const HALO = { size: 16, color: "#F7E858", line: { color: "#8A7A00", width: 1 }, opacity: 1 };
const HATCH = { shape: "/", size: 7, solidity: 0.2, fgcolor: "black", fgopacity: 1, bgcolor: "rgba(255,255,255,0.3)" };
// What a browser draws quickly enough to follow a slider.
const MOST_MARKERS = 3000;
const MOST_ON_A_LINE = 1500;
const MOST_BARS = 200;
const MOST_RINGS = 24;
const MOST_CELLS = 200;

const cycled = (items, index) => items[index % items.length];

// Where an axis puts each number, or NaN.
function placing(axis, log) {
  if (!isNamed(axis)) return (number) => (Number.isFinite(number) && (number > 0 || !log) ? number : NaN);
  return axis.values.levels ? (code) => code : (number) => distinct(axis).indexOf(number);
}

function axisLayout(label, log) {
  const lines = { showline: true, linecolor: NEUTRAL, ticks: "outside", zeroline: false, gridcolor: "#eceff2" };
  const numbers = { exponentformat: "power", minexponent: 5 };
  return { title: { text: forPlot(label), standoff: 12 }, type: log ? "log" : "linear", automargin: true, ...numbers, ...lines };
}

function namedTicks(names) {
  const tickvals = spread(range(names.length), MOST_NAMES);
  return { tickvals, ticktext: tickvals.map((k) => forPlot(names[k].slice(0, 40))) };
}

function inputLayout(axis, log) {
  const names = isNamed(axis) && (axis.values.levels ?? Array.from(distinct(axis), (value) => valueText(value)));
  return { ...axisLayout(axis.label, log), ...(names ? namedTicks(names) : {}) };
}

// Left to itself, Plotly labels the ticks between powers of ten with a bare 2 and 5.
function logTicks(places) {
  const logs = places.filter((place) => place > 0).map(Math.log10);
  const decades = logs.reduce((a, b) => Math.max(a, b), -Infinity) - logs.reduce((a, b) => Math.min(a, b), Infinity);
  return decades < 2 ? { tickformat: "~g" } : { minorloglabels: "none" };
}

function cellEdges(centres, log) {
  if (log) return cellEdges(centres.map(Math.log), false).map(Math.exp);
  if (centres.length < 2) return [centres[0] - 0.5, centres[0] + 0.5];
  const middles = centres.slice(1).map((centre, k) => (centre + centres[k]) / 2);
  return [2 * centres[0] - middles[0], ...middles, 2 * centres.at(-1) - middles.at(-1)];
}

// Of many rows in order, some from each stretch: for a line its lowest and highest, so that no spike is lost.
function representatives(rows, most, joined, value, isFlagged) {
  if (rows.length <= most) return rows;
  const stretches = joined ? most >> 1 : most, kept = [];
  for (let stretch = 0; stretch < stretches; stretch++) {
    const [start, stop] = [stretch, stretch + 1].map((edge) => Math.floor((edge * rows.length) / stretches));
    let low = start, high = start, flagged = -1;
    for (let k = start; k < stop; k++) {
      const y = value(rows[k]);
      if (Number.isNaN(y)) continue;
      if (!(y >= value(rows[low]))) low = k;
      if (!(y <= value(rows[high]))) high = k;
      if (flagged < 0 && isFlagged(rows[k])) flagged = k;
    }
    const chosen = new Set([...(joined ? [low, high] : [start]), ...(flagged < 0 ? [] : [flagged])]);
    kept.push(...[...chosen].sort((a, b) => a - b).map((k) => rows[k]));
  }
  return kept;
}

// `locators` has, for each trace, what turns one of Plotly's points into a series and a position.
class Plot {
  constructor(view) {
    Object.assign(this, { view, traces: [], locators: [], notes: new Set(), drawn: 0, held: 0 });
    this.layout = {
      font: { family: "system-ui, sans-serif", size: 14, color: "#1c2024" },
      margin: { t: 30, r: 20, b: 50, l: 60 },
      hovermode: "closest",
      showlegend: true,
      legend: { itemclick: false, itemdoubleclick: false, itemwidth: 40 },
      yaxis: axisLayout(view.observable.label, view.logs.logvalue),
    };
    if (!view.x) this.byMethod();
    else if (view.isMap) this.map();
    else this.lines();
    for (const side of ["x", "y"]) {
      const axis = this.layout[`${side}axis`];
      if (axis.type === "log") Object.assign(axis, logTicks(view.zoom[side] ?? this.traces.flatMap((trace) => trace[side])));
    }
    if (this.drawn < this.held) {
      this.notes.add(`The plot shows ${count(this.drawn)} of the ${count(this.held)} values in view. Zoom in for more.`);
    }
    if (!this.held) this.notes.add("There is no value to show here.");
    if (this.layout.coloraxis || innerWidth < 700) Object.assign(this.layout.legend, { orientation: "h", y: 1.02, yanchor: "bottom" });
  }

  add(trace, locate) {
    this.traces.push({ type: "scatter", mode: "markers", showlegend: false, hoverinfo: locate ? "none" : "skip", ...trace });
    this.locators.push(locate);
  }

  key(label, style) {
    this.add({ x: [null], y: [null], name: forPlot(label), showlegend: true, ...style });
  }

  mark(points) {
    if (!points.length) return;
    const dense = points.length > MOST_RINGS ? { size: 12, line: { width: 0 } } : {};
    this.add({ x: points.map((point) => point[0]), y: points.map((point) => point[1]), marker: { ...HALO, ...dense },
               name: "flagged", showlegend: true, zorder: -1 });
  }

  // A rectangle for each run of flagged cells. `flags` has a row for each y.
  hatch(xs, ys, flags) {
    const x = [], y = [];
    flags.forEach((line, row) => line.forEach((flag, start) => {
      if (!flag || line[start - 1]) return;
      const stop = [...line, false].indexOf(false, start);
      x.push(xs[start], xs[stop], xs[stop], xs[start], null);
      y.push(ys[row], ys[row], ys[row + 1], ys[row + 1], null);
    }));
    if (x.length) this.add({ x, y, mode: "none", fill: "toself", fillpattern: HATCH, name: "flagged", showlegend: true, zorder: 1 });
  }

  ring(x, y) {
    this.add({ x: y.map(() => x), y, zorder: 2, marker: { symbol: "circle-open", size: 20, color: "#1c2024", line: { width: 1.5 } } });
  }

  // A value as the plot can show it, or NaN.
  usable(value) {
    if (Number.isNaN(value)) return NaN;
    if (!Number.isFinite(value)) this.notes.add("Infinite values are not drawn.");
    else if (value <= 0 && this.view.logs.logvalue) this.notes.add("Values of 0 or less do not show on a logarithmic scale.");
    else return value;
    return NaN;
  }

  // The rows that have a place on the axis and lie in the zoomed part of it, with a neighbour at each end.
  within(rows, place, side) {
    const placed = rows.filter((row) => !Number.isNaN(place(row))), [low, high] = this.view.zoom[side] ?? [-Infinity, Infinity];
    if (placed.length < rows.length) this.notes.add("An input that is infinite, or 0 or less on a logarithmic axis, is not drawn.");
    const start = placed.findIndex((row) => place(row) >= low), stop = placed.findLastIndex((row) => place(row) <= high);
    return start < 0 ? [] : placed.slice(Math.max(start - 1, 0), stop + 2);
  }

  byMethod() {
    const { series, position } = this.view, flagged = [];
    series.forEach((one, x) => {
      const y = this.usable(one.values.at(position)), array = [one.errors?.at(position) || 0];
      if (reading(one, position).state === "flagged") flagged.push([x, y]);
      this.add({ x: [x], y: [y], marker: { size: 9, color: cycled(COLOURS, x) }, error_y: { array, width: 0, color: NEUTRAL } },
               () => ({ series: one, position }));
    });
    this.drawn = this.held = series.length;
    this.mark(flagged);
    const ticks = namedTicks(series.map((one) => one.label));
    this.layout.xaxis = { ...axisLayout("method", false), ...ticks, range: [-0.5, series.length - 0.5] };
  }

  // The curves of one method, each with its rows along x. Many numbers along the x's own dimension make one, shaded.
  groups() {
    const { view } = this, { x, second, position } = view;
    if (!second) return [{ position, rows: view.rows(x) }];
    const some = (all, current) => {
      const kept = [...spread(all, COLOURS.length)];
      if (kept.length < all.length) {
        this.notes.add(`${kept.length} of the ${count(all.length)} values of ${second.label} have a colour. Its slider brings in any other.`);
        const distance = (item) => Math.abs(all.indexOf(item) - all.indexOf(current));
        if (all.includes(current)) kept[kept.indexOf([...kept].sort((a, b) => distance(a) - distance(b))[0])] = current;
      }
      return kept;
    };
    if (second.dim !== x.dim) {
      return some(view.rows(second), position[second.dim]).map((index) => {
        const moved = view.moved({ [second.dim]: index });
        const own = second.single && distinct(second).length === view.table.dims[second.dim].size;
        const label = own ? setting(second, second.values.at(moved)) : placeAlong(view.table, second.dim, moved);
        return { position: moved, rows: view.rows(x, moved), label };
      });
    }
    const shade = second.values.along(x.dim, position), rows = view.rows(x);
    if (!isNamed(second) && distinct(second).length > COLOURS.length) return [{ position, rows, shade }];
    return some([...distinct(second)], second.values.number(position)).map((value) => (
      { position, rows: rows.filter((row) => shade(row) === value), label: setting(second, second.values.shown(value)) }));
  }

  lines() {
    const { view } = this, { x, second, logs } = view, place = placing(x, logs.logx), groups = this.groups(), flagged = [];
    const most = Math.max(50, Math.floor(MOST_MARKERS / (groups.length * view.series.length)));
    for (const group of groups) {
      const input = x.values.along(x.dim, group.position);
      group.x = (row) => place(input(row));
      group.rows = this.within(group.rows, group.x, "x");
    }
    for (const series of view.series) {
      const joined = series.role !== "simulation" && !x.listed && !isNamed(x) && !groups[0]?.shade;
      const own = second ? NEUTRAL : cycled(COLOURS, view.observable.series.indexOf(series));
      groups.forEach((group, index) => {
        const style = this.style(series, joined, group.label === undefined ? own : COLOURS[index]);
        this.curve(series, group, style, joined ? MOST_ON_A_LINE : most, flagged);
      });
      this.key(series.label, this.style(series, joined, own));
    }
    groups.forEach(({ label }, index) => label === undefined || this.key(label, { mode: "lines", line: { color: COLOURS[index], width: 6 } }));
    if (groups[0]?.shade) this.layout.coloraxis = this.colourAxis(second.label);
    this.mark(flagged);
    if (flagged.length) this.notes.add(`The flagged values are those of: ${[...new Set(flagged.map((point) => point[2]))].join("; ")}.`);
    this.ring(place(x.values.number(view.position)), view.series.map((series) => this.usable(series.values.at(view.position))));
    this.layout.xaxis = inputLayout(x, logs.logx);
  }

  style(series, joined, color) {
    if (!joined) return { mode: "markers", marker: { color, size: 7, symbol: cycled(SYMBOLS[series.role], series.rank) } };
    if (series.role === "exact") return { mode: "lines", opacity: 0.55, line: { color, width: 3.5 } };
    return { mode: "lines", line: { color, width: 2, dash: cycled(DASHES, series.rank) } };
  }

  curve(series, group, style, most, flagged) {
    const dim = this.view.x.dim, joined = style.mode === "lines", along = (column) => column?.along(dim, group.position);
    const [raw, error, code] = [series.values, series.errors, series.status].map(along);
    const value = (row) => this.usable(raw(row)), isFlagged = (row) => series.reasons[code(row)];
    const filled = group.rows.filter((row) => !Number.isNaN(value(row)));
    const rows = representatives(joined ? group.rows : filled, most, joined, value, isFlagged);
    const trace = { ...style, x: rows.map(group.x), y: rows.map(value) }, has = trace.y.map(Number.isFinite);
    this.held += filled.length;
    this.drawn += has.filter(Boolean).length;
    rows.forEach((row, k) => has[k] && isFlagged(row) && flagged.push([trace.x[k], trace.y[k], series.label]));
    const color = (style.line ?? style.marker).color;
    if (error && rows.length <= MOST_BARS) {
      trace.error_y = { array: rows.map((row) => error(row) || 0), color, thickness: 1, width: 0 };
      this.notes.add("Bars are one standard error.");
    } else if (error) this.notes.add("With so many values there are no error bars. Point at a value for its error.");
    if (!joined && rows.length > MOST_BARS) trace.marker = { ...trace.marker, size: 4 };
    if (group.shade) trace.marker = { ...trace.marker, color: rows.map(group.shade), coloraxis: "coloraxis" };
    // A value between two gaps has no stretch of line to show it.
    const lone = has.map((here, k) => (here && !has[k - 1] && !has[k + 1] ? 7 : 0));
    if (joined && lone.some(Boolean)) Object.assign(trace, { mode: "lines+markers", marker: { color, size: lone, symbol: "diamond" } });
    this.add(trace, (point) => ({ series, position: Object.assign([...group.position], { [dim]: rows[point.pointIndex] }) }));
  }

  colourAxis(label) {
    return { colorscale: "Viridis", colorbar: { title: { text: forPlot(label), side: "right" }, exponentformat: "power", thickness: 16 } };
  }

  map() {
    const { view } = this, { x, second: y, mapped: series, logs, position } = view;
    const [placeX, placeY] = [placing(x, logs.logx), placing(y, logs.logy)];
    const point = (at) => [placeX(x.values.number(at)), placeY(y.values.number(at))];
    const shade = (at) => (logs.logvalue ? Math.log10 : Number)(this.usable(series.values.at(at)));
    const isFlagged = (at) => Boolean(series.reasons[series.status.number(at)]) && !Number.isNaN(shade(at));
    const inView = (axis, place, side) => {
      const input = axis.values.along(axis.dim, position);
      return axis.single ? this.within(view.rows(axis), (row) => place(input(row)), side) : view.rows(axis);
    };
    const isGrid = x.dim !== y.dim && [x, y].every((axis) => axis.single && distinct(axis).length === view.table.dims[axis.dim].size);
    let columns = inView(x, placeX, "x"), rows = x.dim === y.dim ? [0] : inView(y, placeY, "y");
    if (x.dim === y.dim && view.zoom.y) {
      const input = y.values.along(y.dim, position), [low, high] = view.zoom.y;
      columns = columns.filter((row) => placeY(input(row)) >= low && placeY(input(row)) <= high);
    }
    this.held = columns.length * rows.length;
    rows = spread(rows, isGrid ? MOST_CELLS : Math.max(50, Math.floor(MOST_MARKERS / columns.length)));
    columns = spread(columns, isGrid ? MOST_CELLS : Math.floor(MOST_MARKERS / rows.length));
    this.drawn = columns.length * rows.length;
    const grid = rows.map((row) => columns.map((column) => Object.assign(view.moved({ [y.dim]: row }), { [x.dim]: column })));
    if (isGrid && this.drawn) {
      const sides = { x: grid[0].map((at) => point(at)[0]), y: grid.map((line) => point(line[0])[1]) };
      this.add({ type: "heatmap", mode: undefined, ...sides, z: grid.map((line) => line.map(shade)), coloraxis: "coloraxis" },
               ({ pointIndex: [row, column] }) => ({ series, position: grid[row][column] }));
      this.hatch(cellEdges(sides.x, logs.logx), cellEdges(sides.y, logs.logy), grid.map((line) => line.map(isFlagged)));
    } else {
      const cells = grid.flat().filter((at) => !Number.isNaN(shade(at))), points = cells.map(point);
      const marker = { color: cells.map(shade), coloraxis: "coloraxis", size: cells.length > MOST_BARS ? 6 : 11 };
      this.add({ x: points.map((one) => one[0]), y: points.map((one) => one[1]), marker },
               ({ pointIndex }) => ({ series, position: cells[pointIndex] }));
      this.mark(cells.filter(isFlagged).map(point));
    }
    this.ring(point(position)[0], [point(position)[1]]);
    this.layout.xaxis = { ...inputLayout(x, logs.logx), showgrid: !isGrid };
    this.layout.yaxis = { ...inputLayout(y, logs.logy), showgrid: !isGrid };
    this.layout.coloraxis = this.colourAxis(`${logs.logvalue ? "log_{10} of " : ""}${view.observable.label}, ${series.label}`);
  }
}
