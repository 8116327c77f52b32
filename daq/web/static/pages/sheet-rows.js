// @ts-check
// The rows that this page means to begin. Another phone may begin the same row first, and the
// daemon then asks, so that two people's trials are not mixed in one row.

export class NewRows {
  constructor() {
    /** @type {Set<number>} The rows that held a value when the sheet was last fetched. */
    this.filled = new Set();
    /** @type {Set<number>} */
    this.claimed = new Set();
    /** @type {Set<number>} */
    this.settled = new Set();
  }

  /**
   * The person has added this row, or is typing in it. Row 0 is the head.
   * @param {number} row
   */
  claim(row) {
    if (row && !this.filled.has(row) && !this.settled.has(row)) this.claimed.add(row);
  }

  /** @param {number} row */
  isClaimed(row) {
    return this.claimed.has(row);
  }

  /**
   * This page has stored a value in the row, or the person knows that somebody else has.
   * @param {number} row
   */
  settle(row) {
    this.claimed.delete(row);
    this.settled.add(row);
  }
}
