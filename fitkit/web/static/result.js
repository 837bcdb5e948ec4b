// Step 4: the verdict, the figures to quote, the warnings with their cures, the plots, and the downloads.

import { fit, fitChosenModel } from "./bar.js";
import { button, byId, dropDown, fill, h, reveal, table } from "./dom.js";
import { message, refusal } from "./messages.js";
import { Plot } from "./plot.js";
import { address, get } from "./server.js";
import { onChange, request, state, useModel } from "./state.js";

const VERDICTS = { sound: "Sound", caution: "Caution", "do-not-quote": "Do not quote" };
const plot = new Plot();
let shown = null;

export function setUpResult() {
  onChange((what) => {
    if (what === "data") {
      byId("result").hidden = true;
      fill(byId("outcome"));
      shown = null;
    }
    if (what === "result" || what === "refusal") show(what);
    if (what === "drop") plot.draw();
    const isOutdated = Boolean(state.result) && !isCurrent(state.result);
    byId("outdated").hidden = !isOutdated;
    byId("outcome").classList.toggle("outdated", isOutdated);
  });
}

function isCurrent({ models, asked }) {
  const sorted = (choices) =>
    JSON.stringify(
      Object.entries(choices)
        .filter(([field]) => field !== "models")
        .sort(),
    );
  return sorted(asked) === sorted(request(models)) && (models.length > 1 || models[0] === state.model);
}

const fitAgain = (models) => () => (models.length > 1 ? fit(models) : fitChosenModel());

function show(what) {
  byId("result").hidden = false;
  fill(byId("fit-refusal"), state.refusal && refusal(state.refusal.error, fitAgain(state.refusal.models)));
  if (what === "result") {
    const { result } = state;
    fill(byId("outcome"), result.ranking ? comparison(result) : oneFit(result));
    if (result.plots.length) plot.show(result.plots[0], result.key);
    shown = result;
  }
  reveal(byId("result"), "start");
}

function oneFit(result) {
  const row = (each) => [
    h("span", h("strong", each.name), h("small.title", each.description)),
    each.quote,
    each.quote_interval,
    each.unit,
    each.least_squares,
    each.posterior,
  ];
  return [
    verdict(result),
    h(`div.quotes.${result.verdict}`, result.quotes.map(card)),
    h("p.quiet", "Each ± is a standard uncertainty. ", result.quote_sentence),
    warnings(result),
    plots(result),
    h(
      "details",
      h("summary", "Every figure, and how it was found"),
      table(["", "Quote", "95 % interval", "Unit", "Least squares", "Posterior"], result.estimates.map(row)),
      result.remarks.map((each) => h("p", each)),
      result.settings.length > 0 && h("p", `Settings: ${result.settings.join(", ")}.`),
    ),
    downloads(result),
  ];
}

function comparison(result) {
  const fitOne = (name) =>
    button(`Fit ${name}`, () => {
      useModel(name);
      fitChosenModel();
    });
  const [ranking, ...details] = result.tables.map((each) => [h("h3", each.title), table(each.headers, each.rows)]);
  return [
    verdict(result),
    ranking,
    h("p.quiet", result.explanation),
    h("div.row", result.ranking.map(fitOne)),
    warnings(result),
    plots(result),
    h("div.wraps", details),
    downloads(result),
  ];
}

function verdict(result) {
  const badge = VERDICTS[result.verdict];
  return h(
    `div.verdict.${result.verdict}`,
    h(
      "p",
      h(`span.badge.${result.verdict}`, badge),
      " ",
      result.verdict_sentence.replace(new RegExp(`^${badge} `), ""),
    ),
    h("p.quiet", result.headline),
  );
}

function card({ name, description, figure, interval, unit }) {
  const isSameModel = shown && String(shown.models) === String(state.result.models);
  const before = isSameModel && shown.quotes.find((each) => each.name === name && each.unit === unit)?.figure;
  return h(
    "div.quote",
    h("div", h("strong", name), h("small.title", description)),
    h("div.figure", figure, unit && [" ", h("span.unit", unit)]),
    interval && h("small", `95 % interval: ${interval}`),
    before && before !== figure && h("small", `In the fit before: ${before}`),
  );
}

function warnings(result) {
  return result.warnings.map((each) => message(each, "warning", fitAgain(result.models)));
}

function plots({ plots, key }) {
  const choice = dropDown(
    plots.map((each, index) => [index, each.name.replaceAll("_", " ")]),
    {
      onchange: () => plot.show(plots[choice.value], key),
    },
  );
  return plots.length > 0 && h("div.result-plot", plots.length > 1 && h("label", "Plot ", choice), plot.element);
}

function downloads({ key, folder }) {
  const status = h("div");
  const download = button(
    "Download the result",
    async () => {
      download.disabled = true;
      fill(status, h("p.quiet", "Drawing the report…"));
      try {
        const href = URL.createObjectURL(await (await get(`results/${key}/download`)).blob());
        h("a", { href, download: `${folder}.zip` }).click();
        fill(status);
      } catch (error) {
        fill(status, refusal(error));
      }
      download.disabled = false;
    },
    "primary",
  );
  return h(
    "div.downloads",
    h(
      "div.row",
      download,
      h("a.button", { href: address(`results/${key}/report`), target: "_blank" }, "Open the report"),
    ),
    status,
    h(
      "p.quiet",
      "The download holds the report, the figures, the numbers and your data. Once it is unpacked, ",
      h("code", `fitkit run ${folder}`),
      " repeats this run.",
    ),
  );
}
