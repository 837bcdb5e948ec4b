// One interactive plot: it zooms, names a point's row, and lets the user drag a range or click a point out.

import { button, capitalised, counted, dropDown, h } from "./dom.js";
import { choose, isListed, state, toggleLine } from "./state.js";

const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "triangle-down", "triangle-left", "triangle-right"];
const GREY = "#8c959f";
const MOST_IN_LEGEND = 12;
const CONFIG = { displayModeBar: false, showTips: false, responsive: true, doubleClick: "reset" };

// Plotly reads some tags in any text, and these entities.
const asText = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const placeWord = () => state.reading?.table?.place_word ?? "line";
const sixDigits = (number) => Number(number?.toPrecision(6));

export class Plot {
  #area = h("div.plot-area");
  #hint = h("p.quiet");
  #mode = dropDown(
    [
      ["zoom", "zoom"],
      ["select", "keep a range"],
    ],
    { onchange: () => this.draw() },
  );
  #logX = h("input", { type: "checkbox", onchange: () => this.draw() });
  #logY = h("input", { type: "checkbox", onchange: () => this.draw() });
  #content = null;
  #dragged = null;
  #zooms = 0;
  #listening = false;

  constructor() {
    const wholePlot = button(
      "Zoom out",
      () => {
        this.#zooms++;
        this.draw();
      },
      "plain",
    );
    const tools = [
      h("label", "Drag to ", this.#mode),
      h("label", this.#logX, " log x"),
      h("label", this.#logY, " log y"),
    ];
    this.element = h("div.plot", h("div.row.tools", tools, wholePlot), this.#area, this.#hint);
  }

  /** The zoom stays as long as the axes and `scope` do. */
  show(content, scope) {
    const axes = JSON.stringify([content.x_label, content.y_label, scope]);
    if (axes !== this.#content?.axes) {
      // A diagram such as BET's is drawn for its straight line.
      this.#logX.checked =
        !content.is_linear &&
        spansDecades(
          content.marks.flatMap((each) => each.x),
          2,
        );
      this.#logY.checked =
        !content.is_linear &&
        !this.#logX.checked &&
        spansDecades(
          content.marks.flatMap((each) => each.y),
          3,
        );
    }
    this.#content = { ...content, axes };
    this.#dragged = null;
    this.#mode.options[1].disabled = !content.range;
    if (!content.range) this.#mode.value = "zoom";
    const lines = this.#rowsAreFixed ? [] : content.marks.flatMap((each) => each.lines ?? []);
    this.#hint.textContent = [
      content.caption,
      lines.length > 0 && "Click a point to leave it out, or to take it back.",
      new Set(lines).size < lines.length && `Points with the same ${placeWord()} number are left out together.`,
      content.not_drawn && `To keep it quick, the plot omits ${counted(content.not_drawn, "point")}. A fit uses them.`,
    ]
      .filter(Boolean)
      .join(" ");
    this.draw();
  }

  /** A capacity that is worked out from many rows cannot be left out by one of them. */
  get #rowsAreFixed() {
    return this.#content.rows_are_fixed || Boolean(state.reading?.table?.reduced_from);
  }

  async draw() {
    if (!this.#content || !this.#area.offsetParent) return;
    this.#area.classList.toggle("tall", this.#content.residuals.length > 0);
    await Plotly.react(this.#area, traces(this.#content), this.#layout(), CONFIG);
    if (this.#listening) return;
    this.#listening = true;
    this.#area.on("plotly_click", ({ points: [{ customdata: line }] }) => {
      if (line !== undefined && !this.#rowsAreFixed) toggleLine(line);
    });
    this.#area.on("plotly_selected", (event) => event?.range?.x && this.#keep(...event.range.x));
  }

  #keep(from, to) {
    const { range, marks } = this.#content;
    const xs = marks.flatMap((each) => each.x).filter(Number.isFinite);
    const [low, high] = [Math.min(from, to), Math.max(from, to)].map((end) => rounded(end, xs));
    this.#dragged = [low, high];
    // In the plot of a fit, rows beyond an earlier range are not drawn, and an open end would bring them back.
    const isOpen = (beyondAll) => beyondAll && this.#content.has_every_row;
    const ends = [isOpen(low < Math.min(...xs)) ? "" : low, isOpen(high > Math.max(...xs)) ? "" : high];
    choose("ranges", range.name, rangeText(...ends, range.unit));
    this.draw();
  }

  #layout() {
    const content = this.#content;
    const axis = (title, more) => ({
      title: { text: asText(title), standoff: 8, font: { size: 13 } },
      automargin: true,
      zeroline: false,
      showline: true,
      ticks: "outside",
      exponentformat: "power",
      linecolor: GREY,
      gridcolor: "#eef1f4",
      ...more,
    });
    const scale = (box) => (box.checked ? { type: "log", minorloglabels: "none" } : { type: "linear", minexponent: 6 });
    const below = content.residuals.length > 0;
    const across = (y) => ({
      type: "line",
      xref: "paper",
      x0: 0,
      x1: 1,
      yref: "y2",
      y0: y,
      y1: y,
      line: { color: GREY, width: 1, dash: y ? "dot" : "solid" },
    });
    const limit = content.residual_limit;
    const shapes = below ? [0, ...(limit ? [-limit, limit] : [])].map(across) : [];
    if (this.#dragged) {
      const [x0, x1] = this.#dragged;
      shapes.push({
        type: "rect",
        x0,
        x1,
        yref: "paper",
        y0: 0,
        y1: 1,
        fillcolor: "#0072B21f",
        line: { width: 0 },
        layer: "below",
      });
    }
    return {
      xaxis: axis(content.x_label, { ...scale(this.#logX), anchor: below ? "y2" : "y" }),
      yaxis: axis(content.y_label, { ...scale(this.#logY), domain: [below ? 0.3 : 0, 1] }),
      ...(below && { yaxis2: axis(content.residual_label, { domain: [0, 0.25] }) }),
      height: this.#area.clientHeight,
      margin: { l: 10, r: 10, t: 10, b: 10 },
      font: { family: "system-ui, sans-serif", size: 12, color: "#1f2328" },
      legend: {
        orientation: "h",
        x: 0,
        y: 1.01,
        yanchor: "bottom",
        font: { size: 12 },
        traceorder: "normal",
        itemclick: false,
        itemdoubleclick: false,
      },
      hovermode: "closest",
      hoverdistance: 12,
      dragmode: this.#mode.value,
      selectdirection: "h",
      selections: [],
      selectionrevision: Math.random(),
      shapes,
      uirevision: JSON.stringify([content.axes, this.#logX.checked, this.#logY.checked, this.#zooms]),
    };
  }
}

/** As the server reads a range. The unit after the last end serves both. */
export function rangeText(low, high, unit) {
  if (low === "" && high === "") return "";
  const withUnit = (end) => (unit && Number.isFinite(Number(end)) ? `${end} ${unit}` : end);
  return high === "" ? `${withUnit(low)}:` : `${low}:${withUnit(high)}`;
}

/** The fewest digits, from two, that leave every point on the same side of this end. */
function rounded(end, xs) {
  for (let digits = 2; digits < 15; digits++) {
    const short = Number(end.toPrecision(digits));
    if (xs.every((x) => Math.sign(x - short) === Math.sign(x - end))) return short;
  }
  return end;
}

function spansDecades(numbers, decades) {
  const finite = numbers.filter(Number.isFinite);
  return Math.min(...finite) > 0 && Math.max(...finite) > 10 ** decades * Math.min(...finite);
}

function traces(content) {
  const names = [...new Set([...content.marks, ...content.residuals].map((each) => each.name))];
  const { colours } = state.catalogue;
  const style = (name) => ({
    colour: names.includes(name) ? colours[names.indexOf(name) % colours.length] : "#1f2328",
    symbol: SYMBOLS[names.indexOf(name) % SYMBOLS.length],
    // A curve shares its entry with the points of its own name.
    listed: content.marks.length <= MOST_IN_LEGEND && names.length > 1,
  });
  const hasOwnPoints = (curve) => content.marks.some((each) => each.name === curve.name);
  return [
    ...content.curves.flatMap((curve, index) => bands(curve, index === 0)),
    ...content.curves.map((curve) => ({
      x: curve.x,
      y: curve.y,
      mode: "lines",
      name: asText(curve.name ?? "fit"),
      hoverinfo: "skip",
      line: { color: style(curve.name).colour, width: 1.5 },
      showlegend: !hasOwnPoints(curve),
    })),
    ...(content.fitted ?? []).map((each, index) => ({
      x: each.x,
      y: each.y,
      mode: "markers",
      name: "fit",
      hoverinfo: "skip",
      showlegend: index === 0,
      marker: { symbol: "cross-thin-open", color: "#1f2328", size: 11 },
    })),
    ...content.marks.map((each) => points(each, style(each.name))),
    ...content.residuals.map((each) => ({ ...points(each, style(each.name)), yaxis: "y2", showlegend: false })),
  ];
}

function bands(curve, listed) {
  const kinds = [
    [curve.new_point, "#5b67701f", "95 % for a new point"],
    [curve.model, "#5b677055", "95 % for the model"],
  ];
  return kinds
    .filter(([band]) => band)
    .flatMap(([[low, high], fillcolor, name]) => {
      const known = curve.x.map((_, index) => index).filter((index) => low[index] !== null && high[index] !== null);
      const edge = (ys) => ({
        x: known.map((i) => curve.x[i]),
        y: known.map((i) => ys[i]),
        mode: "lines",
        line: { width: 0 },
        hoverinfo: "skip",
      });
      return [
        { ...edge(low), showlegend: false },
        { ...edge(high), fill: "tonexty", fillcolor, name, showlegend: listed },
      ];
    });
}

function points(series, { colour, symbol, listed }) {
  const place = capitalised(placeWord());
  const isOut = series.x.map((_, index) => series.used?.[index] === false || isListed("drop", series.lines?.[index]));
  const text = series.x.map((x, index) =>
    [
      series.lines && `${place} ${series.lines[index]}${isOut[index] ? ", left out" : ""}`,
      series.name !== "data" && asText(series.name),
      `${sixDigits(x)}, ${sixDigits(series.y[index])}`,
    ]
      .filter(Boolean)
      .join("<br>"),
  );
  const isCrowded = series.x.length > 300;
  const each = (out, kept) => (isOut.includes(true) ? isOut.map((is) => (is ? out : kept)) : kept);
  return {
    type: "scatter",
    mode: "markers",
    name: asText(series.name.slice(0, 40)),
    showlegend: listed,
    x: series.x,
    y: series.y,
    customdata: series.lines,
    text,
    hoverinfo: "text",
    marker: { size: isCrowded ? 4 : 7, color: each(GREY, colour), symbol: each(`${symbol}-open`, symbol) },
    unselected: { marker: { opacity: 1 } },
    ...(series.errors && !isCrowded && { error_y: { array: series.errors, color: colour, thickness: 1, width: 0 } }),
  };
}
