// @ts-check
// The true date and tester of a test that is typed from paper, or imported.

/** @param {{tested_on?: string | null, tested_by?: string | null}} [stated] */
export const testedFields = (stated = {}) => [
  { key: "tested_on", label: "Date of the test", kind: "date", value: stated.tested_on, hint: "As on the paper sheet." },
  { key: "tested_by", label: "Tested by", value: stated.tested_by, hint: "Who did the test itself." },
];
