import { Refusal } from '../data/client.js';
import { html } from '../dom.js';

export function placeholder(text: string): HTMLElement {
  return html('p', { class: 'placeholder' }, text);
}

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

  redraw(): void {
    if (this.data !== undefined) this.render(this.data);
  }

  private accept(subject: string, data: Data): void {
    const isSame = subject === this.subject && JSON.stringify(data) === JSON.stringify(this.data);
    [this.subject, this.data] = [subject, data];
    if (!isSame) this.redraw();
  }

  private fail(error: unknown): void {
    [this.subject, this.data] = [undefined, undefined];
    const cause = error instanceof Refusal ? error.message : 'The server did not answer.';
    this.element.replaceChildren(placeholder(`Not loaded. ${cause} The page will try again.`));
  }
}
