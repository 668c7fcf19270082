// Shows one day or all and one person or all, finds a stop's visits, and pans and zooms the map.
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const svg = document.querySelector("#map svg");
const buttons = all("#days button");
const person = document.getElementById("person");
const HIDDEN = ".other-day, .other-person";
const isShown = (each) => !each.closest(HIDDEN);
const next = document.getElementById("next");
const MOST_FOUND = 60;
let chosenDay = "";
// The date, and the minutes since its midnight, where the plan takes place.
const present = () => {
  const [date, time] = new Date().toLocaleString("sv", { timeZone: next.dataset.zone || undefined }).split(" ");
  return [date, 60 * time.slice(0, 2) + Number(time.slice(3, 5))];
};
const linkTo = (row, text) => {
  const link = Object.assign(document.createElement("a"), { href: `#${row.closest("section").id}`, textContent: text });
  link.addEventListener("click", () => {
    if (person && row.closest(".other-person")) person.value = "";
    if (!isShown(row)) (choose(chosenDay && (row.closest(".day")?.dataset.day ?? chosenDay)), remember());
    row.classList.add("picked");
    row.scrollIntoView({ block: "center" });
  });
  link.dataset.scrolls = "itself";
  return link;
};
// Where one route is in view, its next stop comes first: by the clock, and not before the time of the new plan.
const showNext = () => {
  const button = buttons.find((each) => chosenDay !== "" && each.dataset.choose === chosenDay);
  const [routes, [date, minutes]] = [all(".route").filter(isShown), present()];
  const day = next.dataset.date ? (Date.parse(date) - Date.parse(next.dataset.date)) / 864e5 : buttons.length ? -1 : 0;
  const clock = "clock" in next.dataset ? 1440 * day + minutes : 0;
  const rows = routes.length === 1 ? all("[data-start]", routes[0]) : [];
  const row = rows.find((each) => Number(each.dataset.start) >= Math.max(clock, Number(next.dataset.now)));
  next.hidden = !row;
  if (row) next.replaceChildren(`Next${button ? ` on ${button.textContent}` : ""}: `, linkTo(row, `${row.dataset.time} ${row.querySelector("b").textContent}`));
  document.getElementById("no-work").hidden = routes.length > 0 || chosenDay === "";
};
setInterval(showNext, 20000);
document.addEventListener("visibilitychange", showNext);
// An element that several routes share lists the day and the owner of each.
const choose = (day) => {
  chosenDay = day;
  const [button, who] = [buttons.find((each) => each.dataset.choose === day), person?.value ?? ""];
  for (const each of buttons) each.setAttribute("aria-pressed", each === button);
  if (button) button.parentNode.scrollLeft = button.offsetLeft - (button.parentNode.clientWidth - button.offsetWidth) / 2;
  for (const each of all("[data-day], [data-owner]")) {
    const [days, owners] = [each.dataset.day?.split(" "), each.dataset.owner?.split(" ")];
    const isOwn = (index) => !who || !owners || owners[index] === who;
    each.classList.toggle("other-person", Boolean(who && owners && !owners.includes(who)));
    each.classList.toggle("other-day", Boolean(day !== "" && days && !days.some((one, index) => one === day && isOwn(index))));
  }
  for (const each of all("[data-only]")) each.hidden = each.dataset.only !== who;
  for (const each of all(".picked, .faded")) each.classList.remove("picked", "faded");
  showNext();
  dispatchEvent(new Event("daychange"));
};
const remember = () => {
  const address = new URLSearchParams({ day: buttons.find((each) => each.dataset.choose === chosenDay)?.dataset.date || chosenDay });
  if (person?.value) address.set("person", person.selectedOptions[0].textContent);
  if (location.protocol !== "about:") history.replaceState(null, "", `#${address}`);
};
for (const each of buttons) each.addEventListener("click", () => (choose(each.dataset.choose), remember()));
person?.addEventListener("change", () => (choose(chosenDay), remember()));
// A link within the page must leave the address alone, as that holds the choice.
addEventListener("click", (event) => {
  const link = event.target.closest('a[href^="#"]');
  if (link) event.preventDefault();
  if (link && !link.dataset.scrolls) document.getElementById(link.hash.slice(1)).scrollIntoView();
});
document.getElementById("search")?.addEventListener("input", ({ target }) => {
  const text = target.value.trim().toLowerCase();
  const nameOf = (row) => row.dataset.name ?? row.querySelector("b").textContent;
  const digitsOf = (number) => number.replace(/[\s()./-]/g, "");
  // 0 for a whole name or value, 1 for a part of one, and 2 for neither.
  const rankOf = (row) => {
    const values = all(".fact:not(.goods, .on-phone)", row).map((each) => each.textContent.replace(/^.*?: /, ""));
    const texts = [nameOf(row), ...nameOf(row).split(/ \(|\)$/), ...values].map((each) => each.toLowerCase());
    const isDialled = /^\+?\d{4,}$/.test(digitsOf(text)) && all('[href^="tel:"]', row).some((each) => each.href.includes(digitsOf(text)));
    return texts.includes(text) ? 0 : isDialled || texts.some((each) => each.includes(text)) ? 1 : 2;
  };
  const item = (...parts) => (((each) => (each.append(...parts), each))(document.createElement("li")));
  const itemFor = (row) =>
    row.dataset.time ? item(`${nameOf(row)}: `, linkTo(row, `${row.closest(".route").querySelector("h2").textContent}, ${row.dataset.time}`))
    : row.cells ? item(linkTo(row, row.querySelector("b").textContent), ` is left out: ${row.cells[2].textContent}`)
    : item(linkTo(row, row.firstChild.textContent));
  const rows = text ? [".route [data-start]", "#changes li", "#left-out tbody tr"].flatMap((each) => all(each)) : [];
  const found = rows.map((row) => [rankOf(row), row]).filter(([rank]) => rank < 2).sort(([one], [other]) => one - other);
  const note = found.length > MOST_FOUND ? `There are ${found.length - MOST_FOUND} more. Type more of the text.` : text && !found.length ? "No stop has that text." : "";
  document.getElementById("found").replaceChildren(...found.slice(0, MOST_FOUND).map(([, row]) => itemFor(row)), ...(note ? [item(note)] : []));
});
addEventListener("beforeprint", () => all("details").forEach((each) => (each.open = true)));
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
    const size = Math.min(1, 1.6 * scale * width / home[2]) / scale;
    svg.style.setProperty("--size", size);
    if (Math.abs(size / spreadAt - 1) > 0.01) spread(size);
    const bar = document.getElementById("scale");
    if (!bar) return;
    const most = 130 * bar.dataset.scale / scale;
    const length = [5, 2, 1].map((digit) => digit * 10 ** Math.floor(Math.log10(most))).find((each) => each <= most);
    bar.style.width = `${130 * length / most}px`;
    bar.textContent = `${Number(length.toPrecision(1))} ${bar.dataset.unit}`;
  };
  // A numbered marker that would cover another moves aside, with a line to its place.
  let spreadAt = Infinity;
  const spread = (size) => {
    spreadAt = size;
    const placeOf = (each) => [each.transform.baseVal[0].matrix.e / size, each.transform.baseVal[0].matrix.f / size];
    const taken = [...svg.querySelectorAll("[data-stop]:has(rect)")].filter(isShown).map(placeOf);
    for (const marker of [...svg.querySelectorAll(".marker:has(text)")].filter(isShown)) {
      const [x, y] = placeOf(marker);
      const room = 2 * marker.querySelector("circle").r.baseVal.value + 1;
      let [across, down] = [0, 0];
      for (let turn = 1; taken.some(([a, b]) => Math.hypot(a - x - across, b - y - down) < room); turn++) {
        [across, down] = [Math.cos(2.4 * turn), Math.sin(2.4 * turn)].map((part) => 4 * Math.sqrt(turn) * part);
      }
      taken.push([x + across, y + down]);
      marker.style.cssText = `--x:${across}px;--y:${down}px`;
      marker.firstChild.setAttribute("x2", -across);
      marker.firstChild.setAttribute("y2", -down);
    }
    // A name is shown only where it covers no marker and no other name.
    const boxes = [...svg.querySelectorAll(".marker circle, rect")].filter(isShown).map((each) => each.getBoundingClientRect());
    for (const name of [...svg.querySelectorAll(".name")].filter(isShown)) {
      const box = name.getBoundingClientRect();
      const covers = (other) => box.left + 2 < other.right && other.left < box.right - 2 && box.top + 3 < other.bottom && other.top < box.bottom - 3;
      name.style.visibility = boxes.some(covers) ? "hidden" : "";
      if (!name.style.visibility) boxes.push(box);
    }
  };
  const frame = () => {
    const boxes = all("[data-route]:has(.way)", svg).filter(isShown).map((each) => each.getBBox());
    spreadAt = Infinity;
    note.hidden = true;
    if (!svg.querySelector(HIDDEN) || !boxes.length) return show(...home);
    const detail = svg.firstElementChild.transform.baseVal[0].matrix.a;
    const [left, top] = ["x", "y"].map((side) => detail * Math.min(...boxes.map((box) => box[side])));
    const right = detail * Math.max(...boxes.map((box) => box.x + box.width));
    const bottom = detail * Math.max(...boxes.map((box) => box.y + box.height));
    const share = Math.min(1, 1.25 * Math.max((right - left) / home[2], (bottom - top) / home[3], 0.02));
    show((left + right - home[2] * share) / 2, (top + bottom - home[3] * share) / 2, home[2] * share, home[3] * share);
  };
  const onMap = (x, y) => new DOMPoint(x, y).matrixTransform(svg.getScreenCTM().inverse());
  const zoom = (factor, at = { x: view.x + view.width / 2, y: view.y + view.height / 2 }) => {
    const share = Math.min(Math.max(view.width / factor, home[2] / 64), home[2] * 4) / view.width;
    show(at.x + (view.x - at.x) * share, at.y + (view.y - at.y) * share, view.width * share, view.height * share);
  };
  const pick = (target) => {
    const stop = target.closest("[data-stop]")?.dataset.stop;
    // A stop may have several visits, and the one that was picked is on the target's own route.
    const own = target.closest("[data-of]")?.dataset.of ?? target.closest("[data-route]")?.dataset.route;
    const markers = all(`[data-stop="${stop}"]`, svg).filter(isShown);
    const marker = markers.find((each) => each.closest("[data-route]")?.dataset.route === own) ?? markers[0];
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
    const [width, height] = [view.width, view.height].map((side) => side * Math.min(1, home[2] / 2 / view.width));
    show(x - width / 2, y - height / 2, width, height);
    if (!matchMedia("(max-width: 600px)").matches) svg.scrollIntoView({ block: "center", behavior: "smooth" });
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
    }
    if (other || event.pointerType !== "touch") { // one finger scrolls the page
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
    if (factor !== undefined) Number(factor) ? zoom(Number(factor)) : frame();
    else if (svg.contains(target) ? dragged < 6 : target.closest("[data-stop]") && !target.closest("a, .fact") && getSelection().isCollapsed) pick(target);
  });
  addEventListener("beforeprint", () => show(...home));
  addEventListener("resize", () => zoom(1));
  addEventListener("daychange", frame);
  show(...home);
}
// The address tells the day and the person. Without it, a phone opens on today, or else on the next working day.
const address = new URLSearchParams(location.hash.slice(1));
const named = buttons.find((each) => address.has("day") && (each.dataset.date || each.dataset.choose) === address.get("day"));
if (person) person.value = [...person.options].find((each) => each.textContent === address.get("person"))?.value ?? "";
const hasWork = (button) => document.querySelector(`.day[data-day="${button.dataset.choose}"] .route${person?.value ? `[data-owner="${person.value}"]` : ""}`);
const today =
  buttons.find((each) => each.dataset.date >= present()[0] && hasWork(each) && Number(each.dataset.choose) >= Number(each.parentNode.dataset.since)) ??
  buttons.find((each) => Number(each.dataset.choose) >= Number(each.parentNode.dataset.since));
// More than a week at once would be too long a page for any screen.
const opensOnOneDay = matchMedia("(max-width: 600px)").matches || buttons.length > 8;
choose((named ?? (opensOnOneDay ? (today ?? buttons[0]) : undefined))?.dataset.choose ?? "");
