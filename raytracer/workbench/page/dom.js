// Text reaches the page only as text nodes, so a scene's names are never markup.
export const find = (selector) => document.querySelector(selector);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export const short = (number) => String(Number(number.toPrecision(4)));

// Builds an element's children again only if `key` has changed, which keeps the focus and a drag.
export function rebuild(element, key, children) {
  const text = JSON.stringify(key);
  if (element.builtFor === text) return;
  const focused = element.contains(document.activeElement) && document.activeElement.id;
  element.builtFor = text;
  element.replaceChildren(...children());
  if (focused) document.getElementById(focused)?.focus();
}

// A number counts once its box is left. This makes it count now.
export function commitTyping() {
  if (document.activeElement?.typing) document.activeElement.dispatchEvent(new Event("change", { bubbles: true }));
}

export function download(name, blob) {
  const link = make("a", { download: name, href: URL.createObjectURL(blob) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
