// Elements are only ever given text, never markup, so that a client cannot inject HTML.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function find(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`The page has no ${type.name} "${id}"`);
  return found;
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/**
 * Changes only the characters that differ. Each is inserted before the old one is deleted, which
 * leaves both ends of a selection where they were.
 * @param {Text} node
 * @param {string} text
 */
function updateText(node, text) {
  const old = node.data;
  for (let i = 0; i < text.length; i++) {
    if (old[i] === text[i]) continue;
    node.insertData(i, text[i]);
    node.deleteData(i + 1, 1);
  }
  if (node.length > text.length) node.deleteData(text.length, node.length);
}

/**
 * Gives an element new content. Text and unchanged nodes are kept, so that a selection survives.
 * @param {string} id
 * @param {...(Node | string)} children
 */
export function fill(id, ...children) {
  const element = find(id, HTMLElement);
  const fresh = [...make("div", "", ...children).childNodes];
  fresh.forEach((node, i) => {
    const old = element.childNodes[i];
    if (!old) element.append(node);
    else if (old instanceof Text && node instanceof Text) updateText(old, node.data);
    else if (!old.isEqualNode(node)) old.replaceWith(node);
  });
  while (element.childNodes.length > fresh.length) element.lastChild?.remove();
}

/**
 * Shows a notice, or hides it if `text` is empty.
 * @param {string} id
 * @param {string} text
 */
export function showNotice(id, text) {
  fill(id, text);
  find(id, HTMLElement).hidden = !text;
}
