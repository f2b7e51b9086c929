// Lists of buttons that are one stop for Tab, however long. The arrow keys move within them.

const LINE_STEPS = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: 10,
  PageUp: -10,
  End: Infinity,
  Home: -Infinity,
};

class Roving {
  constructor(container) {
    Object.assign(this, { buttons: [], at: 0 });
    container.addEventListener("focusin", ({ target }) => this.enterAt(this.buttons.indexOf(target)));
    container.addEventListener("keydown", (event) => {
      if (!(event.key in LINE_STEPS)) return;
      event.preventDefault();
      const last = this.buttons.findLastIndex((button) => button.offsetParent); // Some may be folded.
      this.buttons[Math.min(Math.max(this.at + LINE_STEPS[event.key], 0), last)].focus();
    });
  }

  add(buttons) {
    for (const button of buttons) {
      button.tabIndex = this.buttons.length === this.at ? 0 : -1;
      this.buttons.push(button);
    }
  }

  // Makes this the button that Tab comes to.
  enterAt(at) {
    if (!this.buttons[at]) return;
    this.buttons[this.at].tabIndex = -1;
    this.buttons[at].tabIndex = 0;
    this.at = at;
  }
}

class Lines extends Roving {
  constructor(buttons) {
    const list = element("ol");
    super(list);
    this.list = list;
    this.add(buttons);
  }

  add(buttons) {
    super.add(buttons);
    for (const button of buttons) this.list.append(element("li", "", button));
  }
}
