// The style sheet that a report holds. It is the same on a screen and on paper, whether that is A4 or Letter.

export const FIGURE_WIDTH_CM = 17;

export const STYLE = `
@page { margin: 15mm 19mm; }
:root { color-scheme: only light; }
body {
  max-width: ${FIGURE_WIDTH_CM}cm; margin: 1.5rem auto; padding: 0 1rem; background: #fff; color: #111;
  font: 10.5pt/1.4 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; overflow-wrap: anywhere;
}
h1 { margin: 0 0 0.3em; font-size: 18pt; line-height: 1.2; }
h2, .prose h1 { margin: 0.3em 0; font-size: 13pt; }
h1, h2, h3, caption, .step-number { break-after: avoid; }
p { margin: 0.4em 0; }
a { color: #0b5394; }
sub { line-height: 0; }
header p { margin: 0.1em 0; }
.blank { display: inline-block; width: 8cm; max-width: 70%; border-bottom: 0.5pt solid; }
section { margin-top: 1.2em; padding-top: 0.4em; border-top: 1pt solid #888; }
.step-number, .small, figcaption { color: #444; font-size: 8.5pt; }
.step-number { margin: 0; }
.source { break-before: avoid; }
.question, .answer, figure, tr, .short, dl > div, .source, .prose img { break-inside: avoid; }
.answer { margin: 0.4em 0 0.8em; padding: 0.3em 0.7em; border-left: 3pt solid #0b5394; white-space: pre-wrap; }
.long, .question:has(.long) { break-inside: auto; }
.unanswered { border-color: #999; color: #555; font-style: italic; }
figure { margin: 0.8em 0 0.4em; }
figure img { display: block; max-width: 100%; max-height: 20cm; margin: 0.3em auto; object-fit: contain; }
.headline { font-weight: 600; }
.warning { padding: 0.2em 0.6em; border: 0.75pt solid #a15c00; font-size: 9pt; break-inside: avoid; }
table { margin: 0.5em 0; border-collapse: collapse; font-size: 8.5pt; font-variant-numeric: tabular-nums; }
caption { text-align: left; font-weight: 600; }
th, td { padding: 0.1em 0.6em; border-bottom: 0.5pt solid #ccc; text-align: right; overflow-wrap: normal; }
th:first-child { padding-left: 0; text-align: left; }
.sentences :is(th, td) { text-align: left; vertical-align: top; }
.numbers th:first-child { overflow-wrap: anywhere; min-width: 6em; }
.prose table { font-size: inherit; }
.prose img { max-width: 100%; max-height: 12cm; }
pre { white-space: pre-wrap; }
.whole { white-space: nowrap; }
.swatch {
  display: inline-block; width: 1.5em; height: 1em; margin-right: 0.3em; line-height: 1; text-align: center;
  background: linear-gradient(currentColor 0 0) center / 100% 2px no-repeat;
  -webkit-print-color-adjust: exact; print-color-adjust: exact;
}
.swatch.point { background: none; }
.settings h3 { margin: 0.6em 0 0; font-size: 8.5pt; }
.settings dl { margin: 0.2em 0 0.5em; columns: 3 4.5cm; font-size: 8pt; line-height: 1.3; }
.settings dt { display: inline; color: #444; }
.settings dd { display: inline; margin: 0; font-weight: 600; white-space: pre-wrap; }
.settings .lines { column-span: all; margin: 0.3em 0; }
.settings .lines dt + dd { display: block; font-family: ui-monospace, monospace; font-weight: 400; }
.settings .help { display: block; margin-bottom: 0.3em; color: #555; font-size: inherit; font-weight: 400; }
mjx-container[display] { display: block; margin: 0.6em 0; text-align: center; }
mjx-container svg { max-width: 100%; overflow: visible; }
mjx-container :is([data-frame], [data-line]) { fill: none; stroke-width: 70px; }
mjx-assistive-mml { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
@media screen { .numbers { overflow-x: auto; } }
@media print { body { margin: 0 auto; padding: 0; } mjx-assistive-mml { display: none; } }
`;
