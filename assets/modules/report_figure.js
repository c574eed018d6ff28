// The views in sight as plain data, which can be kept and drawn later.
import * as board from "./board.js";
import { forPrint } from "./figure.js";
import { isVeiled } from "./player.js";

export function takeViews() {
  const views = board.views().map(({ panel, ...rest }) => {
    const remark = isVeiled() ? "" : panel.remark; // It may hold a result.
    return { ...rest, panel: { ...panel, remark, film: undefined, atoms: undefined } };
  });
  const plain = JSON.stringify(views, (_, value) => (value?.subarray ? [...value] : value));
  return views.length > 0 ? JSON.parse(plain) : null;
}

/** @param {any} views @param {{ widthCm: number, hasRecord: boolean }} options */
export async function svgOf(views, options) {
  const figure = forPrint(views);
  const { width, height } = figure.layout;
  const href = await Plotly.toImage(figure, { ...options, format: "svg", width, height });
  return decodeURIComponent(href.slice(href.indexOf(",") + 1));
}
