import { causeOf } from '../data/client.js';
import { html } from '../dom.js';

export function placeholder(text: string): HTMLElement {
  return html('p', { class: 'placeholder' }, text);
}

const textOf = (data: unknown): string =>
  JSON.stringify(data, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value));

/** A part of the page with a query of its own, so that a slow or refused one holds up no other. */
export class Panel<Data> {
  private data: Data | undefined;
  private subject: string | undefined;
  private asked = 0;

  constructor(
    private readonly element: HTMLElement,
    private readonly render: (data: Data) => void,
  ) {}

  /**
   * Tells whether it went well. `subject` names what is asked about: after a failure the old figures stay
   * only if they are of the same, since they would otherwise stand under the wrong heading.
   */
  async load(subject: string, read: () => Promise<Data>): Promise<boolean> {
    const turn = ++this.asked;
    this.element.ariaBusy = String(subject !== this.subject);
    try {
      const data = await read();
      if (turn === this.asked) this.accept(subject, data);
      return true;
    } catch (error) {
      if (turn === this.asked && subject !== this.subject) this.fail(error);
      return false;
    } finally {
      if (turn === this.asked) this.element.ariaBusy = 'false';
    }
  }

  /** Takes away figures that must not be seen under the next heading, even for a moment. */
  clear(): void {
    this.asked++;
    [this.subject, this.data] = [undefined, undefined];
    this.element.replaceChildren(placeholder('Loading…'));
  }

  redraw(): void {
    if (this.data !== undefined) this.render(this.data);
  }

  private accept(subject: string, data: Data): void {
    const isSame = subject === this.subject && textOf(data) === textOf(this.data);
    [this.subject, this.data] = [subject, data];
    if (!isSame) this.redraw();
  }

  private fail(error: unknown): void {
    [this.subject, this.data] = [undefined, undefined];
    this.element.replaceChildren(placeholder(`Not loaded. ${causeOf(error)} The page will try again.`));
  }
}
