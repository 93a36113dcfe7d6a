// Colours for Manchester syntax and Turtle. The server does the parsing; this only has to tell the kinds of word apart.
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

export const OPERATORS = new Set("and or not some only value min max exactly that inverse Self o with".split(" "));

function insideString(stream, state) {
  while (!stream.eol()) {
    const character = stream.next();
    if (character === "\\") stream.next();
    else if (character === '"') {
      state.inString = false;
      break;
    }
  }
  return "string";
}

const language = StreamLanguage.define({
  startState: () => ({ inString: false }),
  token(stream, state) {
    if (state.inString || stream.eat('"')) {
      state.inString = true;
      return insideString(stream, state);
    }
    if (stream.eatSpace()) return null;
    if (stream.match(/^#.*/)) return "comment";
    if (stream.match(/^'(?:[^'\\]|\\.)*'/)) return "variableName";
    if (stream.match(/^<[^\s<>=][^\s<>]*>/)) return "url";
    if (stream.match(/^[A-Z][A-Za-z]+:(?=\s|$)/)) return "heading";
    if (stream.match(/^@[A-Za-z-]+/)) return "meta";
    if (stream.match(/^[+-]?\d+(\.\d+)?([eE][+-]?\d+)?f?(?![\w:])/)) return "number";
    if (stream.match(/^[^\s,()[\]{}"^]+/)) return OPERATORS.has(stream.current()) ? "keyword" : "variableName";
    stream.next();
    return null;
  },
  languageData: { commentTokens: { line: "#" } },
});

const triples = StreamLanguage.define({
  startState: () => ({ inString: false }),
  token(stream, state) {
    if (state.inString || stream.eat('"')) {
      state.inString = true;
      return insideString(stream, state);
    }
    if (stream.eatSpace()) return null;
    if (stream.match(/^#.*/)) return "comment";
    if (stream.match(/^<[^\s<>]*>/)) return "url";
    if (stream.match(/^@[A-Za-z-]+/)) return "meta";
    if (stream.match(/^(a(?=\s)|(owl|rdfs?):\w+)/)) return "keyword";
    if (stream.match(/^[+-]?\d+(\.\d+)?([eE][+-]?\d+)?(?![\w:])/)) return "number";
    if (!stream.match(/^[^\s,;()[\]"^]+/)) stream.next();
    return null;
  },
  languageData: { commentTokens: { line: "#" } },
});

const colours = HighlightStyle.define([
  { tag: tags.heading, class: "syntax-section" },
  { tag: tags.keyword, class: "syntax-operator" },
  { tag: [tags.string, tags.number], class: "syntax-literal" },
  { tag: [tags.comment, tags.meta, tags.url], class: "syntax-quiet" },
]);

export const manchester = [language, syntaxHighlighting(colours)];
export const turtle = [triples, syntaxHighlighting(colours)];
