// Places text labels on the map so that none covers a symbol or an earlier label.

const LINE = 13;

class Labels {
  constructor(pen, width, height) {
    Object.assign(this, { pen, width, height, taken: [] });
  }

  reserve(x, y, across, down = across) {
    this.taken.push([x - across, y - down, x + across, y + down]);
  }

  isFree([left, top, right, bottom]) {
    const isInside = left >= 0 && top >= 0 && right <= this.width && bottom <= this.height;
    return (
      isInside && !this.taken.some(([l, t, r, b]) => left < r && l < right && top < b && t < bottom)
    );
  }

  // `lines` are [text, look] pairs. They go `gap` from (x, y), or nowhere if there is no room.
  place(lines, x, y, gap) {
    const { pen } = this;
    pen.font = font(11, true);
    const across = Math.max(...lines.map(([text]) => pen.measureText(text).width)) / 2;
    const down = (LINE * lines.length) / 2;
    const middles = [
      [gap + across, 0],
      [-gap - across, 0],
      [0, -gap - down],
      [0, gap + down + 4],
    ];
    const spot = middles
      .map(([right, below]) => [
        x + right - across,
        y + below - down,
        x + right + across,
        y + below + down,
      ])
      .find((edges) => this.isFree(edges));
    if (!spot) return;
    this.taken.push(spot);
    const [left, top, right] = spot,
      align = left > x ? "left" : right < x ? "right" : "center";
    lines.forEach(([text, look], at) => {
      write(pen, text, { left, right, center: x }[align], top + LINE * (at + 0.5), {
        size: 11,
        halo: true,
        align,
        ...look,
      });
    });
  }
}
