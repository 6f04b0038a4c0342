// The results at a list of points, as the page stores them.

/** @param {string} base64 @returns {Uint8Array} */
function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; ++i) bytes[i] = text.charCodeAt(i);
  return bytes;
}

class Results {
  /** @param {{real: string, imag: string, status: string, quantity: string, stability: boolean}} chart */
  constructor({ real, imag, status, quantity, stability }) {
    Object.assign(this, { quantity, stability });
    this.real = new Float32Array(unpack(real).buffer);
    this.imag = new Float32Array(unpack(imag).buffer);
    this.status = unpack(status);
  }

  /** @param {number} point @returns {boolean} */
  failed(point) {
    return this.status[point] === FAILED;
  }

  /** A failed point is worse than any other. @param {number} a @param {number} b @returns {number} */
  worse(a, b) {
    return this.failed(b) || this.real[b] > this.real[a] ? b : a;
  }

  /** @param {number} point @returns {string[]} */
  describe(point) {
    if (this.failed(point)) return ["failed"];
    return [`real = ${format(this.real[point])}`, `imag = ${format(this.imag[point])}`,
      STATUS_NAMES[this.status[point]]];
  }
}
