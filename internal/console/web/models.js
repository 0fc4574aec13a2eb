import { element, find, note, part, setOptions } from "./dom.js";
import { whole } from "./format.js";
import { plot } from "./plot.js";

/** @import { Model, Refit } from "./api.js" */
/** @import { FlightRecord } from "./record.js" */

const dashes = ["none", "6 2", "2 2"];

/** The endmember versions and the refit verdicts. */
export class Models {
  #version = find("versions", HTMLSelectElement);
  /** @type {{model?: Model, legend?: import("./api.js").Legend, refits?: Refit[]}} */
  #shown = {};

  /** @param {() => void} changed */
  constructor(changed) {
    this.#version.onchange = changed;
  }

  /** @param {FlightRecord} record */
  render(record) {
    const { models, refits, legend, flight } = record;
    const chosen = models.find(({ version }) => String(version) === this.#version.value);
    const model = chosen ?? models.find(({ version }) => version === flight.model_version) ?? models.at(-1);
    const options = models.map(({ version, origin }) => [String(version), `Version ${version} · ${origin}`]).reverse();
    setOptions(this.#version, [["", `In use: version ${flight.model_version}`], ...options], chosen ? String(chosen.version) : "");
    this.#version.hidden = !model;

    if (!model || model !== this.#shown.model || legend !== this.#shown.legend) {
      part("endmembers").replaceChildren(model ? endmembers(record, model) : note("No endmembers yet."));
    }
    if (refits !== this.#shown.refits) {
      const none = record.mode === "ground" ? "The downlink carries no verdicts." : "No refit has been tried.";
      part("refits").replaceChildren(...(refits.length ? refits.map(verdict).reverse() : [element("li", "muted", none)]));
    }
    this.#shown = { model, legend, refits };
  }
}

/** @param {FlightRecord} record @param {Model} model */
function endmembers(record, model) {
  const classes = [...new Set(model.names)];
  const series = model.names.map((name, i) => ({
    name, values: model.spectra[i], colour: record.colourOf(name), dashes: dashes[classes.indexOf(name) % dashes.length],
  }));
  return plot(`Endmembers, version ${model.version}`, model.wavelengths_nm, series, 140);
}

/** @param {Refit} refit */
function verdict(refit) {
  const outcome = refit.accepted ? element("b", "accepted", `✓ Version ${refit.model_version}`) : element("b", "", "No change");
  return element("li", "", outcome, ` · ${refit.model.toUpperCase()} after ${whole(refit.after_lines)} lines`, element("p", "", refit.reason));
}
