// Step 2: the table as it was read, with the controls that correct its columns, units, conditions and rows.

import { labelled, listControl, textControl } from "./controls.js";
import { byId, capitalised, counted, dropDown, fill, h } from "./dom.js";
import { message, refusal, tableOptions } from "./messages.js";
import { showPreviewPlot } from "./preview.js";
import { Work } from "./server.js";
import { announce, choose, chosen, isListed, OF_READING, onChange, request, state, toggleLine } from "./state.js";

const work = new Work();

export function setUpReading() {
  fill(byId("read-options").lastElementChild, readOptions());
  onChange((what) => OF_READING.includes(what) && read(what === "data"));
}

async function read(isNew) {
  const section = byId("reading");
  section.hidden = false;
  section.ariaBusy = "true";
  document.body.classList.add("has-data");
  if (isNew) {
    fill(byId("source"), "Reading…");
    for (const id of ["reading-messages", "conditions"]) fill(byId(id));
    byId("preview").hidden = true;
    byId("read-options").open = false;
  }
  try {
    const reading = await work.run("read", request([]));
    if (!reading) return;
    state.reading = reading;
    show(reading);
    announce("reading");
  } catch (error) {
    fill(byId("reading-messages"), refusal(error));
    if (isNew) fill(byId("source"));
  }
  section.ariaBusy = "false";
}

function show({ name, notes, tables, table, refusal, first_lines: firstLines, models }) {
  // Some models choose their own tables, so that is no refusal until they have been tried.
  const isOpenToModels = refusal?.code === "ambiguous-table" && models.length > 0;
  fill(
    byId("source"),
    h("strong", name),
    table && `: ${rowsInUse(table)}. `,
    h("span.quiet", [table?.title, table?.source, notes].filter(Boolean).map(asSentence).join(" ")),
  );
  fill(
    byId("reading-messages"),
    refusal && message(refusal, isOpenToModels ? "note" : "refusal"),
    table?.warnings.map((each) => message(each, "warning")),
    firstLines?.length > 0 && [
      h("p.quiet", "The file starts with these lines."),
      h("pre.scrolls", firstLines.join("\n")),
    ],
  );
  fill(
    byId("conditions"),
    tables.length > 1 && tableChoice(table),
    table && [rowFilters(table), table.conditions.map(condition)],
  );
  byId("preview").hidden = !table;
  if (!table) return;
  showRows(table);
  showPreviewPlot(table);
}

const asSentence = (text) => text.replace(/\.?$/, ".");

function rowsInUse({ rows, rows_used: used, reduced_from: reducedFrom }) {
  if (reducedFrom) return `${counted(used, "value")} of the capacity, worked out from ${counted(reducedFrom, "row")}`;
  return `${used.toLocaleString("en")} of ${counted(rows, "row")} in use`;
}

function tableChoice(shown) {
  const unset = shown && !chosen("table") ? `automatic (${shown.number} is shown)` : "automatic";
  return labelled("Table", listControl("table", "", unset, tableOptions()));
}

function rowFilters(table) {
  const sorting = table.columns.filter((each) => each.labels.length);
  return sorting.map((each) =>
    labelled(`Keep ${each.header || `column ${each.key}`}`, listControl("where", each.key, "all", each.labels)),
  );
}

function condition({ name, unit, stated }) {
  const control = textControl("conditions", name, String(stated ?? "not stated"));
  control.classList.toggle("stated", stated !== null);
  const remarks = [stated !== null && "The file states it.", unit && `A bare number is in ${unit}.`];
  return labelled(capitalised(name.replaceAll("_", " ")), control, remarks.filter(Boolean).join(" "));
}

function showRows({
  columns,
  listed,
  place_word: placeWord,
  rows_matching: matching,
  hidden_columns: hidden,
  reduced_from: reducedFrom,
}) {
  const row = (line, index) => {
    const isDropped = isListed("drop", line);
    const box = h("input", {
      type: "checkbox",
      name: `drop:${line}:${index}`,
      ariaLabel: `Use ${placeWord} ${line}`,
      checked: listed.used[index],
      disabled: !isDropped && (!listed.used[index] || Boolean(reducedFrom)),
      onchange: () => toggleLine(line),
    });
    return h(
      listed.used[index] ? "tr" : "tr.unused",
      h("th", h("label", box, ` ${line}`)),
      columns.map((each) => h("td", each.cells[index])),
    );
  };
  fill(
    byId("rows"),
    h(
      "table",
      h(
        "thead",
        h(
          "tr",
          h("th", capitalised(placeWord)),
          columns.map((each) => h("th.header", each.header, each.worked_out && h("small", " (worked out)"))),
        ),
        h(
          "tr",
          h("th", "Read as"),
          columns.map((each) => h("td", quantityChoice(each, columns))),
        ),
        h(
          "tr",
          h("th", "Unit"),
          columns.map((each) => h("td", unitChoice(each))),
        ),
      ),
      h("tbody", listed.lines.map(row)),
    ),
  );
  byId("rows-note").textContent = [
    matching > listed.lines.length && `These are the first ${listed.lines.length} of ${counted(matching, "row")}.`,
    hidden && `The page omits ${counted(hidden, "further column")}.`,
    byId("rows").scrollWidth > byId("rows").clientWidth && "Scroll sideways for more columns.",
    !reducedFrom && "Untick a row to leave it out.",
  ]
    .filter(Boolean)
    .join(" ");
}

function quantityChoice(column, columns) {
  const { quantities } = state.catalogue;
  const present = columns.map((each) => each.quantity).filter((each) => Object.hasOwn(quantities, each));
  const options = [
    ...present.map((name) => [`u_${name}`, `error of ${name.replaceAll("_", " ")}`]),
    ...[...Object.entries(quantities), ["salt", "salt"]].sort((one, other) => one[1].localeCompare(other[1])),
  ];
  if (column.quantity && !options.some(([name]) => name === column.quantity))
    options.unshift([column.quantity, column.quantity]);
  const isCorrected = column.quantity && chosen("columns", column.quantity) !== undefined;
  if (isCorrected || !column.quantity) options.unshift(["", isCorrected ? "as its header says" : "no quantity"]);
  const list = dropDown(options, {
    name: `columns:${column.key}`,
    ariaLabel: `Read ${column.header} as`,
    value: column.quantity ?? "",
  });
  list.classList.toggle("unset", !column.quantity);
  list.style.minWidth = `${0.56 * list.selectedOptions[0].label.length + 3}em`;
  list.onchange = () =>
    list.value ? choose("columns", list.value, column.key) : choose("columns", column.quantity, "");
  return list;
}

function unitChoice({ quantity, header, written_unit: unit, units }) {
  if (!quantity || quantity === "salt") return h("span.quiet", unit);
  const control = [textControl("units", quantity, unit || "none", units)].flat();
  control[0].ariaLabel = `Unit of ${header}`;
  control[0].classList.toggle("stated", Boolean(unit));
  return control;
}

function readOptions() {
  const list = (title, name, options, explanation) =>
    labelled(title, listControl("read", name, "automatic", options), explanation);
  const text = (title, name, explanation) => labelled(title, textControl("read", name, "automatic"), explanation);
  return [
    list("Columns are parted by", "delimiter", ["comma", "semicolon", "tab", "bar", "space"]),
    list("Decimal mark", "decimal", ["point", "comma"]),
    text("Line of the header", "header", "A number, or none."),
    text("Encoding", "encoding", "Such as utf-8 or cp1252."),
    list("The quantities are in", "quantities", ["columns", "rows"]),
    list("Branch of an isotherm", "branch", ["adsorption", "desorption", "both"]),
    list("An analyser's export", "layout", [["plain", "as a plain table"]]),
    text("Electrode's area (cm²)", "area"),
    text("Frequency (Hz)", "frequency", "Of an impedance spectrum."),
    list("Equivalent circuit", "circuit", ["series", "parallel", "cpe"]),
    text("Scan rate (V/s)", "scan_rate"),
    text("Cycle of a voltammogram", "cycle"),
  ];
}
