// What the UMD files of graphiql.html put on the window, as far as this page uses it.
declare const React: {
  createElement(component: unknown, props: object | null, ...children: unknown[]): unknown;
  Fragment: unknown;
};
declare const ReactDOM: { createRoot(container: Element | null): { render(element: unknown): void } };
interface GraphiQLEditor {
  readonly operationName?: string | null;
  getValue(): string;
  setValue(text: string): void;
}
declare const GraphiQL: {
  createFetcher(options: object): unknown;
  Toolbar: unknown;
  React: {
    ToolbarButton: unknown;
    useEditorContext(): Record<'queryEditor' | 'variableEditor' | 'responseEditor', GraphiQLEditor | null>;
  };
};
declare const GraphiQLPluginExplorer: { explorerPlugin(options: object): unknown };
