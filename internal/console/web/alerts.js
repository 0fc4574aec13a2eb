import { element, find, part } from "./dom.js";
import { span, whole } from "./format.js";
import { kinds, symbolOf, titleOf } from "./kinds.js";

/** @import { Alert } from "./api.js" */

const pageRows = 100;

/** The list of alerts, newest first. */
export class AlertList {
  /** @type {Map<Alert, HTMLElement>} */
  #rows = new Map();
  #kind = find("kinds", HTMLSelectElement);
  #limit = pageRows;

  /** @param {(alert: Alert) => void} open @param {() => void} changed */
  constructor(open, changed) {
    this.open = open;
    for (const [name, { symbol, label }] of kinds) this.#kind.add(new Option(`${symbol} ${label}`, name));
    this.#kind.onchange = changed;
    part("older").onclick = () => {
      this.#limit += pageRows;
      changed();
    };
  }

  /**
   * Returns the alerts of the chosen kind. Rows that stay are not moved, and so keep the focus.
   * @param {import("./record.js").FlightRecord} record @param {Alert | undefined} open
   */
  render(record, open) {
    const chosen = [...record.alerts.values()].filter(({ kind }) => !this.#kind.value || kind === this.#kind.value);
    const listed = new Set(chosen.slice(-this.#limit).reverse());
    for (const [alert, row] of this.#rows) {
      if (!listed.has(alert) && this.#rows.delete(alert)) row.remove();
    }
    const list = part("alerts");
    const scroller = part("alerts-scroller");
    const anchor = list.querySelector("li");
    const anchorTop = anchor?.offsetTop ?? 0;
    let next = list.firstElementChild;
    for (const alert of listed) {
      const row = this.#rows.get(alert) ?? list.insertBefore(this.#row(alert), next);
      this.#rows.set(alert, row);
      row.firstElementChild?.setAttribute("aria-current", String(alert.id === open?.id));
      next = row.nextElementSibling;
    }
    // New rows must not push away the one that is being read or aimed at.
    const reading = open || scroller.scrollTop > 0 || scroller.matches(":hover");
    if (anchor && reading) scroller.scrollTop += anchor.offsetTop - anchorTop;
    part("no-alerts").hidden = listed.size > 0;
    part("older").hidden = listed.size === chosen.length;
    return chosen;
  }

  /** @param {Alert} alert */
  #row(alert) {
    const strength = element("span", "muted", `${alert.strength.toFixed(1)}×`);
    strength.title = "Strength: the peak as a multiple of the alert level";
    const where = element("small", "", `Lines ${span(alert.lines)} · ${whole(alert.pixels)} px`);
    const button = element("button", "", symbolOf(alert), element("b", "", titleOf(alert)), strength, where);
    button.onclick = () => this.open(alert);
    return element("li", "", button);
  }
}
