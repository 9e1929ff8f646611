/// <reference lib="dom" />
// Makes an element look like another, in place, so that focus, scrolling and typed text survive.

const idOf = (node: Node): string => (node instanceof Element ? (node.getAttribute("id") ?? "") : "");

const isSame = (a: Node, b: Node): boolean => a.nodeName === b.nodeName && idOf(a) === idOf(b);

function copyAttributes(shown: Element, wanted: Element): void {
  // The reader decides what is unfolded.
  if (shown instanceof HTMLDetailsElement) wanted.toggleAttribute("open", shown.open);
  if (shown instanceof HTMLOptionElement && wanted.hasAttribute("selected") && !shown.defaultSelected)
    shown.selected = true;
  for (const name of shown.getAttributeNames()) if (!wanted.hasAttribute(name)) shown.removeAttribute(name);
  for (const { name, value } of wanted.attributes)
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
}

export function morph(shown: Node, wanted: Node): void {
  if (!(shown instanceof Element && wanted instanceof Element)) {
    if (shown.nodeValue !== wanted.nodeValue) shown.nodeValue = wanted.nodeValue;
    return;
  }
  // What an action was told stays until the next one.
  if (shown.hasAttribute("data-problem") || shown.isEqualNode(wanted)) return;
  copyAttributes(shown, wanted);
  const children = [...wanted.childNodes];
  const wantedIds = new Set(children.map(idOf).filter(Boolean));
  let next = shown.firstChild;
  const dropNext = (): void => {
    const dropped = next!;
    next = dropped.nextSibling;
    dropped.remove();
  };
  for (const child of children) {
    const isKept = idOf(child) !== "" && [...shown.children].some((each) => isSame(each, child));
    while (next && !isSame(next, child) && (isKept || (idOf(next) && !wantedIds.has(idOf(next))))) dropNext();
    if (next && isSame(next, child)) {
      morph(next, child);
      next = next.nextSibling;
    } else shown.insertBefore(child, next);
  }
  while (next) dropNext();
}
