// @ts-check
// The value axis of a live curve.

const LEAST_SPAN_MM = 0.02; // so that a gauge's flicker is not drawn as a curve
const MOST_STEPS = 3; // the Lab page's curves have room for four labels
const ROUNDING = 1e-9;

/**
 * Round values that enclose zero and every settlement, least first.
 * @param {number[]} settlementsMm
 * @returns {{mm: number, text: string}[]}
 */
export function valueTicks(settlementsMm) {
  const least = Math.min(0, ...settlementsMm);
  const greatest = Math.max(0, least + LEAST_SPAN_MM, ...settlementsMm);
  for (let power = -2; ; power++) {
    for (const step of [1, 2, 5].map((digit) => digit * 10 ** power)) {
      const [first, last] = [Math.floor(least / step + ROUNDING), Math.ceil(greatest / step - ROUNDING)];
      if (last - first > MOST_STEPS) continue;
      const values = Array.from({ length: last - first + 1 }, (_, n) => (first + n) * step);
      return values.map((mm) => ({ mm, text: mm ? mm.toFixed(Math.max(0, -power)).replace("-", "−") : "0" }));
    }
  }
}
