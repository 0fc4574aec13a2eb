import { element, shape } from "./dom.js";
import { short } from "./format.js";

/** @typedef {{name: string, values: number[], colour: string, dashes?: string, width?: number}} Series */

const width = 330;
const margin = { left: 34, right: 8, top: 6, bottom: 18 };

// A step between bands this many times the usual one is a stretch left out, and is not joined.
const gapSteps = 4;

/**
 * Plots spectra against wavelength, or against band number if that is unknown.
 * @param {string} title @param {number[] | null | undefined} wavelengths @param {Series[]} series @param {number} height
 */
export function plot(title, wavelengths, series, height) {
  const bands = wavelengths?.length ? wavelengths : (series[0]?.values ?? []).map((_, band) => band + 1);
  const across = axis(bands, margin.left, width - margin.right);
  const up = axis([0, ...series.flatMap(({ values }) => values)], height - margin.bottom, margin.top);
  const picture = shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title });
  for (const tick of up.ticks) {
    const y = up.place(tick);
    picture.append(
      shape("line", { x1: margin.left, x2: width - margin.right, y1: y, y2: y }),
      shape("text", { x: margin.left - 5, y: y + 3.5, "text-anchor": "end" }, short(tick)),
    );
  }
  for (const tick of across.ticks.filter((each) => across.place(each) < width - 46)) {
    picture.append(shape("text", { x: across.place(tick), y: height - 4, "text-anchor": "middle" }, short(tick)));
  }
  picture.append(shape("text", { x: width - margin.right, y: height - 4, "text-anchor": "end" }, wavelengths?.length ? "nm" : "band"));

  const steps = bands.map((band, i) => Math.abs(band - (bands[i - 1] ?? Infinity)));
  const usualStep = steps.toSorted((a, b) => a - b)[steps.length >> 1];
  for (const each of series) {
    const points = each.values.slice(0, bands.length).map((value, i) => {
      const move = i === 0 || steps[i] > gapSteps * usualStep;
      return `${move ? "M" : "L"}${across.place(bands[i]).toFixed(1)} ${up.place(value).toFixed(1)}`;
    });
    picture.append(curve(each, points.join("")));
  }
  const named = series.filter(({ name }, i) => series.findIndex((other) => other.name === name) === i);
  const key = named.map((each) => element("span", "", shape("svg", { class: "stroke" }, curve(each, "M0 4H18")), each.name));
  return element("figure", "plot", picture, series.length > 1 ? element("figcaption", "key", ...key) : "");
}

/** @param {Series} series @param {string} d */
const curve = ({ colour, dashes = "none", width = 1.5 }, d) =>
  shape("path", { d, fill: "none", stroke: colour, "stroke-width": width, "stroke-dasharray": dashes, "stroke-linejoin": "round" });

/** Spreads values between two coordinates, with round ticks. @param {number[]} values @param {number} from @param {number} to */
function axis(values, from, to) {
  const least = values.reduce((a, b) => Math.min(a, b), Infinity);
  const range = values.reduce((a, b) => Math.max(a, b), -Infinity) - least || 1;
  const decade = 10 ** Math.floor(Math.log10(range / 5));
  const step = decade * ([1, 2, 5].find((each) => each * decade >= range / 5) ?? 10);
  const ticks = [0, 1, 2, 3, 4, 5].map((i) => (Math.ceil(least / step) + i) * step).filter((tick) => tick <= least + range);
  return { ticks, place: (/** @type {number} */ value) => from + ((value - least) / range) * (to - from) };
}
