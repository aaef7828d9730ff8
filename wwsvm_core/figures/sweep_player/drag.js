// A dragged bar snaps to the nearest of the stops that Python listed, and reports it when let go.

const DRAG_SLACK_PIXELS = 3; // Less is a click, which must not round the bar's value.
const HOLD_MILLISECONDS = 400; // A finger that moves sooner scrolls the page.

function enableDragging(svg, { zero, stops }, onDrag) {
  const label = svg.querySelector(".dragged");
  let held, waiting;
  svg.classList.add("draggable");
  const hint = matchMedia("(pointer: coarse)").matches ? "Hold a bar to drag it" : "Drag a bar";
  svg.querySelector(".title").insertAdjacentHTML("beforeend", `<tspan class="quiet" dx="12">${hint}</tspan>`);

  function grab(bar, { clientY, pointerId }) {
    held = { bar, from: clientY };
    bar.classList.add("held");
    svg.setPointerCapture(pointerId);
  }

  function release() {
    clearTimeout(waiting);
    held?.bar.classList.remove("held");
    if (held?.value) onDrag(Number(held.bar.dataset.index), held.value);
    held = undefined;
  }

  svg.addEventListener("pointerdown", (event) => {
    const bar = event.target.closest(".bar");
    if (!bar || event.button || !event.isPrimary) return;
    if (event.pointerType === "mouse") grab(bar, event);
    else waiting = setTimeout(() => grab(bar, event), HOLD_MILLISECONDS);
  });
  svg.addEventListener("pointerup", release);
  svg.addEventListener("pointercancel", release); // The browser has taken the touch for a scroll.
  for (const type of ["touchmove", "contextmenu"]) {
    svg.addEventListener(type, (event) => held && event.preventDefault(), { passive: false });
  }

  svg.addEventListener("pointermove", (event) => {
    if (!held || (!held.value && Math.abs(event.clientY - held.from) < DRAG_SLACK_PIXELS)) return;
    const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const distance = ([y]) => Math.abs(y - pointer.y);
    const [y, value] = stops.reduce((best, stop) => (distance(stop) < distance(best) ? stop : best));
    const body = held.bar.querySelector(".body");
    const { x, width } = body.getBBox();
    fillSlot(body, { y: Math.min(y, zero), height: Math.abs(y - zero) });
    fillSlot(label, { content: value, x: x + width / 2, y: Math.min(y, zero) - 6 });
    held.value = value;
    svg.closest(".player").classList.add("dragging");
  });
}
