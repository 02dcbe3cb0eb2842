// What the UMD files of graphiql.html put on the window, as far as this page uses it.
declare const React: { createElement(component: unknown, props: object): unknown };
declare const ReactDOM: { createRoot(container: Element | null): { render(element: unknown): void } };
declare const GraphiQL: { createFetcher(options: object): unknown };
declare const GraphiQLPluginExplorer: { explorerPlugin(options: object): unknown };
