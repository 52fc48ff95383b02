// Draws the model with a depth buffer on a plain canvas, so that it needs no WebGL.
// The camera, the light and the arrows are those of the fixed pictures.
"use strict";
(() => {
  const model = JSON.parse(document.getElementById("model").textContent);
  const decode = (text, Type) => {
    const raw = atob(text);
    const bytes = new Uint8Array(raw.length);
    for (let k = 0; k < raw.length; k++) bytes[k] = raw.charCodeAt(k);
    return new Type(bytes.buffer);
  };
  const points = decode(model.points, Float32Array);
  const levels = decode(model.levels, Float32Array);
  const triangles = decode(model.triangles, Uint32Array);
  const palette = decode(model.palette, Uint8Array);
  const arrows = decode(model.arrows, Float32Array);
  const layers = model.layers.map((layer) => ({
    ...layer,
    ends: decode(layer.ends, Float32Array),
    colours: decode(layer.colours, Uint8Array),
  }));
  const clouds = [points, ...layers.map((layer) => layer.ends)];
  const canvas = document.querySelector("canvas");
  const context = canvas.getContext("2d");

  // Geometry

  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const clamp = (x, low, high) => Math.min(Math.max(x, low), high);

  /** The directions to the right, up, and towards the eye. */
  function axesOf([azimuth, elevation]) {
    const [a, e] = [azimuth, elevation].map((angle) => (angle * Math.PI) / 180);
    const [sin, cos, rise, run] = [Math.sin(a), Math.cos(a), Math.sin(e), Math.cos(e)];
    return [[-sin, cos, 0], [-rise * cos, -rise * sin, run], [run * cos, run * sin, rise]];
  }

  /** The middle and the length of the model along each of three directions. */
  function extentAlong(axes) {
    return axes.map(([x, y, z]) => {
      let low = Infinity, high = -Infinity;
      for (const cloud of clouds) {
        for (let k = 0; k < cloud.length; k += 3) {
          const t = x * cloud[k] + y * cloud[k + 1] + z * cloud[k + 2];
          if (t < low) low = t;
          if (t > high) high = t;
        }
      }
      return { middle: (low + high) / 2, length: Math.max(high - low, 1e-9) };
    });
  }

  function normalsOf() {
    const normals = new Float32Array(points.length);
    for (let t = 0; t < triangles.length; t += 3) {
      const a = 3 * triangles[t], b = 3 * triangles[t + 1], c = 3 * triangles[t + 2];
      for (let i = 0; i < 3; i++) {
        const j = (i + 1) % 3, k = (i + 2) % 3;
        const part = (points[b + j] - points[a + j]) * (points[c + k] - points[a + k])
          - (points[b + k] - points[a + k]) * (points[c + j] - points[a + j]);
        normals[a + i] += part;
        normals[b + i] += part;
        normals[c + i] += part;
      }
    }
    for (let k = 0; k < normals.length; k += 3) {
      const length = Math.hypot(normals[k], normals[k + 1], normals[k + 2]) || 1;
      for (let i = 0; i < 3; i++) normals[k + i] /= length;
    }
    return normals;
  }

  const normals = model.lit ? normalsOf() : null;
  const homeAxes = axesOf(model.angles);
  const home = extentAlong(homeAxes);
  const centre = [0, 1, 2].map((a) => dot(homeAxes.map((axis) => axis[a]), home.map((e) => e.middle)));
  const homeView = () => ({ angles: [...model.angles], zoom: 1, shift: [0, 0] });
  let view = homeView();

  // Drawing. A frame has `density` samples along each pixel of the page.

  let frame = { width: 0, height: 0 };

  function startFrame(density) {
    const width = Math.max(1, Math.round(canvas.clientWidth * density));
    const height = Math.max(1, Math.round(canvas.clientHeight * density));
    if (width !== frame.width || height !== frame.height) {
      Object.assign(canvas, { width, height });
      const image = context.createImageData(width, height);
      const [depth, level] = [0, 1].map(() => new Float32Array(width * height));
      frame = { width, height, image, depth, level };
    }
    frame.image.data.fill(255);
    frame.depth.fill(-Infinity);
    frame.level.fill(NaN);
    frame.density = density;
    frame.axes = axesOf(view.angles);
    frame.scale = 0.82 * view.zoom * Math.min(width / home[0].length, height / home[1].length);
  }

  /** Points as samples across and down, and their distance towards the eye. */
  function project(cloud) {
    const seen = new Float32Array(cloud.length);
    const { width, height, density } = frame;
    const origin = [width / 2 + density * view.shift[0], height / 2 + density * view.shift[1], 0];
    for (let a = 0; a < 3; a++) {
      const [x, y, z] = frame.axes[a].map((t) => (a === 1 ? -t : t) * frame.scale);
      const offset = origin[a] - dot([x, y, z], centre);
      for (let k = 0; k < cloud.length; k += 3) {
        seen[k + a] = offset + x * cloud[k] + y * cloud[k + 1] + z * cloud[k + 2];
      }
    }
    return seen;
  }

  function lightOf() {
    const light = new Float32Array(levels.length).fill(1);
    if (!normals) return light;
    const [right, up, toward] = frame.axes;
    const lamp = toward.map((t, a) => (t + 0.55 * up[a] - 0.3 * right[a]) / Math.hypot(1, 0.55, 0.3));
    for (let k = 0; k < light.length; k++) {
      const cosine = lamp[0] * normals[3 * k] + lamp[1] * normals[3 * k + 1] + lamp[2] * normals[3 * k + 2];
      light[k] = 0.62 + 0.38 * Math.abs(cosine);
    }
    return light;
  }

  function drawTriangles() {
    const { width, height, depth, level, density } = frame;
    const [seen, light, pixels] = [project(points), lightOf(), frame.image.data];
    const count = palette.length / 4;
    for (let t = 0; t < triangles.length; t += 3) {
      const a = triangles[t], b = triangles[t + 1], c = triangles[t + 2];
      const x = seen[3 * a], y = seen[3 * a + 1], z = seen[3 * a + 2];
      const bx = seen[3 * b] - x, by = seen[3 * b + 1] - y, bz = seen[3 * b + 2] - z;
      const cx = seen[3 * c] - x, cy = seen[3 * c + 1] - y, cz = seen[3 * c + 2] - z;
      const area = bx * cy - by * cx;
      if (area === 0) continue;
      const left = Math.max(0, Math.ceil(x + Math.min(0, bx, cx) - 0.501));
      const right = Math.min(width - 1, Math.floor(x + Math.max(0, bx, cx) - 0.499));
      const top = Math.max(0, Math.ceil(y + Math.min(0, by, cy) - 0.501));
      const bottom = Math.min(height - 1, Math.floor(y + Math.max(0, by, cy) - 0.499));
      // The surface steps back by its slope across a line, so that lines on it show.
      const slope = (Math.abs(bz * cy - cz * by) + Math.abs(cz * bx - bz * cx)) / Math.abs(area);
      const base = z - density * (0.3 + Math.min(slope, 8));
      for (let row = top; row <= bottom; row++) {
        for (let column = left; column <= right; column++) {
          const dx = column + 0.5 - x, dy = row + 0.5 - y;
          const v = (dx * cy - dy * cx) / area, w = (bx * dy - by * dx) / area, u = 1 - v - w;
          if (u < -1e-3 || v < -1e-3 || w < -1e-3) continue;
          const index = row * width + column, near = base + v * bz + w * cz;
          if (near <= depth[index]) continue;
          depth[index] = near;
          const value = u * levels[a] + v * levels[b] + w * levels[c];
          level[index] = value;
          const colour = 4 * clamp(Math.floor(value * count), 0, count - 1);
          const shade = u * light[a] + v * light[b] + w * light[c];
          for (let k = 0; k < 3; k++) pixels[4 * index + k] = shade * palette[colour + k];
        }
      }
    }
  }

  function drawLayer({ ends, colours, width, spacing, solid }) {
    const { depth, density } = frame;
    if (spacing !== null) {
      const apart = (spacing * frame.scale) / density;
      if (apart < 1.5) return;
      width *= clamp(apart / 14, 0.25, 1);
    }
    const [seen, pixels, size] = [project(ends), frame.image.data, [frame.width, frame.height]];
    const reach = Math.max(width * density, 1) / 2 + 0.5, strength = Math.min(width * density, 1) / 255;
    for (let k = 0, colour = 0; k < seen.length; k += 6, colour += 4) {
      const long = Math.abs(seen[k + 3] - seen[k]) >= Math.abs(seen[k + 4] - seen[k + 1]) ? 0 : 1;
      const s = seen[k + long], t = seen[k + 1 - long], z = seen[k + 2];
      const ds = seen[k + 3 + long] - s, dt = seen[k + 4 - long] - t, dz = seen[k + 5] - z;
      const slope = ds === 0 ? 0 : dt / ds, across = reach * Math.sqrt(1 + slope * slope);
      const square = Math.max(ds * ds + dt * dt, 1e-12);
      // Thin lines end square, so that the pieces of a curve do not darken where they meet.
      const cap = width > 2 ? reach : 0;
      const last = Math.min(size[long], Math.max(s, s + ds) + cap - 0.5);
      for (let i = Math.max(0, Math.ceil(Math.min(s, s + ds) - cap - 0.5)); i < last; i++) {
        const p = i + 0.5 - s, middle = t + slope * p - 0.5;
        const end = Math.min(size[1 - long] - 1, middle + across);
        for (let j = Math.max(0, Math.ceil(middle - across)); j <= end; j++) {
          const q = j + 0.5 - t, along = (p * ds + q * dt) / square;
          const on = cap ? clamp(along, 0, 1) : along;
          const cover = Math.min(1, reach - Math.sqrt((p - on * ds) ** 2 + (q - on * dt) ** 2));
          const index = long ? i * size[0] + j : j * size[0] + i, near = z + clamp(along, 0, 1) * dz;
          if (cover <= 0 || near + cap < depth[index]) continue;
          if (solid && cover > 0.5) depth[index] = near;
          const weight = cover * strength * colours[colour + 3];
          for (let c = 0; c < 3; c++) {
            pixels[4 * index + c] += weight * (colours[colour + c] - pixels[4 * index + c]);
          }
        }
      }
    }
  }

  function drawArrows() {
    const { width, height, depth, density, scale } = frame;
    const seen = project(arrows);
    context.beginPath();
    for (let k = 0; k < arrows.length; k += 6) {
      const [column, row] = [Math.floor(seen[k]), Math.floor(seen[k + 1])];
      if (column < 0 || row < 0 || column >= width || row >= height) continue;
      if (seen[k + 2] + density < depth[row * width + column]) continue;
      const vector = arrows.subarray(k + 3, k + 6);
      const [x, y] = [scale * dot(vector, frame.axes[0]), -scale * dot(vector, frame.axes[1])];
      const length = Math.hypot(x, y) / density;
      if (length <= 2) continue;
      const head = Math.min(0.5 * length, 8 * Math.sqrt(view.zoom)) / length;
      const half = [[-0.5, 0.11 * head], [0.5 - head, 0.11 * head], [0.5 - head, 0.42 * head]];
      const corners = [...half, [0.5, 0], ...half.map(([s, t]) => [s, -t]).reverse()];
      corners.forEach(([s, t], corner) => {
        context[corner ? "lineTo" : "moveTo"](seen[k] + s * x - t * y, seen[k + 1] + s * y + t * x);
      });
      context.closePath();
    }
    Object.assign(context, { strokeStyle: "#22272ec0", fillStyle: "#fff", lineWidth: 1.5 * density });
    context.stroke();
    context.fill();
  }

  function drawTriad() {
    const { density, axes } = frame;
    const font = `${13 * density}px "DejaVu Sans", Verdana, sans-serif`;
    Object.assign(context, { font, textAlign: "center", textBaseline: "middle", lineWidth: 1.6 * density });
    ["#c83c32", "#328c3c", "#3264c8"].forEach((colour, a) => {
      const [x, y] = [axes[0][a], -axes[1][a]], length = Math.hypot(x, y);
      if (length <= 0.1) return;
      const at = (reach) => [density * (48 + reach * x), frame.height + density * (reach * y - 44)];
      context.strokeStyle = context.fillStyle = colour;
      context.beginPath();
      context.moveTo(...at(0));
      context.lineTo(...at(26));
      context.stroke();
      context.fillText("xyz"[a], ...at(26 + 8 / length));
    });
  }

  function draw(density) {
    startFrame(density);
    drawTriangles();
    layers.forEach(drawLayer);
    context.putImageData(frame.image, 0, 0);
    context.lineJoin = "round";
    drawArrows();
    drawTriad();
  }

  // A moving model is drawn coarsely, and finely once it rests.
  let requested = false, rest;
  function redraw() {
    canvas.setAttribute("aria-busy", "true");
    clearTimeout(rest);
    if (requested) return;
    requested = true;
    requestAnimationFrame(() => {
      requested = false;
      draw(1);
      rest = setTimeout(() => {
        draw(2);
        canvas.setAttribute("aria-busy", "false");
      }, 200);
    });
  }

  // Input

  function turn(x, y) {
    view.angles = [view.angles[0] - 0.4 * x, view.angles[1] + 0.4 * y];
    redraw();
  }

  /** Zooms about a point of the canvas. */
  function zoom(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
    factor = clamp(view.zoom * factor, 0.05, 2000) / view.zoom;
    view.zoom *= factor;
    const about = [x - canvas.clientWidth / 2, y - canvas.clientHeight / 2];
    view.shift = view.shift.map((shift, a) => about[a] + factor * (shift - about[a]));
    redraw();
  }

  function move(x, y) {
    view.shift = [view.shift[0] + x, view.shift[1] + y];
    redraw();
  }

  function reset() {
    view = homeView();
    redraw();
  }

  function showValue([x, y]) {
    if (!model.range || !frame.level) return;
    const level = frame.level[Math.floor(y * frame.density) * frame.width + Math.floor(x * frame.density)];
    const value = (1 - level) * model.range[0] + level * model.range[1];
    document.querySelector("output").value = Number.isFinite(value) ? `value ${value.toPrecision(4)}` : "";
  }

  const pointers = new Map();
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  });
  canvas.addEventListener("pointermove", (event) => {
    const now = [event.offsetX, event.offsetY], before = pointers.get(event.pointerId);
    if (!before) return showValue(now);
    pointers.set(event.pointerId, now);
    const [x, y] = [now[0] - before[0], now[1] - before[1]];
    const other = [...pointers.values()].find((at) => at !== now);
    if (other) {
      const apart = (at) => Math.max(1, Math.hypot(at[0] - other[0], at[1] - other[1]));
      move(x / 2, y / 2);
      zoom(apart(now) / apart(before), (now[0] + other[0]) / 2, (now[1] + other[1]) / 2);
    } else if (event.shiftKey || event.buttons > 1) {
      move(x, y);
    } else {
      turn(x, y);
    }
  });
  for (const type of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(type, (event) => pointers.delete(event.pointerId));
  }
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(Math.exp(-0.002 * event.deltaY * (event.deltaMode ? 30 : 1)), event.offsetX, event.offsetY);
  }, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15] }[event.key];
    const factor = { "+": 1.25, "=": 1.25, "-": 0.8 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (step) (event.shiftKey ? move : turn)(...step);
    else if (factor) zoom(factor);
    else if (event.key === "0") reset();
    else return;
    event.preventDefault();
  });
  canvas.addEventListener("dblclick", reset);
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());

  document.getElementById("still").hidden = true;
  document.querySelector("main").hidden = false;
  new ResizeObserver(redraw).observe(canvas);
})();
