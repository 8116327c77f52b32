// @ts-check
// The dialog of forms.js, with the types that checked files need.
import * as forms from "./forms.js";

/** @typedef {{title: string, text?: unknown, fields?: object[], verb?: string, submit: Function}} Dialog */

export const ask = /** @type {(dialog: Dialog) => Promise<any>} */ (forms.ask);
export const { WHY } = forms;
