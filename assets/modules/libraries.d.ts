// The two globals that the page's libraries define.
declare const Plotly: {
  react(element: HTMLElement, data: object[], layout: object, config: object): Promise<unknown>;
  toImage(figure: object, options: object): Promise<string>;
};
declare const dash_clientside: { set_props(id: string | object, props: object): void };
