// Builds elements. Text always goes in as text nodes, so nothing from a user's file can become markup.

export const byId = (id) => document.getElementById(id);

/** h("p.quiet", {title: "…"}, "text", child, [more]). A child that is null, false or "" is left out. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes.filter(Boolean));
  const properties = children[0]?.constructor === Object ? children.shift() : {};
  element.append(...present(children));
  return Object.assign(element, properties);
}

function present(children) {
  return children.flat(Infinity).filter((child) => child || child === 0);
}

/** Replaces what an element holds. A control that had the focus keeps it, with what was typed so far. */
export function fill(element, ...children) {
  const active = element.contains(document.activeElement) ? document.activeElement : null;
  element.replaceChildren(...present(children));
  const same = active?.name && [...element.querySelectorAll("[name]")].find((each) => isSameControl(each, active));
  if (!same) return;
  same.focus({ preventScroll: true });
  if (same.type === "text" && active.dataset.typing) {
    same.value = active.value;
    same.dataset.typing = "yes";
  }
}

function isSameControl(one, other) {
  return one.name === other.name && (one.type !== "radio" || one.value === other.value);
}

export function button(label, onclick, kind = "") {
  return h(`button.${kind}`, { type: "button", onclick }, label);
}

/** Each option is a value, or a [value, label] pair. */
export function dropDown(options, properties = {}) {
  const pairs = options.map((each) => (Array.isArray(each) ? each : [each, each]));
  return h(
    "select",
    properties,
    pairs.map(([value, label]) => h("option", { value }, label)),
  );
}

export function table(headers, rows) {
  return h(
    "div.scrolls",
    h(
      "table",
      h(
        "thead",
        h(
          "tr",
          headers.map((header) => h("th", header)),
        ),
      ),
      h(
        "tbody",
        rows.map((row) =>
          h(
            "tr",
            row.map((cell) => h("td", cell)),
          ),
        ),
      ),
    ),
  );
}

export function reveal(element, block = "center") {
  for (let outer = element.closest("details"); outer; outer = outer.parentElement.closest("details")) outer.open = true;
  element.scrollIntoView({ block });
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
