// One interactive plot: it zooms, names a point's row, and lets the user drag a range or click a point out.

import { button, counted, dropDown, h } from "./dom.js";
import { choose, state, toggleLine } from "./state.js";
import { asText, GREY, placeWord, traces } from "./traces.js";

const CONFIG = { displayModeBar: false, showTips: false, responsive: true, doubleClick: "reset" };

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
      this.#logX.checked = spansDecades(content, "x", 2);
      this.#logY.checked = !this.#logX.checked && spansDecades(content, "y", 3);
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
    const drawn = traces(this.#content);
    // On a phone each entry of the legend takes a line, for which the style sheet makes room.
    this.#area.style.setProperty("--entries", drawn.filter((each) => each.showlegend).length);
    await Plotly.react(this.#area, drawn, this.#layout(), CONFIG);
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

/** A diagram such as BET's is drawn for its straight line, and so stays linear. */
function spansDecades(content, axis, decades) {
  const finite = content.marks.flatMap((each) => each[axis]).filter(Number.isFinite);
  return !content.is_linear && Math.min(...finite) > 0 && Math.max(...finite) > 10 ** decades * Math.min(...finite);
}
