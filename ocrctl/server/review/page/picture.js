// The item's image. Enlarged, a long line wraps into rows as text does, so that it is still seen whole.

import { $, make } from "./draw.js";

const LONG = 5; // a line is at least this many times as wide as it is high
const ROW = 80, MOST_ROWS = 3; // pixels that an enlarged line aims to be high, and the rows that it may take
const OVERLAP = 0.5; // of a line's height: what two rows both show, so that no letter is lost in the cut

let isLarge = false; // it holds from one item to the next

export function drawPicture(item) {
  $("scan").hidden = $("frame").hidden = !item?.picture;
  $("item").classList.toggle("line", Boolean(item?.picture && item.context));
  if (!item?.picture) return;
  // A new element, so that the last item's image is never shown beside this one's value.
  const alt = `The scan of ${item.field} in record ${item.record}`;
  const src = `pictures/${item.id}?review=${item.review}`;
  $("picture").replaceWith(make("img", { id: "picture", src, alt, onload: layOut }));
  layOut();
}

function layOut() {
  const [picture, frame] = [$("picture"), $("frame")];
  const { naturalWidth: width, naturalHeight: height } = picture;
  const wraps = isLarge && width > LONG * height;
  frame.classList.toggle("large", isLarge);
  frame.classList.toggle("tall", height > width / 2);
  picture.classList.toggle("unseen", wraps);
  $("enlarge").setAttribute("aria-pressed", isLarge);
  const wanted = Math.ceil(width / height * ROW / Math.max(frame.clientWidth, 1));
  $("strips").replaceChildren(...(wraps ? strips(picture, Math.min(Math.max(wanted, 2), MOST_ROWS)) : []));
}

function strips(picture, count) {
  const { naturalWidth, naturalHeight: height } = picture;
  const step = (naturalWidth - OVERLAP * height) / count;
  const canvases = Array.from({ length: count }, (_, place) => {
    const canvas = make("canvas", { width: Math.ceil(step + OVERLAP * height), height });
    canvas.getContext("2d").drawImage(picture, -Math.round(place * step), 0);
    return canvas;
  });
  return getComputedStyle($("reading")).direction === "rtl" ? canvases.reverse() : canvases;
}

function toggle() {
  isLarge = !isLarge;
  layOut();
  $("typed").focus({ preventScroll: true });
}

$("frame").addEventListener("click", toggle);
$("enlarge").addEventListener("click", toggle);
addEventListener("resize", layOut);
document.addEventListener("keydown", ({ key }) => key === "F2" && !$("frame").hidden && toggle());
