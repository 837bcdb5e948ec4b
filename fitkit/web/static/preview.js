// The plot of the table as it was read, with the choice of its axes and of a range along it.

import { byId, dropDown, fill, h } from "./dom.js";
import { Plot, rangeText } from "./plot.js";
import { choose, chosen, onChange, state } from "./state.js";

const MOST_GROUPS = 60;
const plot = new Plot();
// The keys of the columns that the user has put on the axes.
let picked = {};

byId("preview-plot").append(plot.element);
onChange((what) => ["data", "table", "columns"].includes(what) && (picked = {}));

const nameOf = (column) => column.header || `column ${column.key}`;

export function showPreviewPlot(table) {
  const numeric = table.columns.filter((each) => each.numbers);
  const [x, y] = ["x", "y"].map(
    (axis, index) => numeric.find((each) => each.key === picked[axis]) ?? table.columns[table.axes[index]],
  );
  byId("preview-plot").parentElement.hidden = !(x && y);
  if (!(x && y)) return;
  const axisChoice = (axis, column) =>
    dropDown(
      numeric.map((each) => [each.key, nameOf(each)]),
      {
        name: `axis:${axis}`,
        ariaLabel: `${axis} axis`,
        value: column.key,
        onchange: ({ target }) => {
          picked[axis] = target.value;
          showPreviewPlot(table);
        },
      },
    );
  fill(byId("preview-axes"), axisChoice("y", y), "against", axisChoice("x", x));
  const range = { name: x.quantity && !x.quantity.startsWith("u_") ? x.quantity : x.key, unit: x.unit };
  fill(byId("range"), rangeControls(range));
  const content = {
    x_label: axisLabel(x),
    y_label: axisLabel(y),
    marks: marks(table, x, y),
    curves: [],
    residuals: [],
  };
  const notDrawn = table.rows_matching - table.plotted.lines.length;
  plot.show({ ...content, range, has_every_row: true, not_drawn: notDrawn }, [
    state.choices.data,
    table.number,
    state.choices.where,
  ]);
}

/** It says what the column was taken for, which may not be what its header says. */
function axisLabel(column) {
  const { quantities } = state.catalogue;
  if (!Object.hasOwn(quantities, column.quantity)) return nameOf(column);
  return quantities[column.quantity] + (column.unit ? ` (${column.unit})` : "");
}

function marks({ columns, plotted }, x, y) {
  const sorting = columns.filter(
    (each) => each.groups && each !== x && each !== y && new Set(each.groups).size <= MOST_GROUPS,
  );
  const groups = (sorting.find((each) => each.quantity) ?? sorting[0])?.groups;
  const series = new Map();
  plotted.lines.forEach((line, index) => {
    const name = groups ? groups[index] || "no label" : "data";
    if (!series.has(name)) series.set(name, { name, x: [], y: [], lines: [], used: [] });
    const own = series.get(name);
    own.x.push(x.numbers[index]);
    own.y.push(y.numbers[index]);
    own.lines.push(line);
    own.used.push(plotted.used[index]);
  });
  return [...series.values()];
}

function rangeControls({ name, unit }) {
  const ends = (chosen("ranges", name) ?? ":").split(":").map((end) => end.trim());
  // A range that a cure or another plot gave may be in another unit, which then has to show.
  const isBare = !ends.some((end) => end && !Number.isFinite(Number(end)));
  const standard = isBare && state.catalogue.units[name];
  const shown = ends.map((end) => (end && standard ? `${end} ${standard}` : end));
  const inputs = ["lowest", "highest"].map((placeholder, index) =>
    h("input", {
      type: "text",
      name: `ranges:${placeholder}`,
      placeholder,
      ariaLabel: `The ${placeholder} ${name} to keep`,
      value: unit ? shown[index].replace(` ${unit}`, "") : shown[index],
      oninput: ({ target }) => (target.dataset.typing = "yes"),
      onchange: ({ target }) => {
        delete target.dataset.typing;
        choose("ranges", name, rangeText(inputs[0].value.trim(), inputs[1].value.trim(), unit));
      },
    }),
  );
  return ["Range", inputs[0], "to", inputs[1], h("span", unit)];
}
