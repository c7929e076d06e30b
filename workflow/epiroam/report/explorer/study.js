// Load and unpack what values.py wrote. A position is an index along each dimension of a table.

const FLAGGED = "done, flagged: ";
const received = new Map();

function receiveStudy(content) {
  received.set(content.study, content);
}

function loadStudy(name) {
  return new Promise((resolve, reject) => {
    const path = `${encodeURIComponent(name)}/explorer.js`;
    const settle = () => {
      const content = received.get(name);
      received.delete(name);
      script.remove();
      if (content) resolve(content);
      else reject(new Error(
        `${path} is missing or damaged. Keep this page beside the studies' folders; of an archive, unpack the whole.`));
    };
    const script = element("script", { src: path, onload: settle, onerror: settle });
    document.head.append(script);
  });
}

async function inflated(text) {
  const binary = atob(text), bytes = new Uint8Array(binary.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = binary.charCodeAt(k);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

// Values that run along some of a table's dimensions. `levels` holds the texts for which the numbers stand.
class Column {
  static async of(packed, along, dims) {
    if (!packed) return null;
    const planes = await inflated(packed.bytes), width = packed.width, length = planes.length / width;
    const bytes = new Uint8Array(planes.length);
    for (let plane = 0; plane < width; plane++) {
      for (let k = 0; k < length; k++) bytes[k * width + plane] = planes[plane * length + k];
    }
    const column = new Column();
    column.numbers = new (width === 4 ? Float32Array : Float64Array)(bytes.buffer);
    column.levels = packed.levels ? JSON.parse(new TextDecoder().decode(await inflated(packed.levels))) : null;
    column.strides = dims.map(() => 0);
    along.reduceRight((stride, name) => {
      const dim = dims.findIndex((other) => other.name === name);
      column.strides[dim] = stride;
      return stride * dims[dim].size;
    }, 1);
    return column;
  }

  number(position) {
    return this.along(0, position)(position[0] ?? 0);
  }

  at(position) {
    return this.shown(this.number(position));
  }

  shown(number) {
    return this.levels ? this.levels[number] : number;
  }

  // The number at each index of one dimension, with the others as in `position`.
  along(dim, position) {
    const start = position.reduce((sum, index, other) => sum + (other === dim ? 0 : index * this.strides[other]), 0);
    const stride = this.strides[dim] ?? 0, numbers = this.numbers;
    return (index) => numbers[start + index * stride];
  }
}

// The observables that share their dimensions. Its `axes` are the coordinates, each taken along one dimension.
async function openTable(stored) {
  const dims = stored.dims, columns = (list) => Promise.all(list.map((one) => Column.of(one, stored.grid, dims)));
  const coordinates = await Promise.all(
    stored.coordinates.map(async (one) => ({ ...one, values: await Column.of(one.values, one.dims, dims) })));
  const axes = coordinates.flatMap((coordinate) => {
    const along = [...dims.keys()].filter((dim) => dims[dim].size > 1 && coordinate.dims.includes(dims[dim].name));
    const numbers = coordinate.values.numbers;
    if (numbers.every((number) => Object.is(number, numbers[0]))) return [];
    return along.map((dim) => {
      const name = dims[dim].name, single = along.length === 1;
      const key = single ? coordinate.name : `${coordinate.name}@${name}`;
      const title = single ? coordinate.label : `${coordinate.label}, as ${name.replaceAll("_", " ")} varies`;
      return { ...coordinate, dim, single, key, title, listed: name === "case" };
    });
  });
  return { ...stored, coordinates, axes, status: await columns(stored.status), replicates: await columns(stored.replicates) };
}

// An observable with a series for each method that has values.
async function openObservable(study, name) {
  const stored = study.tables.find((table) => table.observables.some((one) => one.name === name));
  const table = await (stored.opened ??= openTable(stored)), about = stored.observables.find((one) => one.name === name);
  const column = (packed) => Column.of(packed, table.dims.map((dim) => dim.name), table.dims);
  const series = await Promise.all(study.methods.map(async (method, index) => ({
    ...method,
    rank: study.methods.slice(0, index).filter((other) => other.role === method.role).length,
    values: await column(about.values[index]),
    errors: await column(about.errors[index]),
    status: table.status[index],
    replicates: table.replicates[index],
    reasons: table.status[index].levels.map((text) => reasonFor(text, about.spared)),
  })));
  return { ...about, table, series: series.filter((one) => one.values) };
}

// As in modelling/flags.py: what is left of a flag without the parts that concern other observables.
function reasonFor(status, spared) {
  if (!status.startsWith(FLAGGED)) return "";
  return spared.reduce((text, flag) => text.replaceAll(`; ${flag}; `, "; "), `; ${status.slice(FLAGGED.length)}; `).slice(2, -2);
}

// One method's value at a position, with all that is known of it.
function reading(series, position) {
  const code = series.status.number(position), status = series.status.levels[code], reason = series.reasons[code];
  return {
    text: withError(series.values.at(position), series.errors?.at(position)),
    replicates: series.replicates?.at(position),
    status: reason ? `flagged: ${reason}` : status.startsWith(FLAGGED) ? "done" : status,
    state: reason ? "flagged" : status.match(/^\w*/)[0],
  };
}

// One index of a dimension in words. A case is told by its label, or else by its inputs.
function placeAlong(table, dim, position) {
  const name = table.dims[dim].name, own = table.axes.filter((axis) => axis.dim === dim && axis.single);
  const choices = [(axis) => axis.name === "label", (axis) => axis.given, (axis) => axis.name === name];
  const telling = choices.map((choice) => own.filter(choice)).find((found) => found.length) ?? [];
  return telling.map((axis) => setting(axis, axis.values.at(position))).join(", ");
}

function placeOf(table, position) {
  return table.dims.map((_, dim) => placeAlong(table, dim, position)).filter(Boolean).join(", ");
}
