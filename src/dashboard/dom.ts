export type Child = Node | string | null | undefined | false;
type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

const isShown = (child: Child): child is Node | string => Boolean(child);

/** Strings become text nodes, so nothing from the chain or the roster can turn into markup. */
function fill<Made extends Element>(element: Made, attributes: Attributes, children: Child[]): Made {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false)
      element.setAttribute(name, value === true ? '' : String(value));
  }
  element.append(...children.filter(isShown));
  return element;
}

export function html(
  tag: keyof HTMLElementTagNameMap,
  attributes: Attributes,
  ...children: Child[]
): HTMLElement {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(
  tag: keyof SVGElementTagNameMap,
  attributes: Attributes,
  ...children: Child[]
): SVGElement {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function byId(id: string): HTMLElement {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}`);
  return element;
}

export function download(file: Blob, name: string): void {
  const href = URL.createObjectURL(file);
  html('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function morph(old: ChildNode, wanted: Node): void {
  if (old.isEqualNode(wanted)) return;
  if (!(old instanceof Element && wanted instanceof Element) || old.tagName !== wanted.tagName) {
    old.replaceWith(wanted);
    return;
  }
  for (const name of old.getAttributeNames()) if (!wanted.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of wanted.attributes)
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  morphChildren(old, [...wanted.childNodes]);
}

function morphChildren(parent: Element, wanted: readonly Node[]): void {
  const old = [...parent.childNodes];
  wanted.forEach((node, i) => (old[i] ? morph(old[i], node) : parent.append(node)));
  for (const extra of old.slice(wanted.length)) extra.remove();
}

/**
 * Changes only what differs, so that scrolling, selected text and a screen reader's place survive an update.
 * Focus follows an element's id if its row moves. Listeners do not carry over: listen on `parent`.
 */
export function update(parent: Element, ...children: Child[]): void {
  const focused = document.activeElement?.id;
  morphChildren(parent, [...html('div', {}, ...children).childNodes]);
  if (focused && document.activeElement?.id !== focused) {
    document.getElementById(focused)?.focus({ preventScroll: true });
  }
}
