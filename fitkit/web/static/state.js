// What the user has chosen, and what the server last said of it.

const TABLES = ["read", "columns", "units", "where", "ranges", "conditions", "settings", "priors", "start", "errors"];
const LISTS = ["drop", "separate"];
const OF_ONE_TABLE = ["columns", "units", "where", "ranges", "drop", "by", "lab_offset", "lab_scale"];
export const OF_ONE_MODEL = ["settings", "priors", "start", "separate", "predict"];
export const OF_READING = ["data", "table", "read", "columns", "units", "where", "ranges", "drop", "by"];

export const state = {
  catalogue: null,
  choices: {},
  reading: null,
  trials: null,
  model: null,
  // Until the user picks a model, the choice follows the best-suited one.
  modelIsPicked: false,
  compared: new Set(),
  result: null,
  // Why the latest fit was refused, if it was.
  refusal: null,
};

const listeners = [];

/** `listener` gets the name of the choice that changed, or "model", "compared", "reading", "trials" or "result". */
export const onChange = (listener) => listeners.push(listener);

export function announce(what) {
  const { choices, model, modelIsPicked } = state;
  sessionStorage.setItem(location.search, JSON.stringify({ choices, model, modelIsPicked }));
  for (const listener of listeners) listener(what);
}

/** After a reload, the page goes on with what was chosen. */
export function resume() {
  Object.assign(state, JSON.parse(sessionStorage.getItem(location.search)));
  if (state.choices.data) announce("data");
}

export function useData(data) {
  Object.assign(state, { choices: { data }, reading: null, trials: null, result: null, refusal: null });
  Object.assign(state, { model: null, modelIsPicked: false, compared: new Set() });
  announce("data");
}

export function chosen(field, name = "") {
  const value = state.choices[field];
  if (!TABLES.includes(field)) return value;
  return value && Object.hasOwn(value, name) ? value[name] : undefined;
}

export const isListed = (field, value) => state.choices[field]?.includes(String(value)) ?? false;

/** A value joins a list, or else replaces what was there. An empty value takes the choice back. */
export function choose(field, name, value) {
  // The choice would be lost if the list then moved on to a better-suited model.
  if (OF_ONE_MODEL.includes(field) && state.model) state.modelIsPicked = true;
  if (field === "table") forget(OF_ONE_TABLE);
  if (field === "columns" && value) releaseColumn(value, name);
  if (LISTS.includes(field)) {
    const added = String(value)
      .split(",")
      .map((each) => each.trim())
      .filter(Boolean);
    state.choices[field] = [...new Set([...(state.choices[field] ?? []), ...added])];
  } else if (TABLES.includes(field)) {
    state.choices[field] = { ...state.choices[field], [name]: value };
    if (value === "") delete state.choices[field][name];
  } else {
    state.choices[field] = value;
  }
  tidy(field);
}

export function takeBack(field, name, value) {
  if (!LISTS.includes(field)) return choose(field, name, "");
  state.choices[field] = state.choices[field].filter((each) => each !== String(value));
  tidy(field);
}

export function takeBackAll(field) {
  forget([field]);
  announce(field);
}

export function toggleLine(line) {
  (isListed("drop", line) ? takeBack : choose)("drop", "", line);
}

function tidy(field) {
  const value = state.choices[field];
  if (value === "" || (typeof value === "object" && !Object.keys(value).length)) forget([field]);
  announce(field);
}

function forget(fields) {
  for (const field of fields) delete state.choices[field];
}

/** A column that gets a new quantity loses what was said of its old one. */
function releaseColumn(key, quantity) {
  const old = state.reading?.table?.columns.find((each) => each.key === key)?.quantity;
  if (!old || old === quantity) return;
  for (const field of ["columns", "units", "ranges", "errors"]) delete state.choices[field]?.[old];
}

export function useModel(model, picked = true) {
  if (model !== state.model) forget(OF_ONE_MODEL);
  Object.assign(state, { model, modelIsPicked: picked });
  announce("model");
}

export const describedModel = (name) => state.reading?.models.find((each) => each.name === name);

/** An option stays when the model changes, but a parameter that is held belongs to one model. */
export function fieldOfSetting(name) {
  const isParameter = Object.hasOwn(describedModel(state.model)?.parameters ?? {}, name);
  const isOption = state.reading?.models.some((each) => Object.hasOwn(each.options, name));
  return isOption && !isParameter ? "conditions" : "settings";
}

export function request(models) {
  return { ...state.choices, models };
}
