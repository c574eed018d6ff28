// Kets, bold symbols and colour for lessons. The MathJax that comes with Dash lacks the extensions for them.

/** @type {Record<string, string>} */
const namedColours = {};

/** Reads `{red}`, or a model and its numbers such as `[rgb]{1, 0.5, 0}`. @param {string} model @param {string} text */
export function colourOf(model, text) {
  if (model === "HTML") return `#${text}`;
  if (!model) {
    const [, name, share, other] = text.match(/^(.*?)!([\d.]+)(?:!(.*))?$/) ?? []; // red!30 is mixed with white
    return name
      ? `color-mix(in srgb, ${namedColours[name] ?? name} ${share}%, ${other ?? "white"})`
      : (namedColours[text] ?? text);
  }
  const parts = text.split(",").map((part) => Number(part) * (model === "RGB" ? 1 : 255));
  return `rgb(${model === "gray" ? [parts, parts, parts] : parts})`;
}

const readColour = (/** @type {any} */ parser, /** @type {string} */ command) =>
  colourOf(parser.GetBrackets(command, ""), parser.GetArgument(command));

/** @type {Record<string, (parser: any, command: string) => void>} */
const METHODS = {
  switchColour(parser, command) {
    parser.Push(parser.itemFactory.create("style").setProperty("styles", { mathcolor: readColour(parser, command) }));
  },
  coloured(parser, command) {
    const attribute = { [command === "\\colorbox" ? "mathbackground" : "mathcolor"]: readColour(parser, command) };
    parser.Push(parser.create("node", "mstyle", [parser.ParseArg(command)], attribute));
  },
  defineColour(parser, command) {
    const [name, model, text] = [0, 1, 2].map(() => parser.GetArgument(command));
    namedColours[name] = colourOf(model, text);
  },
  bold(parser, command) {
    const argument = parser.ParseArg(command);
    argument.walkTree((/** @type {any} */ node) => {
      const isSlanted = node.kind === "mi" && node.attributes.get("mathvariant") === "italic";
      if (node.isToken) node.attributes.set("mathvariant", isSlanted ? "bold-italic" : "bold");
    });
    parser.Push(argument);
  },
  struck(parser, command) {
    parser.Push(parser.create("node", "menclose", [parser.ParseArg(command)], { notation: "updiagonalstrike" }));
  },
};

const between = (/** @type {string} */ left, /** @type {string} */ right) => ["Macro", `{${left} #1${right}}`, 1];
const COMMANDS = {
  ket: between("|", "\\rangle"),
  bra: between("\\langle", "|"),
  braket: between("\\langle", "\\rangle"),
  set: between("\\{", "\\}"),
  ketbra: ["Macro", "{|#1\\rangle\\langle #2|}", 2],
  Ket: between("\\left|", "\\right\\rangle"),
  Bra: between("\\left\\langle", "\\right|"),
  Braket: between("\\left\\langle", "\\right\\rangle"),
  Set: between("\\left\\{", "\\right\\}"),
  Ketbra: ["Macro", "{\\left|#1\\right\\rangle\\left\\langle #2\\right|}", 2],
  boldsymbol: "bold",
  bm: "bold",
  cancel: "struck",
  color: "switchColour",
  textcolor: "coloured",
  colorbox: "coloured",
  definecolor: "defineColour",
};

function ready() {
  const { MathJax } = /** @type {any} */ (window);
  const { Configuration, SymbolMap, base } = MathJax._.input.tex;
  new SymbolMap.CommandMap("lessons", COMMANDS, { ...base.BaseMethods.default, ...METHODS });
  Configuration.Configuration.create("lessons", { handler: { macro: ["lessons"] } });
  MathJax.startup.defaultReady();
}

/** Hands MathJax its settings when it arrives. Set any earlier, Dash would take them for MathJax and not load it. */
export function mount() {
  Object.defineProperty(window, "MathJax", {
    configurable: true,
    set(settings) {
      // Without autoload, an unknown command shows in red and the rest of its formula is typeset.
      Object.assign(settings, {
        tex: { packages: { "[+]": ["lessons"], "[-]": ["autoload", "require"] } },
        startup: { ready },
      });
      Object.defineProperty(window, "MathJax", { value: settings, writable: true });
    },
  });
}
