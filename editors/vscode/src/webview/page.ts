// What both webviews stand on: building elements, and the messages to and from the extension.

import type { FromView, Location, ToView } from "../protocol";

declare function acquireVsCodeApi(): { postMessage(message: FromView): void };
const extension = acquireVsCodeApi();

export function send(message: FromView): void {
  extension.postMessage(message);
}

type Attributes = Record<string, string | number>;
/** A string always becomes a text node. */
export type Child = Node | string;

function fill<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

export function html<K extends keyof HTMLElementTagNameMap>(tag: K, attributes: Attributes = {}, ...children: Child[]) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<K extends keyof SVGElementTagNameMap>(tag: K, attributes: Attributes = {}, ...children: Child[]) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Makes the element lead to a place in the model, by mouse or keyboard. */
export function linked<E extends HTMLElement | SVGElement>(element: E, location: Location | null | undefined): E {
  if (!location) return element;
  fill(element, { role: "link", tabindex: 0 }, []);
  element.addEventListener("click", () => send({ reveal: location }));
  element.addEventListener("keydown", (event) => {
    if (event instanceof KeyboardEvent && event.key === "Enter") send({ reveal: location });
  });
  return element;
}

/** Draws what the extension sends. The page is left alone while that stays the same. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- it types the messages
export function mount<Content>(draw: (content: Content) => Child[]): void {
  const banner = html("p", { class: "banner", role: "status", hidden: "" });
  const main = html("main");
  document.body.append(banner, main);
  let drawn: string | undefined;
  window.addEventListener("message", ({ data: { content, outdated } }: MessageEvent<ToView<Content>>) => {
    banner.hidden = outdated === undefined;
    banner.textContent = `${content === undefined ? "Nothing to show yet" : "Out of date"}: ${outdated ?? ""}`;
    main.classList.toggle("outdated", outdated !== undefined);
    const text = JSON.stringify(content);
    if (text !== drawn) main.replaceChildren(...(content === undefined ? [] : draw(content)));
    drawn = text;
  });
  send({ ready: true });
}
