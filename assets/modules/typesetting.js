// Kets, bold symbols and colour for lessons. The MathJax that comes with Dash lacks the extensions for them.

// In TeX, red!30!blue is 30% of red and the rest blue, and red!30 is mixed with white.
const MIXTURE = /^(?<first>.+?)!(?<percent>[\d.]+)(?:!(?<second>.*))?$/;

/**
 * The CSS colours that lessons have named with \definecolor.
 * @type {Record<string, string>}
 */
const namedColours = {};

/**
 * Returns a colour of TeX as one of CSS. It is a name as in `{red}`, or a model and numbers as in `[rgb]{1, 0.5, 0}`.
 * @param {string} model what stands in the square brackets, if there are any
 * @param {string} text what stands in the braces
 */
export function colourOf(model, text) {
  if (!model) return colourByName(text);
  if (model === "HTML") return `#${text}`;
  const scale = model === "RGB" ? 1 : 255; // The other models count from 0 to 1.
  const numbers = text.split(",").map((part) => Number(part) * scale);
  const channels = model === "gray" ? [numbers[0], numbers[0], numbers[0]] : numbers;
  return `rgb(${channels.join(",")})`;
}

/** @param {string} text a name, or a mixture of two */
function colourByName(text) {
  const mixture = text.match(MIXTURE)?.groups;
  if (!mixture) return namedColours[text] ?? text;
  const { first, percent, second = "white" } = mixture;
  return `color-mix(in srgb, ${namedColours[first] ?? first} ${percent}%, ${second})`;
}

/**
 * Reads the colour that follows a command.
 * @param {any} parser
 * @param {string} command
 */
function readColour(parser, command) {
  const model = parser.GetBrackets(command, "");
  const text = parser.GetArgument(command);
  return colourOf(model, text);
}

/**
 * MathJax calls one of these when its parser meets a command. Each reads the arguments, and pushes what they make.
 * @type {Record<string, (parser: any, command: string) => void>}
 */
const METHODS = {
  switchColour(parser, command) {
    const styles = { mathcolor: readColour(parser, command) };
    parser.Push(parser.itemFactory.create("style").setProperty("styles", styles));
  },
  coloured(parser, command) {
    const attribute = command === "\\colorbox" ? "mathbackground" : "mathcolor";
    const colour = readColour(parser, command);
    const argument = parser.ParseArg(command);
    parser.Push(parser.create("node", "mstyle", [argument], { [attribute]: colour }));
  },
  defineColour(parser, command) {
    const name = parser.GetArgument(command);
    const model = parser.GetArgument(command);
    const text = parser.GetArgument(command);
    namedColours[name] = colourOf(model, text);
  },
  bold(parser, command) {
    const argument = parser.ParseArg(command);
    argument.walkTree(makeBold);
    parser.Push(argument);
  },
  struck(parser, command) {
    const argument = parser.ParseArg(command);
    parser.Push(parser.create("node", "menclose", [argument], { notation: "updiagonalstrike" }));
  },
};

/** @param {any} node */
function makeBold(node) {
  if (!node.isToken) return;
  const isSlanted = node.kind === "mi" && node.attributes.get("mathvariant") === "italic";
  node.attributes.set("mathvariant", isSlanted ? "bold-italic" : "bold");
}

/**
 * Returns the macro that puts its one argument between two delimiters.
 * @param {string} left
 * @param {string} right
 */
function between(left, right) {
  return ["Macro", `{${left} #1${right}}`, 1];
}

// Each command is the name of one of METHODS, or a macro with its text and its number of arguments.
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

/** Adds the commands as a package called "lessons", and then lets MathJax start. */
function startMathJax() {
  const { MathJax } = /** @type {any} */ (window);
  const { Configuration, SymbolMap, base } = MathJax._.input.tex;
  new SymbolMap.CommandMap("lessons", COMMANDS, { ...base.BaseMethods.default, ...METHODS }); // It registers itself.
  Configuration.Configuration.create("lessons", { handler: { macro: ["lessons"] } });
  MathJax.startup.defaultReady();
}

/** Hands MathJax its settings when it arrives. Set any earlier, Dash would take them for MathJax and not load it. */
export function mount() {
  Object.defineProperty(window, "MathJax", {
    configurable: true,
    set(settings) {
      // Without autoload, an unknown command shows in red and the rest of its formula is typeset.
      settings.tex = { packages: { "[+]": ["lessons"], "[-]": ["autoload", "require"] } };
      settings.startup = { ready: startMathJax };
      Object.defineProperty(window, "MathJax", { value: settings, writable: true });
    },
  });
}
