// Which part of the map is on screen: dragging, pinching, the wheel, the keys and the buttons.

const MARGIN = 26,
  DRAG = 5; // pixels
const FOOT = 30; // pixels kept clear for the scale and the buttons
const MOST_ZOOM = 2000;
const PAN = 60; // pixels for each press of a key
const PANS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOMS = { "+": 2, "=": 2, "-": 0.5, 0: 0 };

class View {
  constructor(canvas, points, onChange, onTap) {
    Object.assign(this, { canvas, onChange, zoom: 1, pointers: new Map() });
    this.subject = null; // where the picked thing is
    this.isFollowing = false;
    const ends = (key) =>
      points.reduce(
        ([low, high], point) => [Math.min(low, point[key]), Math.max(high, point[key])],
        [Infinity, -Infinity],
      );
    const [[left, right], [bottom, top]] = [ends("x"), ends("y")];
    this.whole = {
      x: (left + right) / 2,
      y: (bottom + top) / 2,
      across: right - left,
      up: top - bottom,
    };
    this.centre = { ...this.whole };
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("pointermove", (event) => this.move(event));
    for (const type of ["pointerup", "pointercancel"])
      canvas.addEventListener(type, (event) => this.pointers.delete(event.pointerId));
    canvas.addEventListener("click", (event) => {
      if (this.travel < DRAG) onTap(event.offsetX, event.offsetY, event.detail > 1);
    });
    canvas.parentElement.addEventListener("keydown", (event) => this.key(event));
    canvas.addEventListener("dblclick", (event) => this.zoomBy(2, event.offsetX, event.offsetY));
    canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
  }

  // `scale` is in pixels a metre.
  measure() {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const scaleFor = (pixels, metres) => Math.max(pixels - 2 * MARGIN, 1) / Math.max(metres, 1);
    const { across, up } = this.whole;
    const wholeScale = Math.min(scaleFor(this.width, across), scaleFor(this.height - FOOT, up));
    this.scale = this.zoom * wholeScale;
    this.middle = (this.height - FOOT) / 2;
  }

  pixel({ x, y }) {
    return [
      this.width / 2 + (x - this.centre.x) * this.scale,
      this.middle - (y - this.centre.y) * this.scale,
    ];
  }

  shift(across, down) {
    this.centre = { x: this.centre.x - across / this.scale, y: this.centre.y + down / this.scale };
  }

  // The point under (x, y) stays where it is.
  zoomBy(factor, x = this.width / 2, y = this.middle) {
    this.shift(this.width / 2 - x, this.middle - y);
    this.zoom = Math.min(Math.max(this.zoom * factor, 1), MOST_ZOOM);
    this.measure();
    this.shift(x - this.width / 2, y - this.middle);
    if (this.zoom === 1) this.centre = { ...this.whole };
    this.canvas.parentElement.classList.toggle("zoomed", this.zoom > 1);
    this.onChange();
  }

  // Buttons and keys point at nothing, so they close in on what is picked, if that is in sight.
  zoomOnSubject(factor) {
    if (this.subject && this.shows(this.subject)) {
      this.centre = { x: this.subject.x, y: this.subject.y };
      this.isFollowing = true;
    }
    this.zoomBy(factor);
  }

  // Whoever moves the map wants to look elsewhere.
  pan(across, down) {
    this.shift(across, down);
    this.isFollowing = false;
  }

  shows(point) {
    const [x, y] = this.pixel(point);
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  follow(point) {
    this.isFollowing = true;
    if (this.zoom > 1 && !this.shows(point)) this.centre = { x: point.x, y: point.y };
    this.onChange();
  }

  // Moves the map no more than it must to keep the subject `margin` pixels from its edges.
  track(subject, margin) {
    this.subject = subject;
    if (!subject || !this.isFollowing || this.zoom === 1) return;
    const [x, y] = this.pixel(subject),
      back = (pixel, size) => Math.min(Math.max(pixel, margin), size - margin) - pixel;
    this.shift(back(x, this.width), back(y, this.height - FOOT));
  }

  // Like the wheel, the arrows scroll the page until the map has been zoomed.
  key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ZOOMS) this.zoomOnSubject(ZOOMS[event.key]);
    else if (event.key in PANS && this.zoom > 1) this.pan(...PANS[event.key].map((way) => way * PAN));
    else return;
    event.preventDefault();
    this.onChange();
  }

  // A plain wheel scrolls the page until the map has been zoomed.
  wheel(event) {
    if (!(event.ctrlKey || event.metaKey || this.zoom > 1)) return;
    event.preventDefault();
    this.zoomBy(
      Math.exp(-Math.max(Math.min(event.deltaY, 40), -40) / 150),
      event.offsetX,
      event.offsetY,
    );
  }

  press(event) {
    this.canvas.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    this.travel = this.pointers.size > 1 ? Infinity : 0;
  }

  move(event) {
    const from = this.pointers.get(event.pointerId),
      to = [event.offsetX, event.offsetY];
    if (!from) return;
    const other = [...this.pointers.values()].find((point) => point !== from);
    const gap = (one, two) => Math.hypot(one[0] - two[0], one[1] - two[1]);
    this.pointers.set(event.pointerId, to);
    this.travel += gap(from, to);
    if (other) this.zoomBy(gap(to, other) / Math.max(gap(from, other), 1), ...other);
    else if (this.zoom > 1 && this.travel >= DRAG) this.pan(to[0] - from[0], to[1] - from[1]);
    this.onChange();
  }
}
