import { causeOf, fileIn } from '../data/client.js';
import { has } from '../data/network.js';
import { download, html } from '../dom.js';
import { many } from '../format.js';
import type { Card } from '../panels/card.js';

/** Fetched rather than followed, so that a refusal is shown as words and not saved as a file. */
async function save(address: string): Promise<void> {
  const file = await fileIn(await fetch(address));
  download(file, file.name);
}

export function incomeCard(): Card {
  const link = html('a', { class: 'button' }, 'Download income as CSV') as HTMLAnchorElement;
  const note = html('span', { class: 'quiet', role: 'status' });
  const element = html('p', { id: 'income', class: 'actions' }, link, note);
  let usualNote = '';
  link.addEventListener('click', (event) => {
    event.preventDefault();
    save(link.href).then(
      () => (note.textContent = usualNote),
      (error: unknown) => (note.textContent = `Not saved. ${causeOf(error)}`),
    );
  });
  return {
    element,
    load({ reading, node = '' }) {
      element.hidden = !reading || !has('Node.rewards');
      if (reading) {
        const { fromDay, toDay } = reading.window;
        link.href = `income.csv?${new URLSearchParams({ node, from: String(fromDay), to: String(toDay) }).toString()}`;
        note.textContent =
          usualNote = `Exact earnings and payouts of these ${many('day')}, for an accountant.`;
      }
      return Promise.resolve(true);
    },
  };
}
