// What is to be shown: the axes, the methods, the position along every dimension, and which cases pass the filters.

const MOST_NAMES = 20;
const MOST_FILTER_VALUES = 12;
const FILTER_BANDS = 5;

const range = (length) => Array.from({ length }, (_, index) => index);

// At most `most` of the items, with both ends.
function spread(items, most) {
  if (items.length <= most) return items;
  return range(most).map((k) => items[Math.round((k * (items.length - 1)) / (most - 1))]);
}

function distinct(axis) {
  axis.distinct ??= axis.values.numbers.slice().sort().filter((one, k, all) => !Number.isNaN(one) && one !== all[k - 1]);
  return axis.distinct;
}

// Text has no place on a number line, and nor has infinity.
function isNamed(axis) {
  const values = distinct(axis);
  return Boolean(axis.values.levels) || (values.length <= MOST_NAMES && !values.every(Number.isFinite));
}

// Whether the numbers span a decade and a half, and are more evenly spaced in their logarithm.
function suitsLog(numbers) {
  const sorted = Float64Array.from(spread(numbers, 2000)).filter(Number.isFinite).sort();
  const low = sorted[0], high = sorted.at(-1), middle = sorted[sorted.length >> 1];
  if (sorted.length < 3 || low <= 0 || high < 30 * low) return false;
  return Math.abs(Math.log(middle / low) / Math.log(high / low) - 0.5) < Math.abs((middle - low) / (high - low) - 0.5);
}

// A filter's steps are the values of an input or, if it has many, bands that each hold as many of them.
function filterSteps(axis) {
  const values = distinct(axis);
  if (values.length <= MOST_FILTER_VALUES || axis.values.levels) {
    return Array.from(values, (value) => ({ low: value, high: value, text: setting(axis, axis.values.shown(value)) }));
  }
  return range(FILTER_BANDS).map((band) => {
    const [start, stop] = [band, band + 1].map((edge) => Math.floor((edge * values.length) / FILTER_BANDS));
    const low = values[start], high = values[stop - 1];
    return { low, high, text: withUnit(`${valueText(low, 3)} to ${valueText(high, 3)}`, axis.unit) };
  });
}

class View {
  // `wanted` is the page's address as `settings` writes it. What does not suit this observable is chosen afresh.
  constructor(observable, wanted) {
    const table = (this.table = observable.table), find = (key) => table.axes.find((axis) => axis.key === wanted.get(key));
    this.observable = observable;
    this.x = find("x") ?? this.preferred(table.axes);
    const others = table.axes.filter((axis) => axis.name !== this.x.name);
    const across = this.preferred(others.filter((axis) => axis.dim !== this.x.dim));
    this.canMap = others.length > 0;
    this.isMap = this.canMap && (wanted.has("view") ? wanted.get("view") === "map" : table.inner.length > 1);
    this.second = others.includes(find("second")) ? find("second") : wanted.get("second") === "" ? undefined : across;
    if (this.isMap) this.second ??= across ?? this.preferred(others);

    const hidden = wanted.getAll("hide");
    this.series = observable.series.filter((series) => !hidden.includes(series.name));
    this.mapped = observable.series.find((series) => series.name === wanted.get("method")) ?? observable.series[0];
    this.position = table.dims.map(({ name, size }) => {
      const index = Number(wanted.get(`at.${name}`) ?? NaN);
      return Number.isInteger(index) && index >= 0 && index < size ? index : table.inner.includes(name) ? size - 1 : (size - 1) >> 1;
    });
    this.filters = table.axes.filter((axis) => this.isFiltered(axis)).map((axis) => {
      const steps = filterSteps(axis), step = Number(wanted.get(`only.${axis.name}`));
      return { axis, steps, step: steps[step - 1] ? step : 0 };
    });
    const log = (key, fallback) => (wanted.has(key) ? wanted.get(key) === "1" : fallback);
    const axisLog = (key, axis) => Boolean(axis) && !isNamed(axis) && log(key, suitsLog(distinct(axis)));
    this.logs = {
      logx: axisLog("logx", this.x),
      logy: this.isMap && axisLog("logy", this.second),
      logvalue: log("logvalue", !table.inner.length && observable.series.every((one) => suitsLog(one.values.numbers))),
    };
    this.zoom = {};
  }

  // An observable's own dimension, or else the longest run of numbers that the study itself gives.
  preferred(axes) {
    const score = (axis) => {
      const own = this.table.inner.includes(axis.name), size = this.table.dims[axis.dim].size;
      const telling = axis.name === "label" && size <= MOST_NAMES;
      return [own, axis.given, !axis.listed && !axis.values.levels, telling, !axis.values.levels, distinct(axis).length];
    };
    const better = (a, b) => score(b).map((value, k) => value - score(a)[k]).find(Boolean) ?? 0;
    return [...axes].sort(better)[0];
  }

  isShown(dim) {
    return this.x?.dim === dim || this.second?.dim === dim;
  }

  // Where cases lie along an axis, their other inputs have no slider of their own, and get a filter.
  isFiltered(axis) {
    if (!axis.listed || !axis.given || !this.isShown(axis.dim) || axis === this.x || axis === this.second) return false;
    const size = this.table.dims[axis.dim].size;
    return distinct(axis).length < size || (size > MOST_NAMES && !axis.values.levels);
  }

  // The indices along an axis that pass the filters, in the order of the axis.
  rows(axis, position = this.position) {
    const value = axis.values.along(axis.dim, position);
    const sorted = () => range(this.table.dims[axis.dim].size).filter((row) => !Number.isNaN(value(row)))
      .sort((a, b) => value(a) - value(b) || 0);
    let rows = axis.single ? (axis.sorted ??= sorted()) : sorted();
    for (const { axis: other, steps, step } of axis.listed ? this.filters : []) {
      const { low, high } = steps[step - 1] ?? {}, numbers = other.values.numbers;
      if (step) rows = rows.filter((row) => numbers[row] >= low && numbers[row] <= high);
    }
    return rows;
  }

  moved(changes) {
    return Object.assign([...this.position], changes);
  }

  settings() {
    const { observable, table } = this, flag = (on) => (on ? "1" : "0");
    return [
      ["observable", observable.name],
      ["view", this.isMap ? "map" : "lines"],
      ["x", this.x?.key ?? ""],
      ["second", this.second?.key ?? ""],
      ["method", this.mapped.name],
      ...observable.series.filter((series) => !this.series.includes(series)).map((series) => ["hide", series.name]),
      ...Object.entries(this.logs).filter(([key]) => this.isMap || key !== "logy").map(([key, on]) => [key, flag(on)]),
      ...table.dims.map((dim, k) => [`at.${dim.name}`, this.position[k]]),
      ...this.filters.filter((filter) => filter.step).map((filter) => [`only.${filter.axis.name}`, filter.step]),
    ];
  }
}
