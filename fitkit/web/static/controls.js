// Controls that each stand for one choice, and show it however it was made.

import { byId, dropDown, h, reveal } from "./dom.js";
import { choose, chosen, onChange } from "./state.js";

const bound = new WeakMap();

function bind(element, field, name, read, show) {
  element.name = `${field}:${name}`;
  element.oninput = () => (element.dataset.typing = "yes");
  const commit = () => {
    delete element.dataset.typing;
    if (read() !== (chosen(field, name) ?? "")) choose(field, name, read());
  };
  element.onchange = commit;
  // A box that was drawn again while its text was typed reports no change.
  element.onblur = () => element.isConnected && element.dataset.typing && commit();
  bound.set(element, () => show(chosen(field, name)));
  show(chosen(field, name));
  return element;
}

onChange(() => {
  for (const element of document.querySelectorAll("[name]")) {
    if (!element.dataset.typing) bound.get(element)?.();
  }
});

export function textControl(field, name, placeholder = "", suggestions = []) {
  const input = h("input", {
    type: "text",
    placeholder,
    spellcheck: false,
    autocapitalize: "off",
    autocomplete: "off",
  });
  bind(
    input,
    field,
    name,
    () => input.value.trim(),
    (value) => (input.value = value ?? ""),
  );
  return suggestions.length ? withSuggestions(input, suggestions) : input;
}

let suggestionLists = 0;

export function withSuggestions(input, suggestions) {
  const list = h(
    "datalist",
    { id: `suggestions-${suggestionLists++}` },
    suggestions.map((value) => h("option", { value })),
  );
  input.setAttribute("list", list.id);
  return [input, list];
}

/** `unset` is what the list says while nothing is chosen. */
export function listControl(field, name, unset, options) {
  const list = dropDown([["", unset], ...options]);
  return bind(
    list,
    field,
    name,
    () => list.value,
    (value = "") => {
      if (![...list.options].some((each) => each.value === value)) list.append(h("option", { value }, value));
      list.value = value;
    },
  );
}

/** When it is ticked, the choice has the value `ticked`. */
export function tickControl(field, ticked) {
  const box = h("input", { type: "checkbox" });
  return bind(
    box,
    field,
    "",
    () => (box.checked ? ticked : ""),
    (value) => (box.checked = value === ticked),
  );
}

export function labelled(title, control, explanation = "") {
  return h("label.field", h("span", title), control, h("small", explanation));
}

/** Brings the control of a choice into view, or else the first of its kind. Most need a model to be chosen first. */
export function goToControl(field, name) {
  const all = [...document.querySelectorAll("main [name]")];
  const control =
    all.find((each) => each.name === `${field}:${name}`) ?? all.find((each) => each.name.startsWith(`${field}:`));
  reveal(control ?? byId("models"));
  control?.focus({ preventScroll: true });
}
