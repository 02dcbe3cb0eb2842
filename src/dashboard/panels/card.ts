// A page is a list of cards. Each reads its own figures, and can say that this network has none for it.
import { ask, graphiqlLink, type Variables } from '../data/client.js';
import type { Reading } from '../data/reading.js';
import type { Status } from '../data/status.js';
import { type Child, html, update } from '../dom.js';
import { Panel } from './panel.js';

export interface Scene {
  readonly status: Status;
  /** Nothing until a day has closed. */
  readonly reading: Reading | undefined;
  readonly node: string | undefined;
}

export interface Card {
  readonly element: HTMLElement;
  /** Whether it covers the open day, and so is read again when something happens there. */
  readonly isLive?: boolean;
  /** Tells whether it went well. */
  load(scene: Scene): Promise<boolean>;
  /** For a new chain time, or a choice that needs no other figures. */
  redraw?(scene: Scene): void;
  clear?(): void;
}

export interface Heading {
  readonly id: string;
  readonly title: string;
  readonly note: string;
  readonly size?: 'third' | 'half';
}

export function cardElement(
  { id, title, note, size }: Heading,
  tools: Child[],
  ...body: Child[]
): HTMLElement {
  const header = html(
    'header',
    {},
    html('h3', {}, title),
    html('div', { class: 'tools' }, ...tools),
    html('p', {}, note),
  );
  return html('section', { id, class: `card ${size ?? ''}` }, header, ...body);
}

export function queryLink(title: string): HTMLElement {
  return html('a', { target: '_blank', 'aria-label': `Query for ${title} in GraphiQL` }, 'Query');
}

export interface Content<Data> {
  readonly isLive?: boolean;
  /** What to read, or nothing if the card has no place on this page. */
  request(scene: Scene): { subject: unknown; read(): Promise<Data> } | false | undefined;
  render(data: Data, scene: Scene): Child[];
}

/** `body` is the part of `element` that the figures fill. */
export function cardOf<Data>(element: HTMLElement, body: HTMLElement, content: Content<Data>): Card {
  let shown: Scene;
  const panel = new Panel<Data>(body, (data) => update(body, ...content.render(data, shown)));
  return {
    element,
    isLive: content.isLive,
    async load(scene) {
      shown = scene;
      const request = content.request(scene);
      element.hidden = !request;
      return !request || panel.load(JSON.stringify([request.subject]), () => request.read());
    },
    redraw(scene) {
      shown = scene;
      panel.redraw();
    },
    clear: () => panel.clear(),
  };
}

/** A row of headline figures. */
export function statsCard<Data>(id: string, content: Content<Data>): Card {
  const element = html('dl', { id, class: 'card stats' });
  return cardOf(element, element, content);
}

interface List<Data> extends Heading, Omit<Content<Data>, 'request'> {
  readonly query: string;
  /** Nothing if the card has no place on this page. */
  variables(scene: Scene): Variables | false;
}

/** A card that shows the answer to one query. */
export function listCard<Data>(list: List<Data>): Card {
  const [link, body] = [queryLink(list.title), html('div', { class: 'list' })];
  return cardOf<Data>(cardElement(list, [link], body), body, {
    ...list,
    request(scene) {
      const variables = list.variables(scene);
      if (!variables) return false;
      link.setAttribute('href', graphiqlLink(list.query, variables));
      return { subject: variables, read: () => ask<Data>(list.query, variables) };
    },
  });
}

/** A filter on days. A window that reaches the last closed day takes in the open one too. */
export function daysFilter({
  reading,
  status,
}: Scene): { number_gte: number; number_lte?: number } | undefined {
  const window = reading?.window;
  return (
    window && {
      number_gte: window.fromDay,
      number_lte: window.toDay === status.closed?.toDay ? undefined : window.toDay,
    }
  );
}
