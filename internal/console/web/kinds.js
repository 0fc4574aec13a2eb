// How each kind of alert looks. Kinds differ in symbol and outline as well as in colour.
import { element } from "./dom.js";

/** @typedef {{label: string, symbol: string, colour: string, dashes: number[]}} Kind */

/** @type {Map<string, Kind>} */
export const kinds = new Map([
  ["nonlinear", { label: "Nonlinear mixing", symbol: "▲", colour: "#f5b83d", dashes: [] }],
  ["unknown", { label: "Unknown spectrum", symbol: "◆", colour: "#ffffff", dashes: [7, 4] }],
  ["material", { label: "Material", symbol: "●", colour: "#7cd0ff", dashes: [2, 3] }],
]);

/** @param {import("./api.js").Alert} alert @returns {Kind} */
export const kindOf = (alert) => kinds.get(alert.kind) ?? { label: alert.kind, symbol: "■", colour: "#9aa6b6", dashes: [] };

/** @param {import("./api.js").Alert} alert */
export const titleOf = (alert) => kindOf(alert).label + (alert.material ? `: ${alert.material}` : "");

/** @param {import("./api.js").Alert} alert */
export function symbolOf(alert) {
  const symbol = element("span", "", kindOf(alert).symbol);
  symbol.style.color = kindOf(alert).colour;
  symbol.ariaHidden = "true";
  return symbol;
}
