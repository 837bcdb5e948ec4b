// Step 3: the models that could fit the table, with the best-suited first.

import { button, byId, capitalised, counted, fill, h } from "./dom.js";
import { message, refusal } from "./messages.js";
import { Work } from "./server.js";
import { announce, describedModel, OF_READING, onChange, request, state, useModel } from "./state.js";

const OF_RANKING = [
  "reading",
  "conditions",
  "errors",
  "coverage_factor",
  "noise",
  "likelihood",
  "lab_offset",
  "lab_scale",
];
const BADGES = {
  doubtful: "doubtful",
  unquotable: "not to be quoted",
  refused: "cannot be fitted",
  untried: "not tried yet",
};
const FIRST_SHOWN = 5;
const MILLISECONDS_TO_WAIT = 5000;
const work = new Work();
let restIsOpen = false;

export function setUpModels() {
  byId("formula").onchange = ({ target }) => {
    const formula = target.value.trim();
    if (formula) useModel(formula);
    else if (!describedModel(state.model)) useModel(state.trials?.[0]?.name ?? null, false);
  };
  onChange((what) => {
    if (OF_READING.includes(what)) work.cancel();
    if (what === "data") {
      byId("models").hidden = true;
      byId("formula").value = state.model?.includes("=") ? state.model : "";
      restIsOpen = false;
    }
    if (OF_RANKING.includes(what) && state.reading) rank();
    if (what === "model" && state.reading) show();
  });
}

async function rank() {
  const { models, table } = state.reading;
  byId("models").hidden = !table;
  const names = models.map((each) => each.name);
  if (state.trials && String(state.trials.map((each) => each.name).sort()) !== String(names)) state.trials = null;
  // A refusal of the table empties the list only for a while, so the choices are kept through it.
  if (names.length) {
    state.compared = new Set(names.filter((name) => state.compared.has(name)));
    if (!names.includes(state.model) && !state.model?.includes("=")) useModel(null, false);
  }
  show();
  if (!names.length) {
    say(
      state.reading.refusal
        ? "The models are listed once the table can be read."
        : "No model fits these columns. Under “Read as” above, say what each column holds, or give a formula.",
    );
    return;
  }
  try {
    say("Trying each model…", true);
    const started = performance.now();
    let shown = 0;
    const trials = await work.run("rank", request([]), (stage, done, total, soFar) => {
      if (total) say(`${capitalised(stage)} (${done + 1} of ${total})… You can choose one without waiting.`, true);
      // The list would else jump about under the pointer, when in a moment it could be whole.
      if (performance.now() - started < MILLISECONDS_TO_WAIT) return;
      if (!soFar || soFar.length <= shown || soFar[0].standing === "refused") return;
      shown = soFar.length;
      const untried = names.filter((name) => !soFar.some((each) => each.name === name));
      useTrials([...soFar, ...untried.map((name) => ({ name, standing: "untried" }))]);
    });
    if (!trials) return;
    say(
      trials[0].standing === "refused"
        ? "Each model needs something more, which you can give here."
        : "The best-suited come first, by a quick fit of each. That cannot tell whether a model's physics holds for your system.",
    );
    useTrials(trials);
  } catch (error) {
    fill(byId("ranking"), refusal(error));
    byId("models").ariaBusy = "false";
  }
}

function useTrials(trials) {
  state.trials = trials;
  if (!state.modelIsPicked) useModel(trials[0].standing === "refused" ? null : trials[0].name, false);
  show();
  announce("trials");
}

function say(text, isBusy = false) {
  byId("ranking").textContent = text;
  byId("models").ariaBusy = String(isBusy);
}

function show() {
  const trials = state.trials ?? state.reading.models.map(({ name }) => ({ name }));
  if (trials[0]?.standing === "refused") return fill(byId("model-list"), byRefusal(trials));
  const first = trials.filter(
    (each, index) =>
      [undefined, "untried"].includes(each.standing) || (index < FIRST_SHOWN && each.standing !== "refused"),
  );
  const curable = trials[0]?.warnings?.filter((each) => each.cures.length) ?? [];
  const rest = trials.filter((each) => !first.includes(each));
  restIsOpen ||= rest.some((each) => each.name === state.model);
  fill(
    byId("model-list"),
    curable.length > 0 && [
      h("p", `None can be quoted as things stand. These warnings of ${trials[0].name} may say why.`),
      curable.map((each) => message(each, "warning")),
    ],
    first.map(entry),
    rest.length > 0 &&
      h(
        "details",
        { open: restIsOpen, ontoggle: ({ target }) => (restIsOpen = target.open) },
        h("summary", `${counted(rest.length, "more model")}, less suited to these rows`),
        rest.map(entry),
      ),
  );
}

/** Many models refuse a table for one reason, such as several salts in it. That is said once. */
function byRefusal(trials) {
  const groups = new Map();
  for (const each of trials) {
    const reason = each.refusal.text.replaceAll(each.name, "");
    groups.set(reason, [...(groups.get(reason) ?? []), each]);
  }
  const largestFirst = [...groups.values()].sort((one, other) => other.length - one.length);
  return largestFirst.map((group) => [
    message(group[0].refusal, "refusal"),
    h(
      "p.quiet",
      "This concerns",
      group.map(({ name }) => button(name, () => useModel(name), "plain")),
    ),
  ]);
}

function entry({ name, standing, finding, reason, refusal }) {
  const radio = h("input", {
    type: "radio",
    name: "model",
    value: name,
    checked: name === state.model,
    onclick: () => useModel(name),
  });
  const tick = h("input", {
    type: "checkbox",
    name: `compare:${name}`,
    ariaLabel: `Compare ${name}`,
    checked: state.compared.has(name),
  });
  tick.onchange = () => {
    state.compared[tick.checked ? "add" : "delete"](name);
    announce("compared");
  };
  const isBest = standing === "suited" && state.trials[0].name === name && state.trials.at(-1).standing !== "untried";
  const badge = isBest
    ? h("span.badge.sound", "fits best")
    : BADGES[standing] && h(`span.badge.${standing}`, BADGES[standing]);
  return h(
    name === state.model ? "div.model.picked" : "div.model",
    h(
      "label",
      radio,
      h(
        "span",
        h("span.name", h("strong", name), " ", badge),
        h("span.title", describedModel(name).title),
        finding && h("small", [finding, reason].filter(Boolean).join("; ")),
      ),
    ),
    !refusal && h("label.compare", tick, " compare"),
    refusal && message(refusal, "refusal"),
  );
}
