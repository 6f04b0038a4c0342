// Numbers to text, positions and colours.

const BLUE = "#2166ac";
const INK = "#222";
const STATUS_NAMES = ["verified", "converged", "failed"];
const FAILED = 2;
// What the bounds say of a point, from best to worst, as the library numbers it.
const LABELS = [
  { name: "stable", rgb: [33, 102, 172] },
  { name: "marginal", rgb: [27, 158, 119] },
  { name: "not proven", rgb: [153, 153, 153] },
  { name: "undecided", rgb: [230, 171, 2] },
  { name: "unstable", rgb: [178, 24, 43] },
];
const [MARGINAL, UNPROVEN, UNDECIDED] = [1, 2, 3];

/** @param {number} value @returns {string} */
function format(value, digits = 6) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const text = size !== 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : `${rounded}`;
  return text.replace("e+", "e").replace("Infinity", "∞").replace(/^-/, "−");
}

/** The least and the greatest finite value. @param {Iterable<number>} values @returns {number[]} */
function extent(values) {
  let low = Infinity;
  let high = -Infinity;
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return low <= high ? [low, high] : [0, 0];
}

/** @typedef {{label: string, range: number[], log?: boolean, pad?: number, whole?: boolean}} Span */

class Scale {
  /** Lays a span between two pixels. @param {Span} span @param {number} start @param {number} end */
  constructor(span, start, end) {
    Object.assign(this, { span, start, end });
    const [low, high] = span.range.map((value) => this.warp(value));
    const size = Math.max(Math.abs(low), Math.abs(high));
    const pad = high - low > 1e-12 * size ? (span.pad ?? 0) * (high - low) : 0.1 * size || 1;
    this.low = low - pad;
    this.high = high + pad;
  }

  /** @param {number} value @returns {number} */
  warp(value) {
    return this.span.log ? Math.log10(value) : value;
  }

  /** The pixel of a value, which is held inside the span. @param {number} value @returns {number} */
  at(value) {
    const share = (this.warp(value) - this.low) / (this.high - this.low);
    return this.start + Math.min(Math.max(share, 0), 1) * (this.end - this.start);
  }

  /** @returns {number[]} */
  ticks(count = 6) {
    if (this.span.log && this.high - this.low < 2) {
      return roundNumbers(10 ** this.low, 10 ** this.high, 4, 0);
    }
    const ticks = roundNumbers(this.low, this.high, count, this.span.log || this.span.whole ? 1 : 0);
    return this.span.log ? ticks.map((power) => 10 ** power) : ticks;
  }
}

/** @param {number} low @param {number} high @param {number} count @param {number} leastStep */
function roundNumbers(low, high, count, leastStep) {
  const rough = (high - low) / count;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(unit * [1, 2, 5, 10].find((size) => 1.3 * size * unit >= rough), leastStep);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, i) => (first + i) * step);
}

/** Blue below zero and red above. Each side has its own range, so that neither is washed out. */
class DivergingScale {
  /** @param {Iterable<number>} values */
  constructor(values) {
    const [low, high] = extent(values);
    this.below = low < 0 ? -low : high || 1;
    this.above = high > 0 ? high : this.below;
  }

  /** From -1 to 1. @param {number} value @returns {number} */
  share(value) {
    return Math.min(Math.max(value / (value < 0 ? this.below : this.above), -1), 1);
  }

  /** @param {number} share @returns {number[]} */
  static rgb(share) {
    // The sides start at different tints, so that the sign of a small value shows.
    const stops = share < 0
      ? [[226, 238, 246], [103, 169, 207], [20, 75, 140]]
      : [[253, 229, 214], [239, 138, 98], [150, 15, 38]];
    const position = 2 * Math.abs(share);
    const i = Math.min(Math.floor(position), 1);
    return stops[i].map((from, k) => Math.round(from + (position - i) * (stops[i + 1][k] - from)));
  }
}
