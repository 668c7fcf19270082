// Pans and zooms the map, and ties each stop on it to its places in the timelines.
const svg = document.querySelector("#map svg");
if (svg) {
  const view = svg.viewBox.baseVal;
  const home = [view.x, view.y, view.width, view.height];
  const note = document.getElementById("picked");
  const pointers = new Map();
  let dragged = 0;

  const show = (x, y, width, height) => {
    svg.setAttribute("viewBox", `${x} ${y} ${width} ${height}`);
    // Markers keep their size on the screen, and shrink only a little on a phone.
    const scale = svg.getScreenCTM().a;
    svg.style.setProperty("--size", Math.min(1, 1.25 * scale * width / home[2]) / scale);
  };
  const onMap = (x, y) => new DOMPoint(x, y).matrixTransform(svg.getScreenCTM().inverse());
  const zoom = (factor, at = { x: view.x + view.width / 2, y: view.y + view.height / 2 }) => {
    const share = Math.min(Math.max(view.width / factor, home[2] / 64), home[2] * 4) / view.width;
    show(at.x + (view.x - at.x) * share, at.y + (view.y - at.y) * share, view.width * share, view.height * share);
  };
  const pick = (target) => {
    const stop = target.closest("[data-stop]")?.dataset.stop;
    const marker = svg.querySelector(`[data-stop="${stop}"]`);
    const route = marker?.closest("[data-route]")?.dataset.route;
    for (const each of document.querySelectorAll(".picked")) each.classList.remove("picked");
    for (const each of document.querySelectorAll(`[data-stop="${stop}"]`)) each.classList.add("picked");
    for (const each of svg.querySelectorAll("[data-route]")) {
      each.classList.toggle("faded", route !== undefined && each.dataset.route !== route);
    }
    note.hidden = !marker;
    if (!marker) return;
    note.textContent = marker.querySelector("title").textContent;
    if (svg.contains(target)) return;
    const { e: x, f: y } = marker.transform.baseVal[0].matrix;
    show(x - view.width / 2, y - view.height / 2, view.width, view.height);
    svg.scrollIntoView({ block: "nearest", behavior: "smooth" });
  };

  svg.addEventListener("pointerdown", (event) => {
    pointers.set(event.pointerId, event);
    dragged = 0;
  });
  addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    const apart = (one, other) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
    const other = [...pointers.values()].find((each) => each !== last);
    if (other) {
      zoom(apart(event, other) / (apart(last, other) || 1), onMap(other.clientX, other.clientY));
    } else {
      const [from, to] = [onMap(last.clientX, last.clientY), onMap(event.clientX, event.clientY)];
      show(view.x + from.x - to.x, view.y + from.y - to.y, view.width, view.height);
    }
    dragged += apart(event, last);
    pointers.set(event.pointerId, event);
  });
  for (const name of ["pointerup", "pointercancel"]) addEventListener(name, (event) => pointers.delete(event.pointerId));
  svg.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, onMap(event.clientX, event.clientY));
  }, { passive: false });
  addEventListener("click", ({ target }) => {
    const factor = target.dataset.zoom;
    if (factor !== undefined) Number(factor) ? zoom(Number(factor)) : show(...home);
    else if (svg.contains(target) ? dragged < 6 : target.closest("[data-stop]")) pick(target);
  });
  addEventListener("beforeprint", () => show(...home));
  addEventListener("resize", () => zoom(1));
  show(...home);
}
