// Beside the list of models: what the chosen one is, and what can be set for it. Nothing here has to be filled in.

import { labelled, listControl, textControl, tickControl } from "./controls.js";
import { byId, capitalised, fill, h, table } from "./dom.js";
import { describedModel, onChange, state } from "./state.js";

const ABOUT = "About this model";
// On a wide screen there is room for it beside the list.
const opened = new Set(matchMedia("(min-width: 52rem)").matches ? [ABOUT] : []);

export function setUpOptions() {
  onChange((what) => ["model", "reading", "trials", "result"].includes(what) && show());
}

function show() {
  if (!state.model || !state.reading?.table) return fill(byId("options"));
  const model = describedModel(state.model);
  const [, ...explanation] = model?.explanation.split(/\n\n+/) ?? [];
  fill(
    byId("options"),
    h("h3", model ? `Settings for ${model.name}` : "Settings for your formula"),
    h(
      "p.quiet",
      model
        ? "None of these has to be filled in."
        : "A name in it that is a quantity or a header stands for that column. Every other name is a parameter.",
    ),
    model && Object.keys(model.options).length > 0 && panel("Options", h("div.fields", options(model))),
    parameters(model),
    panel("Errors and sampling", h("div.fields", errors(model), sampling())),
    model &&
      panel(
        ABOUT,
        explanation.map(paragraph),
        model.citations.map((each) => h("p.quiet", each)),
      ),
  );
}

function panel(title, ...content) {
  const ontoggle = ({ target }) => opened[target.open ? "add" : "delete"](title);
  return h("details", { open: opened.has(title), ontoggle }, h("summary", title), content);
}

/** An indented paragraph of a model's description is an equation, and `this` is a name. */
function paragraph(text) {
  if (text.startsWith("    ")) return h("pre.scrolls", text.replace(/^ {4}/gm, ""));
  return h(
    "p",
    text.split("`").map((part, index) => (index % 2 ? h("code", part) : part)),
  );
}

function options(model) {
  const each = Object.entries(model.options).map(([name, { description, unit, choices, default: usual }]) => {
    const control = choices.length
      ? listControl("conditions", name, usual === null ? "automatic" : `as usual (${usual})`, choices)
      : textControl("conditions", name, String(usual ?? ""));
    return labelled(name + (unit ? ` (${unit})` : ""), control, capitalised(description));
  });
  return [
    model.predicts.length > 1 && labelled("Quantity to fit", listControl("predict", "", "automatic", model.predicts)),
    each,
  ];
}

/** Which parameters there are depends on the data and the options, so a fit knows them best. */
function parameters(model) {
  const fitted = state.result?.models[0] === state.model && state.result.parameters;
  const tried = state.trials?.find((each) => each.name === state.model)?.parameters;
  const units =
    fitted ||
    tried ||
    Object.fromEntries(Object.entries(model?.parameters ?? {}).map(([name, each]) => [name, each.unit]));
  const rows = Object.entries(units).map(([name, unit]) => [
    h("span", { title: model?.parameters[name]?.description ?? "" }, name, unit && h("small", ` ${unit}`)),
    ...[
      ["settings", "Hold"],
      ["priors", "Prior of"],
      ["start", "Start"],
    ].map(([field, verb]) => Object.assign(textControl(field, name), { ariaLabel: `${verb} ${name}` })),
  ]);
  return (
    rows.length > 0 &&
    panel(
      "Parameters",
      table(["", "Hold at", "Prior", "Start"], rows),
      h(
        "p.quiet",
        "Hold a parameter at a value, or at 3.4±0.1 if that is uncertain. Write free to release one that the model holds. A prior reads as normal(3.4, 0.1) or uniform(3, 4).",
      ),
    )
  );
}

function errors(model) {
  const { columns } = state.reading.table;
  const { quantities } = state.catalogue;
  const measured = columns.map((each) => each.quantity).filter((each) => Object.hasOwn(quantities, each));
  const used = model
    ? measured.filter(
        (name) => model.predicts.includes(name) || model.against.some((each) => each.split(" and ").includes(name)),
      )
    : measured;
  const sorting = columns.filter((each) => each.labels.length).map((each) => [each.key, each.header]);
  const ofColumn = (title, field, explanation) =>
    sorting.length > 0 && labelled(title, listControl(field, "", "none", sorting), explanation);
  return [
    [...new Set(used)].map((name) =>
      labelled(`Standard error of ${quantities[name]}`, textControl("errors", name), "Such as 0.05 or 2%."),
    ),
    labelled("Coverage factor", textControl("coverage_factor", "", "1"), "If the stated errors are expanded ones."),
    labelled(
      "Stated errors",
      listControl("noise", "", "tested, and scaled if need be", [
        ["stated", "kept as stated"],
        ["scaled", "scaled to the scatter"],
      ]),
    ),
    labelled(
      "Likelihood",
      listControl("likelihood", "", "normal", ["student"]),
      "Student's gives outliers little weight.",
    ),
    ofColumn("An offset for each", "lab_offset", "Such as each laboratory."),
    ofColumn("A factor for each", "lab_scale"),
    ofColumn("A set for each", "by", "A joint fit with shared parameters."),
  ];
}

function sampling() {
  return [
    labelled("Most steps", textControl("max_steps", "", "5000")),
    labelled("Seed", textControl("seed", "", "0")),
    h("label.tick", tickControl("mcmc", false), " Least squares only"),
    h("label.tick", tickControl("cross_check", true), " Cross-checks in the report"),
  ];
}
