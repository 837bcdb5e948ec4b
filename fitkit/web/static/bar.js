// The bar at the foot of the page: every choice that was made, and the buttons that fit, compare and cancel.

import { button, byId, capitalised, fill, h } from "./dom.js";
import { post, Refusal, Work } from "./server.js";
import { announce, describedModel, onChange, request, state, takeBack, takeBackAll, useModel } from "./state.js";

const MOST_LINES = 6;
const work = new Work();
let latestLabels = 0;

export function setUpBar() {
  byId("fit").onclick = fitChosenModel;
  byId("compare").onclick = () => fit([...state.compared]);
  byId("cancel").onclick = () => stop("The fit was cancelled.");
  onChange((what) => {
    if (what === "data") stop("");
    showButtons();
    showChoices();
  });
  // The bar must not hide the end of the page.
  new ResizeObserver(() =>
    document.documentElement.style.setProperty("--bar", `${byId("bar").offsetHeight}px`),
  ).observe(byId("bar"));
}

export function fitChosenModel() {
  useModel(state.model);
  return fit([state.model]);
}

export async function fit(models) {
  const asked = structuredClone(request(models));
  showProgress("starting", 0, 0);
  let outcome;
  try {
    const answer = await work.run("fit", asked, showProgress);
    if (!answer) return; // It was cancelled, or a later fit took its place.
    outcome = { result: { ...answer, models, asked }, refusal: null };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    outcome = { refusal: { error, models } };
  }
  stop("");
  Object.assign(state, outcome);
  announce(outcome.refusal ? "refusal" : "result");
}

function stop(note) {
  work.cancel();
  byId("working").hidden = true;
  byId("actions").hidden = false;
  byId("bar-note").textContent = note;
}

function showProgress(stage, done, total) {
  byId("working").hidden = false;
  byId("actions").hidden = true;
  byId("stage").textContent = `${capitalised(stage)}…`;
  if (total > 1) byId("progress").value = done / total;
  else byId("progress").removeAttribute("value");
}

function showButtons() {
  const { model, compared, result } = state;
  byId("bar").hidden = !state.reading?.table && Object.keys(state.choices).length < 2;
  const again = result?.models.length === 1 && result.models[0] === model ? " again" : "";
  byId("fit").textContent = model ? `Fit ${model.includes("=") ? "the formula" : model}${again}` : "Fit";
  byId("fit").disabled = !model;
  byId("compare").hidden = !compared.size;
  byId("compare").disabled = compared.size < 2;
  byId("compare").textContent = compared.size < 2 ? "Tick another to compare" : `Compare ${compared.size} models`;
}

async function showChoices() {
  const own = ++latestLabels;
  const choices = await post("labels", JSON.stringify(request([]))).catch(() => null);
  if (own !== latestLabels || !choices) return;
  const lines = choices.filter((each) => each.field === "drop");
  const isLong = lines.length > MOST_LINES;
  fill(
    byId("chosen"),
    choices
      .filter((each) => !isLong || each.field !== "drop")
      .map((each) => chip(each.label + remarkOn(each), () => takeBack(each.field, each.name, each.value))),
    isLong && chip(`Leave out ${lines.length} lines`, () => takeBackAll("drop")),
  );
}

function remarkOn({ field, name }) {
  const model = describedModel(state.model);
  const isTaken = model ? Object.hasOwn(model.options, name) : !state.model?.includes("=") || name === "temperature";
  return field === "conditions" && !isTaken ? " (not used by this model)" : "";
}

function chip(label, remove) {
  return h(
    "li",
    h("span", label),
    Object.assign(button("×", remove, "plain"), { ariaLabel: `Take back: ${label}`, title: "Take this back" }),
  );
}
