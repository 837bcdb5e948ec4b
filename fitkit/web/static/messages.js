// A warning or a refusal, with a button or a small form for each cure.

import { goToControl, withSuggestions } from "./controls.js";
import { button, counted, dropDown, fill, h, table } from "./dom.js";
import { Refusal, Work } from "./server.js";
import { choose, chosen, fieldOfSetting, isListed, state, useModel } from "./state.js";

/** `afterCure` is called once a cure has been chosen, as to fit again. */
export function message(shown, kind, afterCure = () => {}) {
  const cures = shown.cures.filter((cure) => !isAlreadyChosen(cure)).map((cure) => control(cure, afterCure));
  return h(
    `div.message.${shown.is_remark ? "note" : kind}`,
    h("p", kind === "warning" && [h("code", shown.code), " "], shown.text),
    cures.length > 0 && h("div.row.cures", cures),
  );
}

/** Anything but a refusal is a fault of the page's own, which belongs in the browser's console. */
export function refusal(error, afterCure) {
  if (!(error instanceof Refusal)) throw error;
  return message(error.shown, "refusal", afterCure);
}

const fieldOf = (cure) => (cure.field === "settings" ? fieldOfSetting(cure.name) : cure.field);

function isAlreadyChosen(cure) {
  if (!cure.field || !cure.value) return false;
  return cure.field === "drop" ? isListed("drop", cure.value) : chosen(fieldOf(cure), cure.name) === cure.value;
}

function control(cure, afterCure) {
  if (cure.field === "suggest") return suggestions(cure);
  if (cure.kind === "control") return button(cure.label, () => goToControl(cure.field, cure.name), "plain");
  const apply = (value) => {
    if (cure.kind === "model") useModel(value);
    else choose(fieldOf(cure), cure.name, value);
    afterCure();
  };
  if (cure.kind !== "form") return button(cure.label, () => apply(cure.value));
  const entry = entryFor(cure);
  const form = h("form.cure", h("label", cure.before, " ", entry, " ", cure.after), h("button", "Apply"));
  form.onsubmit = (event) => {
    event.preventDefault();
    apply(form.elements[0].value.trim());
  };
  return form;
}

export function tableOptions() {
  const tables = state.reading?.tables ?? [];
  return tables.map((each) => [
    String(each.number),
    `${each.number}: ${each.title || "untitled"} (${counted(each.rows, "row")})`,
  ]);
}

function entryFor(cure) {
  const columns = state.reading?.table?.columns ?? [];
  let listed = [];
  if (cure.field === "columns") listed = columns.map((each) => [each.key, each.header || `column ${each.key}`]);
  if (cure.field === "table") listed = tableOptions();
  if (cure.field === "where")
    listed = columns.find((each) => each.header === cure.name)?.labels.map((each) => [each, each]) ?? [];
  if (listed.length && (!cure.value || listed.some(([value]) => value === cure.value))) {
    return dropDown([["", "choose…"], ...listed], { value: cure.value, required: true });
  }
  const input = h("input", {
    type: "text",
    value: cure.value,
    placeholder: cure.hint,
    required: true,
    spellcheck: false,
  });
  const units = cure.field === "units" ? columns.find((each) => each.quantity === cure.name)?.units : [];
  return withSuggestions(input, units ?? []);
}

function suggestions(cure) {
  const place = h("div.suggestions");
  const ask = async () => {
    fill(place, h("p.quiet", "Searching…"));
    try {
      const found = await new Work().run(
        `results/${state.result.key}/suggest?for=${encodeURIComponent(cure.value)}`,
        {},
      );
      fill(
        place,
        table(found.headers, found.rows),
        h("p.quiet", found.remark),
        found.warnings.map((each) => h("p", each.text)),
      );
    } catch (error) {
      fill(place, refusal(error));
    }
  };
  return [button(cure.label, ask), place];
}
