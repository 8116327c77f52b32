// @ts-check
import { fill } from "../dom.js";

/**
 * Keep one element for each key, so that a link stays put under a finger while its contents change.
 * @template T
 * @param {HTMLElement} parent
 * @param {T[]} items
 * @param {(item: T) => string} keyOf
 * @param {(item: T) => HTMLElement} make
 * @param {(element: HTMLElement, item: T) => void} update
 */
export function keep(parent, items, keyOf, make, update) {
  const children = /** @type {HTMLElement[]} */ ([...parent.children]);
  const old = new Map(children.map((child) => [child.dataset.key, child]));
  const wanted = items.map((item) => {
    const element = old.get(keyOf(item)) ?? make(item);
    old.delete(keyOf(item));
    element.dataset.key = keyOf(item);
    update(element, item);
    return element;
  });
  const isSame = wanted.length === children.length && wanted.every((each, i) => each === children[i]);
  if (!isSame) fill(parent, wanted);
}
