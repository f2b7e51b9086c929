// Sets the time from the slider and the chart above it: by mouse, by finger and by key.

const SWIPE = 8; // pixels that a finger moves before its direction is clear
const KEY_WAYS = { ArrowRight: 1, ArrowUp: 1, PageUp: 1, ArrowLeft: -1, ArrowDown: -1, PageDown: -1 };

function wireSlider(scrubber, day, timeNow, onSeek) {
  const slider = scrubber.querySelector(".slider");
  Object.assign(slider, { min: day.start, max: day.end });
  slider.addEventListener("input", () => onSeek(slider.valueAsNumber));
  // The browser's own step is a hundredth of the day, in which a whole leg can pass.
  slider.addEventListener("keydown", (event) => {
    if (!(event.key in KEY_WAYS) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    let seconds = event.shiftKey ? 1 : 10;
    if (event.key.startsWith("Page")) seconds = 600 * Math.ceil((day.end - day.start) / 86400);
    onSeek(timeNow() + KEY_WAYS[event.key] * seconds);
  });
  wireDragging(scrubber, (x) => {
    const { left, width } = scrubber.querySelector(".overview").getBoundingClientRect();
    onSeek(day.start + ((day.end - day.start) * (x - left)) / width);
  });
  scrubber.addEventListener("click", () => slider.focus({ preventScroll: true }));
}

// A finger may only be scrolling the page, so it counts once it moves sideways, or lifts in place.
function wireDragging(scrubber, onPoint) {
  let press = null;
  scrubber.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    press = { x: event.clientX, y: event.clientY, isDrag: event.pointerType === "mouse" };
    scrubber.setPointerCapture(event.pointerId);
    if (press.isDrag) onPoint(event.clientX);
  });
  scrubber.addEventListener("pointermove", (event) => {
    if (!press) return;
    const [across, down] = [event.clientX - press.x, event.clientY - press.y].map(Math.abs);
    press.isDrag ||= across > SWIPE && across > down;
    if (press.isDrag) onPoint(event.clientX);
    else if (down > SWIPE) press = null;
  });
  scrubber.addEventListener("pointerup", (event) => {
    if (press) onPoint(event.clientX);
    press = null;
  });
  scrubber.addEventListener("pointercancel", () => (press = null));
}
