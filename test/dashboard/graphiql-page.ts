import type { Page } from 'playwright-core';
import { eventually } from '../support/cli.js';

/** An editor draws only the lines in view, so its text is asked of CodeMirror itself. */
export const textOf = (page: Page, editor: 'result-window' | 'graphiql-query-editor') =>
  page.locator(`.${editor} .CodeMirror`).evaluate((element) => element.CodeMirror.getValue() as string);

export const answerIn = (page: Page) =>
  eventually(async () => JSON.parse(await textOf(page, 'result-window')));

/** Presses the play button, once GraphiQL has parsed the query: it does so a moment after each change. */
export async function run(page: Page) {
  await page.waitForFunction(() => {
    const editor = document.querySelector('.graphiql-query-editor .CodeMirror')?.CodeMirror;
    return editor?.documentAST && editor.documentAST.loc.source.body === editor.getValue();
  });
  await page.getByRole('button', { name: /^Execute query/ }).click();
}
