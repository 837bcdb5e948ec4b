// The points, curves and bands of a plot, as Plotly's traces.

import { capitalised } from "./dom.js";
import { isListed, state } from "./state.js";

export const GREY = "#8c959f";
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "triangle-down", "triangle-left", "triangle-right"];
const MOST_IN_LEGEND = 12;

// Plotly reads some tags in any text, and these entities.
export const asText = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
export const placeWord = () => state.reading?.table?.place_word ?? "line";
const sixDigits = (number) => Number(number?.toPrecision(6));

export function traces(content) {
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
