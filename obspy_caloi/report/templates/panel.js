// The events of one figure, on a canvas over its SVG. Lengths are in the points of the SVG.
const MOST_ZOOM = 256;
const REACH_PIXELS = 7;
const MOST_OUTLINED = 3000; // More dots than this get no outline, which would hide their colour.
const BEND = (4 / 3) * (Math.SQRT2 - 1); // The handles of the Bézier curve nearest a quarter circle.
const UNIT_CIRCLE = [
  [1, BEND], [BEND, 1], [0, 1], [-BEND, 1], [-1, BEND], [-1, 0],
  [-1, -BEND], [-BEND, -1], [0, -1], [BEND, -1], [1, -BEND], [1, 0],
];

class Panel {
  // A layer's rows are [x, y, radius] of dots, two ends of a line, or an ellipse's axes' ends.
  constructor(figure, layers, state) {
    Object.assign(this, { figure, layers, state, zoom: 1, left: 0, top: 0 });
    const svg = figure.querySelector("svg");
    const frame = svg.querySelector(".frame");
    const box = svg.viewBox.baseVal;
    this.width = frame.width.baseVal.value;
    this.height = frame.height.baseVal.value;
    this.canvas = svg.parentElement.appendChild(document.createElement("canvas"));
    Object.assign(this.canvas.style, {
      left: `${(-100 * box.x) / box.width}%`,
      top: `${(-100 * box.y) / box.height}%`,
      width: `${(100 * this.width) / box.width}%`,
      height: `${(100 * this.height) / box.height}%`,
    });
    new ResizeObserver(() => this.redraw()).observe(svg.parentElement);
    new IntersectionObserver((sightings) => {
      this.inSight = sightings.at(-1).isIntersecting;
      if (this.stale) this.redraw();
    }).observe(this.canvas);
    addEventListener("beforeprint", () => this.drawForPrint());
    addEventListener("afterprint", () => this.printed?.remove());
  }

  // Drawing is most of what a large index costs, so there it waits until the figure is in sight.
  redraw() {
    this.stale = true;
    if (!this.inSight && this.state.passes.length > MOST_OUTLINED) return;
    this.pending ||= requestAnimationFrame(() => {
      [this.pending, this.stale] = [0, false];
      this.draw();
    });
  }

  x(value) { return (value - this.left) * this.zoom; }
  y(value) { return (value - this.top) * this.zoom; }
  radius(value) { return value * Math.min(2, this.zoom ** 0.25); }

  // A row as the `d` of a path.
  outline(row) {
    const [x, y] = [this.x(row[0]), this.y(row[1])];
    if (row.length === 4) return `M${x} ${y}L${this.x(row[2])} ${this.y(row[3])}`;
    if (row.length === 3) {
      const r = this.radius(row[2]);
      return `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0z`;
    }
    // A map bends the axes a little from square, so the ellipse is four Bézier curves through them.
    const half = (one, other) => (this.zoom * (row[one] - row[other])) / 2;
    const [ax, ay, bx, by] = [half(0, 4), half(1, 5), half(2, 6), half(3, 7)];
    const at = ([a, b]) => `${x + (a - 1) * ax + b * bx} ${y + (a - 1) * ay + b * by}`;
    return `M${x} ${y}C${UNIT_CIRCLE.map(at).join(" ")}z`;
  }

  // Each layer's style, and the outlines of its events that pass the filters.
  *shown() {
    const { state } = this;
    for (const layer of this.layers.filter((layer) => layer.fill || state.errors)) {
      // A few lines can be drawn in full colour; many would hide the dots.
      const stroke = state.count < 30 ? layer.stroke.slice(0, 7) : layer.stroke;
      const outlined = !layer.fill || layer.fill === "white" || state.count <= MOST_OUTLINED;
      const rows = layer.rows.filter((_, index) => state.passes[layer.events[index]]);
      const style = { fill: layer.fill, stroke: outlined && stroke, width: layer.width };
      yield [style, rows.map((row) => this.outline(row))];
    }
  }

  draw() {
    const { canvas, state } = this;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const pen = canvas.getContext("2d");
    pen.scale(canvas.width / this.width, canvas.height / this.height);
    for (const [{ fill, stroke, width }, outlines] of this.shown()) {
      Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
      for (const outline of outlines) {
        const path = new Path2D(outline);
        if (fill) pen.fill(path);
        if (stroke) pen.stroke(path);
      }
    }
    Object.assign(pen, { strokeStyle: "#000", lineWidth: 1.3 });
    for (const layer of state.pointed === null ? [] : this.layers) {
      const row = layer.rows[layer.events.indexOf(state.pointed)];
      if (row) pen.stroke(new Path2D(this.outline(row)));
    }
  }

  // A printed canvas is opaque, and would hide the coasts. So for print the events go into the SVG.
  drawForPrint() {
    const add = (parent, tag, attributes) => {
      const element = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
      for (const pair of Object.entries(attributes)) element.setAttribute(...pair);
      return element;
    };
    this.printed?.remove();
    this.printed = add(this.figure.querySelector(".content").parentNode, "g", { class: "printed" });
    for (const [{ fill, stroke, width }, outlines] of this.shown()) {
      const style = { fill: fill || "none", stroke: stroke || "none", "stroke-width": width };
      const group = add(this.printed, "g", style);
      for (const d of outlines) add(group, "path", { d });
    }
  }

  // Where the pointer is, in points from the frame's top left corner.
  place(pointer) {
    const box = this.canvas.getBoundingClientRect();
    const scale = this.width / box.width;
    return [(pointer.clientX - box.left) * scale, (pointer.clientY - box.top) * scale];
  }

  // The number of the event whose dot is nearest the pointer, or null.
  eventAt(pointer) {
    const [x, y] = this.place(pointer);
    const reach = (REACH_PIXELS * this.width) / this.canvas.clientWidth;
    let [best, least] = [null, Infinity];
    for (const layer of this.layers.filter((layer) => layer.fill)) {
      layer.rows.forEach((row, index) => {
        const distance = Math.hypot(this.x(row[0]) - x, this.y(row[1]) - y);
        const near = distance <= Math.min(least, Math.max(reach, this.radius(row[2])));
        if (near && this.state.passes[layer.events[index]]) {
          [best, least] = [layer.events[index], distance];
        }
      });
    }
    return best;
  }

  // Enlarge by a factor about a point, and move by some points, staying inside the map.
  move(factor, [x, y] = [this.width / 2, this.height / 2], [right, down] = [0, 0]) {
    const zoom = Math.min(MOST_ZOOM, Math.max(1, this.zoom * factor));
    const inside = (start, length) => Math.min(Math.max(start, 0), length * (1 - 1 / zoom));
    this.left = inside(this.left + x / this.zoom - (x + right) / zoom, this.width);
    this.top = inside(this.top + y / this.zoom - (y + down) / zoom, this.height);
    this.zoom = zoom;
    const transform = `scale(${zoom}) translate(${-this.left} ${-this.top})`;
    this.figure.querySelector(".content").setAttribute("transform", transform);
    this.figure.classList.toggle("enlarged", zoom > 1);
    this.rescaleBar();
    this.redraw();
  }

  rescaleBar() {
    const bar = this.figure.querySelector(".bar");
    if (!bar) return;
    const kmPerPoint = this.figure.dataset.kmPerPoint / this.zoom;
    const most = (kmPerPoint * this.width) / 4;
    const decade = 10 ** Math.floor(Math.log10(most));
    const km = decade * [5, 2, 1].find((step) => step * decade <= most);
    bar.firstChild.setAttribute("d", `M0 0h${km / kmPerPoint}`);
    bar.lastChild.setAttribute("x", km / kmPerPoint / 2);
    bar.lastChild.textContent = km >= 1 ? `${km} km` : `${+(1000 * km).toPrecision(1)} m`;
  }

  makeMovable() {
    const buttons = this.canvas.parentElement.appendChild(document.createElement("div"));
    buttons.className = "zoom";
    for (const [text, title, factor] of [["+", "Enlarge", 2], ["−", "Reduce", 0.5]]) {
      const button = Object.assign(document.createElement("button"), { textContent: text, title });
      buttons.appendChild(button).onclick = () => this.move(factor);
    }
    const { canvas } = this;
    canvas.addEventListener("dblclick", (pointer) => this.move(2, this.place(pointer)));
    canvas.addEventListener("wheel", (wheel) => {
      if (!wheel.ctrlKey && this.zoom === 1) return; // Until then the wheel scrolls the page.
      wheel.preventDefault();
      this.move(wheel.deltaY < 0 ? 1.25 : 0.8, this.place(wheel));
    });
    canvas.addEventListener("pointerdown", (pointer) => {
      [this.held, this.dragged] = [this.place(pointer), false];
    });
    canvas.addEventListener("pointermove", (pointer) => {
      if (!pointer.buttons || !this.held) return;
      const [x, y] = this.place(pointer);
      const step = [x - this.held[0], y - this.held[1]];
      this.dragged ||= Math.hypot(...step) > 3;
      if (!this.dragged) return;
      this.held = [x, y];
      this.move(1, undefined, step);
    });
  }
}
