/** What the page uses of Apache ECharts. */
export interface Library {
  init(element: HTMLElement): Chart;
}

export interface Chart {
  setOption(options: object): void;
  resize(): void;
  dispose(): void;
  /** The place on each axis, which for an axis of names is an index. */
  convertFromPixel(finder: { gridIndex: number }, point: number[]): number[] | undefined;
}
