// The results at a list of points, as the page stores them.

/** @param {string} base64 @returns {Uint8Array} */
function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; ++i) bytes[i] = text.charCodeAt(i);
  return bytes;
}

class Results {
  /** @param {{real: string, imag: string, status: string, labels: string, quantity: string, stability: boolean}} chart */
  constructor({ real, imag, status, labels, quantity, stability }) {
    Object.assign(this, { quantity, stability });
    this.real = new Float32Array(unpack(real).buffer);
    this.imag = new Float32Array(unpack(imag).buffer);
    this.status = unpack(status);
    this.labels = unpack(labels);
  }

  /** @param {number} point @returns {boolean} */
  failed(point) {
    return this.status[point] === FAILED;
  }

  /** Its index in LABELS; -1 if it failed or the map is not about stability. @param {number} point */
  label(point) {
    return this.stability && !this.failed(point) ? this.labels[point] : -1;
  }

  /** Whether the side of zero that `real` is on is only an estimate. @param {number} point */
  isUnsure(point) {
    return this.label(point) === UNPROVEN || this.label(point) === UNDECIDED;
  }

  /** A failed point is the worst, and then the label decides. @param {number} a @param {number} b */
  worse(a, b) {
    if (this.failed(a) || this.failed(b)) return this.failed(b) ? b : a;
    return (this.labels[b] - this.labels[a] || this.real[b] - this.real[a]) > 0 ? b : a;
  }

  /** @param {number} point @param {DivergingScale} scale @returns {number[]} */
  rgb(point, scale) {
    if (this.failed(point)) return [170, 170, 170];
    const label = this.label(point);
    if (label === MARGINAL || label === UNDECIDED) return LABELS[label].rgb;
    return DivergingScale.rgb(scale.share(this.real[point]));
  }

  /** @param {number} point @returns {string[]} */
  describe(point) {
    if (this.failed(point)) return ["failed"];
    return [`real = ${format(this.real[point])}`, `imag = ${format(this.imag[point])}`,
      STATUS_NAMES[this.status[point]], ...(this.stability ? [LABELS[this.labels[point]].name] : [])];
  }
}
