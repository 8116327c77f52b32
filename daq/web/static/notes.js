// @ts-check
// The dialog in which a person adds a note to any test.
import { post, route } from "./api.js";
import { ask } from "./ask.js";

const PRIVATE = {
  key: "private",
  label: "For the laboratory only",
  kind: "flag",
  hint: "No report prints it. Any other note is printed in the test's full report.",
};

/** @param {string} test */
export const addNote = (test) =>
  ask({
    title: `Add a note to ${test}`,
    fields: [{ key: "text", label: "Note", kind: "long", required: true }, PRIVATE],
    submit: (/** @type {object} */ values) => post(route`tests/${test}/note`, values),
  });
