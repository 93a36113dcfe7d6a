// Turns each <textarea data-editor> into a CodeMirror editor. The textarea stays the form's field.
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";

import { completion } from "./completion.js";
import { manchester, turtle } from "./languages.js";

const nonce = document.currentScript.nonce;

function markError(view, { errorLine, errorColumn, errorMessage }, { goThere }) {
  if (!errorLine) return view.dispatch(setDiagnostics(view.state, []));
  const { doc } = view.state;
  const line = doc.line(Math.min(Number(errorLine), doc.lines));
  // The server counts characters; JavaScript counts UTF-16 units.
  const before = [...line.text].slice(0, Number(errorColumn || 1) - 1).join("");
  const from = line.from + before.length;
  const word = line.text.slice(before.length).match(/^('[^']*'|[^\s,()]+|.?)/)[0];
  const diagnostic = { from, to: from + word.length, severity: "error", message: errorMessage };
  view.dispatch(setDiagnostics(view.state, [diagnostic]), goThere ? { selection: { anchor: from }, scrollIntoView: true } : {});
}

// Left to itself, a browser copies the replaced text's colour into a style attribute, which the site's policy forbids.
function typeOverSelection(event, view) {
  if (event.inputType !== "insertText" || !event.cancelable || view.state.selection.main.empty) return false;
  view.dispatch(view.state.replaceSelection(event.data ?? ""), { userEvent: "input.type", scrollIntoView: true });
  return true;
}

function attach(field) {
  const submit = () => (field.form.requestSubmit(field.form.querySelector("button.primary")), true);
  const view = new EditorView({
    doc: field.value,
    extensions: [
      EditorView.cspNonce.of(nonce),
      EditorView.lineWrapping,
      EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
      EditorView.contentAttributes.of({ "aria-label": field.labels[0]?.textContent ?? "Script", tabindex: "0" }),
      EditorState.readOnly.of(field.readOnly),
      EditorView.updateListener.of((update) => {
        if (!update.docChanged) return;
        field.value = update.state.doc.toString();
        field.dispatchEvent(new Event("input", { bubbles: true }));
      }),
      keymap.of([{ key: "Mod-Enter", run: submit }, ...defaultKeymap, ...historyKeymap]),
      lineNumbers(),
      lintGutter(),
      history(),
      bracketMatching(),
      highlightSpecialChars(),
      field.dataset.editor === "turtle" ? turtle : [manchester, completion],
    ],
  });
  field.after(view.dom);
  field.hidden = true;
  markError(view, field.dataset, { goThere: true });
  field.form.addEventListener("checked", ({ detail }) => markError(view, detail ?? {}, { goThere: false }));
  if (field.autofocus) view.focus();
}

document.querySelectorAll("textarea[data-editor]").forEach(attach);
