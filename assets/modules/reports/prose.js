// Turns a lesson's Markdown into elements that stand on their own: equations typeset, and images embedded.
import { byId, make } from "../dom.js";

const PLACE = "report-prose"; // Dash renders there, out of sight, just as it does in a lesson.
const POLL_MS = 30;
const MOST_POLLS = 500;
const UNTYPESET = /^\\[([]/;

let round = 0;

/**
 * Returns an element for each text.
 * @param {string[]} texts
 */
export async function typeset(texts) {
  round += 1;
  const className = `round-${round}`; // This tells them from any that are still there.
  const children = texts.map((text, index) => ({
    namespace: "dash_core_components",
    type: "Markdown",
    props: { id: `${className}-${index}`, children: text || " ", className, mathjax: text.includes("$") },
  }));
  dash_clientside.set_props(PLACE, { children });

  const rendered = () => [...byId(PLACE).querySelectorAll(`.${className}`)];
  const isDone = () => rendered().length === texts.length && !rendered().some(awaitsMathJax);
  for (let polls = 0; polls < MOST_POLLS && !isDone(); polls += 1) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
  const copies = texts.map((text, index) => copyOf(document.getElementById(`${className}-${index}`), text));
  dash_clientside.set_props(PLACE, { children: [] });
  await Promise.all(copies.flatMap((copy) => [...copy.querySelectorAll("img")].map(embed)));
  return copies;
}

/** @param {Element} element */
function awaitsMathJax(element) {
  const spans = [...element.querySelectorAll("span:not(code *)")];
  return spans.some((span) => span.childElementCount === 0 && UNTYPESET.test(span.textContent ?? ""));
}

/**
 * @param {Element | null} element
 * @param {string} text it stands in if Dash could not render it
 */
function copyOf(element, text) {
  if (!element) return make("div", { class: "prose" }, make("p", {}, text));
  const copy = make(
    "div",
    { class: "prose" },
    [...element.childNodes].map((node) => node.cloneNode(true)),
  );
  for (const link of copy.querySelectorAll("a")) {
    if (/^(https?|mailto):/.test(link.href))
      link.setAttribute("href", link.href); // This makes it absolute.
    else link.removeAttribute("href");
  }
  return copy;
}

/** @param {HTMLImageElement} image */
async function embed(image) {
  if (image.src.startsWith("data:")) return;
  const response = await fetch(image.src).catch(() => null);
  if (response?.ok) image.src = await dataAddressOf(await response.blob());
  else image.replaceWith(make("em", {}, `(The image “${image.alt}” could not be fetched.)`));
}

/**
 * Returns an address that holds a file's content.
 * @param {Blob} blob
 * @returns {Promise<string>}
 */
export function dataAddressOf(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result));
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(blob);
  });
}
