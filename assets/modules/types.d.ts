// What the browser makes of the reply: the same, with typed arrays in place of the packed ones.
import type * as sent from "./contract.js";

export type Numbers = ArrayLike<number>;
/** The low end and the high end. On a logarithmic axis they are powers of ten. */
export type Range = number[];
/** An x and a y. */
export type Point = number[];
export type Theme = "light" | "dark";

export interface Trace extends Omit<sent.Trace, "x" | "y" | "z"> {
  x?: Numbers;
  y?: Numbers;
  z?: Numbers[];
}

export interface Film extends Pick<sent.Film, "frames" | "still"> {
  waves: { ink: string; name: string; x: Numbers; base: Numbers; heights: Numbers[] }[];
  clouds: (Omit<sent.Cloud, "z"> & { z: Numbers[] })[];
  dots: { ink: string; name: string; x: Numbers[]; y: Numbers[]; hollow: Numbers[] | null }[];
}

export interface Atoms extends Omit<sent.Atoms, "t" | "places" | "excess"> {
  t: Numbers;
  places: Numbers[];
  excess: Numbers[] | null;
}

export interface Panel extends Omit<sent.Panel, "traces" | "film" | "atoms"> {
  traces: Trace[];
  film?: Film;
  atoms?: Atoms;
}

/** One run at all its records. */
export interface Frames extends Pick<sent.Frames, "label" | "ink" | "isPinned" | "smooth"> {
  t: Numbers;
  x: Numbers;
  y: Numbers;
  p?: Numbers;
  logPe: Numbers;
  logMass: Numbers | null;
  state: Numbers[];
  ground: Numbers[];
}

export interface Played extends Omit<sent.Playback, "runs"> {
  runs: Frames[];
}

export interface Size {
  width: number;
  height: number;
}

/** A rectangle of pixels, measured from the board's top left corner. */
export interface Box extends Size {
  left: number;
  top: number;
}

export interface Ranges {
  x: Range;
  y: Range;
}

export interface Tick {
  value: number;
  label: string;
}

/** A panel, with the pixels and the ranges that it is drawn in. */
export interface Place {
  panel: Panel;
  area: Box;
  range: Ranges;
  ticks: { x: Tick[]; y: Tick[] };
  /** The second scale at the right, if the y axis has one. Its range runs downwards. */
  reciprocal?: { title: string; range: Range; ticks: Tick[] };
}

/** The theme and the type that the page has now. */
export interface Look {
  theme: Theme;
  fontSize: number;
  family: string;
}

/** One run at one time. */
export interface Moment {
  label: string;
  ink: string;
  isPinned: boolean;
  x: number;
  y: number;
  pe: number;
  mass: number | null;
  state: number[];
  ground: number[];
  trail: Point[];
}

/** All runs at one time of the playback. */
export interface Frame extends Omit<sent.Playback, "runs"> {
  t: number;
  hasBegun: boolean;
  moments: Moment[];
  /** The same with the momentum as y, if the playback has it. */
  inPhaseSpace: Moment[];
}

/** What the board shows. The camera is Plotly's, where a view has three dimensions. */
export interface Sight {
  panels: Panel[];
  arrangement: string;
  camera?: { eye: { x: number; y: number; z: number } };
}

/** What a movie is made from. `draw` gives the picture of the frame with an index. */
export interface Shooting {
  frames: number;
  frameRate: number;
  /** This is the record of the page and the version. */
  comment: string;
  draw(index: number): ImageData;
}

/** Takes a movie's frames one by one, and keeps them only in compressed form. */
export interface MovieWriter {
  add(image: ImageData): Promise<void>;
  finish(): Promise<Blob>;
  bytes(): number;
  close(): void;
}
