// The toolbar button that saves the answer to the open query as CSV.
import { ENDPOINT, fileIn } from '../data/client.js';
import { download } from '../dom.js';

/** Without it, Excel reads a file in the system's code page. */
const BYTE_ORDER_MARK = '\uFEFF';
const ARROW = 'M12 3v12m-5-5 5 5 5-5M4 20h16';

/** Throws with the words to show in place of an answer. */
async function save(query: string, variables: string, operationName: unknown): Promise<void> {
  const response = await fetch(ENDPOINT, {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept: 'text/csv' },
    body: JSON.stringify({
      query,
      operationName,
      variables: JSON.parse(variables.trim() || '{}') as unknown,
    }),
  });
  const file = await fileIn(response);
  download(new Blob([BYTE_ORDER_MARK, file], { type: file.type }), file.name);
}

function DownloadButton(): unknown {
  const { queryEditor, variableEditor, responseEditor } = GraphiQL.React.useEditorContext();
  const onClick = (): void => {
    save(queryEditor?.getValue() ?? '', variableEditor?.getValue() ?? '', queryEditor?.operationName).catch(
      (error: unknown) => {
        const errors = [{ message: `Cannot download: ${(error as Error).message}` }];
        responseEditor?.setValue(JSON.stringify({ errors }, null, 2));
      },
    );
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
