// Made from mdapp/web/contract.py by `python -m scripts.contract`.

export interface Packed {
  dtype: "f8" | "f4" | "u2" | "u1";
  bdata: string;
  columns?: number;
  low?: number;
  step?: number;
  gap?: number;
  isLog?: boolean;
}

export interface LineStyle {
  width: number;
  dash: string;
}

export interface MarkerStyle {
  symbol: string;
  size: number;
}

export interface Trace {
  label?: string;
  groups?: Array<string>;
  isPath?: boolean;
  links?: Array<string> | Array<Array<string>>;
  scaleTitle?: string;
  type?: "heatmap" | "surface";
  x0?: number;
  dx?: number;
  y0?: number;
  dy?: number;
  zmin?: number;
  zmax?: number;
  mode?: "lines" | "markers" | "lines+markers" | "text";
  text?: string;
  line?: LineStyle;
  marker?: MarkerStyle;
  fill?: "toself" | "none";
  opacity?: number;
  hoverinfo?: "skip" | "text";
  hovertext?: Array<string> | Array<Array<string>>;
  hoverongaps?: boolean;
  ink: string;
  name: string;
  x?: Packed | Array<number>;
  y?: Packed | Array<number>;
  z?: Packed;
}

export interface Wave {
  ink: string;
  name: string;
  x: Packed;
  base: Packed;
  heights: Packed;
}

export interface Cloud {
  ink: string;
  name: string;
  x0: number;
  dx: number;
  y0: number;
  dy: number;
  z: Packed;
}

export interface Dots {
  ink: string;
  name: string;
  x: Packed;
  y: Packed;
  hollow: Packed | null;
}

export interface Film {
  frames: number;
  still: number;
  waves: Array<Wave>;
  clouds: Array<Cloud>;
  dots: Array<Dots>;
}

export interface Atoms {
  labels: Array<string>;
  colours: Array<string>;
  ballRadii: Array<number>;
  covalentRadii: Array<number>;
  reach: number;
  unit: string;
  angstrom: number;
  chosen: string;
  mostChosen: number;
  smooth: number;
  t: Packed;
  places: Packed;
  excess: Packed | null;
}

export interface Remedy {
  label: string;
  set: Record<string, string>;
}

export interface Picker {
  key: string;
  label: string;
  value: string;
  options: Record<string, string>;
}

export interface Depth {
  title: string;
  eye?: Array<number>;
}

export interface Reciprocal {
  title: string;
  product: number;
}

export interface Axis {
  log?: boolean;
  time?: boolean;
  cursor?: boolean;
  position?: boolean;
  reciprocal?: Reciprocal;
  title: string;
  range: Array<number>;
}

export interface Panel {
  note?: string;
  remedy?: Remedy;
  label?: string;
  explanation?: string;
  remark?: string;
  isFolded?: boolean;
  isChosen?: boolean;
  isDeferred?: boolean;
  square?: boolean;
  picker?: Picker | null;
  click?: Array<string> | null;
  z?: Depth;
  id: string;
  title: string;
  summary: string;
  x: Axis;
  y: Axis;
  traces: Array<Trace>;
  film?: Film;
  atoms?: Atoms;
}

export interface Frames {
  label: string;
  ink: string;
  isPinned: boolean;
  smooth: number;
  t: Packed;
  x: Packed;
  y: Packed;
  p?: Packed;
  logPe: Packed;
  logMass: Packed | null;
  state: Array<Packed>;
  ground: Array<Packed>;
}

export interface Length {
  unit: string;
  bohr: number;
}

export interface Playback {
  start: number;
  stop: number;
  scale: number;
  unit: string;
  pace: number;
  map: string;
  dial: boolean;
  atoms: Array<[string, number, number, number, number]> | null;
  length?: Length;
  reach: Array<number>;
  still?: number;
  solved?: number;
  runs: Array<Frames>;
}

export interface Offer {
  label: string;
  set?: Record<string, string>;
  open?: string;
  action?: string;
  data?: Record<string, string>;
}

export interface Caution {
  title: string;
  text: string;
  remedy: Offer | null;
}

export interface Mark {
  state: "pending" | "passed" | "chaotic" | "failed" | "skipped";
  label: string;
  detail: string;
}

export interface Verdict {
  headline: string;
  explanation: string;
  offers: Array<Offer>;
  cautions: Array<Caution>;
  mark: Mark | null;
}

export interface Tabs {
  key: string;
  value: string;
  options: Record<string, string>;
  clears?: Array<string>;
}

export interface Section {
  shape: string;
  children: Array<any>;
}

export interface WidgetProps {
  value?: string | number | Array<string>;
  placeholder?: string;
  min?: number;
  max?: number;
  step?: number;
}

export interface Progress {
  progress: number;
  note: string;
}

export interface Cost {
  note: string;
  label: string;
  intent: "go" | "more";
}

export interface Name {
  title: string;
  stem: string;
  lesson: string;
}

export interface Table {
  caption: string;
  headers: Array<string>;
  rows: Array<Array<string>>;
  links: Array<string> | null;
  inks?: Array<string>;
  lines?: Array<LineStyle>;
  explanations?: Record<string, string>;
}

export interface Reply {
  headline: string;
  explanation: string;
  offers: Array<Offer>;
  cautions: Array<Caution>;
  mark: Mark | null;
  number: number;
  state: Record<string, string> | null;
  page: string;
  name: Name | null;
  errors: Record<string, string>;
  repairs: Array<Offer>;
  running: Progress | null;
  withheld: boolean;
  cost: Cost | null;
  sections: Record<string, Section>;
  values: Record<string, Record<string, WidgetProps>>;
  panels: Array<Panel> | null;
  arrangement: string;
  notices: Array<string>;
  facts: Table | null;
  table: Table | null;
  tabs: Tabs | null;
  playback: Playback | null;
  pin: string;
  downloads: Array<string>;
  lacking: Array<string>;
  references: Array<string>;
}

export interface BusyReply {
  number: number;
  busy: string;
}
