// The text box and its list of proposals. They work as an address bar does: a completion is selected text after the
// caret, and a proposal that is chosen with the arrows goes into the box. No answer of the server alters a typed key.

import { $, drawChoice, drawOptions } from "./draw.js";

const oneLine = (text) => text.replace(/[-¬]\s*\n\s*/g, "").replace(/\s*\n\s*/g, " ");

export class Box {
  #input = $("typed");
  #propose; #accept; #fail;
  #item = null;
  #typed = ""; // the reviewer's own text, without a completion
  #mayComplete = false; // whether the last edit was a key at the end of the text
  #offer = { typed: "", options: [], completion: null }; // the server's last answer, which may be for earlier keys
  #rows = []; #chosen = 0;
  #hasMoved = false; // whether the arrows have chosen a row since the last edit
  #isAsking = false;

  // `propose(typed)` asks the server, `accept(option)` saves a row that is clicked, and `fail(error)` reports.
  constructor({ propose, accept, fail }) {
    [this.#propose, this.#accept, this.#fail] = [propose, accept, fail];
    this.#input.addEventListener("input", (event) => this.#edited(event.inputType === "insertText" && !event.isComposing));
    this.#input.addEventListener("compositionend", (event) => this.#edited(Boolean(event.data)));
    addEventListener("resize", () => this.#fit());
  }

  get isEmpty() { return !this.#input.value.trim(); }

  // What Enter saves: the text in the box, or the highlighted proposal if there is none.
  get choice() {
    return this.isEmpty ? this.#rows[this.#chosen] : this.#option(this.#input.value);
  }

  // What Shift+Enter saves: the text in the box without its completion.
  get ownText() {
    const text = this.#showsCompletion ? this.#typed : this.#input.value;
    return text.trim() ? this.#option(text) : undefined;
  }

  // Whether → has nothing to do in the text, and so may copy the highlighted proposal.
  get isAtEnd() { return this.#input.selectionStart === this.#input.value.length; }

  open(item) {
    this.#item = item;
    this.#input.placeholder = item?.tick ? "Press Y for yes, N for no" : "Type to correct it";
    $("hint").hidden = $("force").hidden = Boolean(item?.tick);
    this.retype("");
  }

  // While an action is being saved, the box keeps showing what was sent.
  lock(isLocked) {
    this.#input.readOnly = isLocked || Boolean(this.#item?.tick);
  }

  retype(text) {
    this.#input.value = text;
    this.#edited(false);
  }

  editChoice() {
    if (this.isEmpty && this.choice && !this.#item.tick) this.retype(oneLine(this.choice.value));
  }

  move(step) {
    if (!this.#rows.length) return;
    const from = this.#chosen < 0 && step < 0 ? 0 : this.#chosen;
    this.#chosen = (from + step + this.#rows.length) % this.#rows.length;
    this.#hasMoved = true;
    if (this.#typed.trim()) this.#input.value = oneLine(this.#rows[this.#chosen].value);
    this.#fit();
    drawChoice(this.#chosen);
    $("options").children[this.#chosen].scrollIntoView({ block: "nearest" });
  }

  get #showsCompletion() {
    const { value, selectionStart, selectionEnd } = this.#input;
    return value !== this.#typed && selectionStart === this.#typed.length && selectionEnd === value.length;
  }

  #option(text) {
    const isListed = this.#rows.some(({ value, kind }) => value === text && kind !== "typed");
    return { value: text, kind: isListed ? "proposed" : "typed" };
  }

  #edited(isKey) {
    if (this.#input.value.includes("\n")) this.#input.value = this.#input.value.replace(/\s*\n\s*/g, " ");
    [this.#typed, this.#mayComplete, this.#hasMoved] = [this.#input.value, isKey && this.isAtEnd, false];
    if (this.isEmpty) this.#offer = { typed: this.#typed, options: this.#item?.options ?? [], completion: null };
    this.#draw();
    this.#ask();
  }

  // One request is out at a time, and the next asks for all that has been typed since.
  async #ask() {
    if (this.#isAsking) return;
    this.#isAsking = true;
    try {
      while (this.#item && this.#offer.typed !== this.#typed) {
        const [item, typed] = [this.#item, this.#typed];
        const offer = await this.#propose(typed);
        if (item !== this.#item || typed !== this.#typed) continue;
        this.#offer = { typed, ...offer };
        if (this.#isUntouched) this.#draw();
      }
    } catch (error) {
      this.#fail(error);
    } finally {
      this.#isAsking = false;
    }
  }

  // Whether the reviewer has done nothing since the last edit. Otherwise a late answer must leave the box alone.
  get #isUntouched() {
    return !this.#hasMoved && !this.#input.readOnly && (this.#input.value === this.#typed || this.#showsCompletion);
  }

  #draw() {
    const [typed, { options, completion }] = [this.#typed, this.#offer];
    const isAtCaret = this.#showsCompletion || this.isAtEnd;
    const text = this.#mayComplete && isAtCaret && completion?.startsWith(typed) ? completion : typed;
    if (this.#input.value !== text) {
      this.#input.value = text;
      this.#input.setSelectionRange(typed.length, text.length);
    }
    this.#rows = this.isEmpty ? options : rowsFor(text, typed, options);
    // A tick box that could not be read has no likelier state, so Enter alone decides nothing.
    this.#chosen = this.#item?.tick && options.every(({ confidence, kind }) => !confidence && kind !== "decided") ? -1 : 0;
    this.#fit();
    drawOptions(this.#rows, this.#item?.tick, this.#accept);
    drawChoice(this.#chosen);
  }

  // The box grows with its text, so that all that Enter saves is in sight.
  #fit() {
    const input = this.#input;
    input.style.height = "auto";
    if (input.value) input.style.height = `${input.scrollHeight + input.offsetHeight - input.clientHeight}px`;
  }
}

// The text in the box comes first, then the other proposals, and the typed text if it is none of those.
function rowsFor(text, typed, options) {
  const row = (own) => options.find(({ value }) => value === own.trim().normalize())
    ?? { value: own.trim(), confidence: null, kind: "typed" };
  const rows = [row(text), ...options.filter(({ kind }) => kind !== "typed"), row(typed)];
  return rows.filter(({ value }, place) => rows.findIndex((other) => other.value === value) === place);
}
