// Guards against input that was meant for one item and would decide the next, which nobody has seen yet.

const DOUBLE_CLICK = 400, SAME_WORD = 700; // milliseconds
const SAME_PLACE = 20; // pixels

let click = null;
let expected = [], lastKey = 0;

// The second click of a double click does nothing. Touch screens do not count clicks, so time and place tell too.
document.addEventListener("click", (event) => {
  if (!event.detail) return; // a button that was pressed with the keyboard
  const isRepeat = event.detail > 1 || (click && event.timeStamp - click.timeStamp < DOUBLE_CLICK
    && Math.hypot(event.clientX - click.clientX, event.clientY - click.clientY) < SAME_PLACE);
  click = event;
  if (isRepeat && event.target.closest("button, a, [role=option]")) {
    event.preventDefault();
    event.stopPropagation();
  }
}, true);

// A tick box is saved at the first letter of "yes" or "no". The rest of that word, and its Enter, are then dropped.
export function dropRestOf(word) {
  [expected, lastKey] = [[...word.slice(1), "enter"], performance.now()];
}

document.addEventListener("keydown", (event) => {
  if (event.key === "Shift") return;
  const place = performance.now() - lastKey < SAME_WORD ? expected.indexOf(event.key.toLowerCase()) : -1;
  [expected, lastKey] = [place < 0 ? [] : expected.slice(place + 1), performance.now()];
  if (place >= 0) {
    event.preventDefault();
    event.stopPropagation();
  }
}, true);
