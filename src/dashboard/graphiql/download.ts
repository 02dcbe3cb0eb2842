// The toolbar button that saves the answer to the open query as CSV.
import { ENDPOINT } from '../data/client.js';

/** Without it, Excel reads a file in the system's code page. */
const BYTE_ORDER_MARK = '\uFEFF';
const ARROW = 'M12 3v12m-5-5 5 5 5-5M4 20h16';

/** Throws with the words to show in place of an answer. */
async function download(query: string, variables: string, operationName: unknown): Promise<void> {
  const response = await fetch(ENDPOINT, {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept: 'text/csv' },
    body: JSON.stringify({
      query,
      operationName,
      variables: JSON.parse(variables.trim() || '{}') as unknown,
    }),
  });
  if (!response.ok) {
    const { errors } = (await response.json()) as { errors: { message: string }[] };
    throw new Error(errors.map(({ message }) => message).join(' '));
  }
  const link = document.createElement('a');
  link.download =
    /filename="(.+)"/.exec(response.headers.get('content-disposition') ?? '')?.[1] ?? 'answer.csv';
  link.href = URL.createObjectURL(new Blob([BYTE_ORDER_MARK, await response.text()], { type: 'text/csv' }));
  link.click();
  URL.revokeObjectURL(link.href);
}

function DownloadButton(): unknown {
  const { queryEditor, variableEditor, responseEditor } = GraphiQL.React.useEditorContext();
  const onClick = (): void => {
    download(
      queryEditor?.getValue() ?? '',
      variableEditor?.getValue() ?? '',
      queryEditor?.operationName,
    ).catch((error: unknown) => {
      const errors = [{ message: `Cannot download: ${(error as Error).message}` }];
      responseEditor?.setValue(JSON.stringify({ errors }, null, 2));
    });
  };
  const icon = React.createElement(
    'svg',
    { className: 'graphiql-toolbar-icon', viewBox: '0 0 24 24', 'aria-hidden': true },
    React.createElement('path', { d: ARROW, fill: 'none', stroke: 'currentColor', strokeWidth: 1.5 }),
  );
  return React.createElement(GraphiQL.React.ToolbarButton, { label: 'Download as CSV', onClick }, icon);
}

export function toolbarWithDownload(): unknown {
  return React.createElement(GraphiQL.Toolbar, null, ({ prettify, merge, copy }: Record<string, unknown>) =>
    React.createElement(
      React.Fragment,
      null,
      prettify,
      merge,
      copy,
      React.createElement(DownloadButton, null),
    ),
  );
}
