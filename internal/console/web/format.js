// Numbers and times as the console writes them.

/** @param {number} value */
export const whole = (value) => Math.round(value).toLocaleString("en-GB");

/** @param {number} share */
export const percent = (share) => `${(100 * share).toFixed(1)}%`;

/** @param {number} value */
export const short = (value) => String(Number(value.toPrecision(3)));

/** @param {[number, number]} range */
export const span = ([first, last]) => (first === last ? whole(first) : `${whole(first)}–${whole(last)}`);

/** @param {string} time */
export const utc = (time) => `${new Date(time).toISOString().slice(0, 19).replace("T", " ")} UTC`;

/** @param {number} count */
export function bytes(count) {
  const units = ["B", "kB", "MB", "GB", "TB"];
  const power = Math.min(Math.floor(Math.log10(Math.max(count, 1)) / 3), units.length - 1);
  return `${short(count / 1000 ** power)} ${units[power]}`;
}

/** @param {number} value @param {number} least @param {number} most */
export const clamp = (value, least, most) => Math.max(least, Math.min(value, most));
