// Tables that sort by any column, and whose rows lead to a place.

const PAGE_ROWS = 50; // more at once would slow a large report's opening

/**
 * Fill `holder` with a table of `rows`. A column has a `title` and a `value(row)` to sort by, and may have a
 * `cell(row)` to show and be `numeric`. `chosen(row)` is called on a click or Enter.
 * `sorted` is the index of the column by which the rows already descend.
 */
function sortableTable(holder, columns, rows, chosen, sorted = -1) {
  const body = element("tbody");
  const more = element("button", { className: "button more", onclick: () => extend() });
  let order = rows;
  let current = null;

  function line(row) {
    const cells = columns.map(({ cell, value, numeric }) =>
      element("td", { className: numeric ? "number" : "" }, (cell ?? value)(row)),
    );
    const made = element("tr", { tabIndex: -1, ariaCurrent: String(row === current) }, ...cells);
    made.onclick = () => {
      current = row;
      for (const other of body.rows) other.ariaCurrent = String(other === made);
      chosen(row);
    };
    // The table is one stop of the Tab key, and the arrows move within it.
    made.onfocus = () => {
      for (const other of body.rows) other.tabIndex = other === made ? 0 : -1;
    };
    made.onkeydown = (event) => {
      if (event.key === "Enter" || event.key === " ") made.click();
      else if (event.key === "ArrowDown") made.nextElementSibling?.focus();
      else if (event.key === "ArrowUp") made.previousElementSibling?.focus();
      else return;
      event.preventDefault();
    };
    return made;
  }

  function extend() {
    const shown = body.rows.length;
    body.append(...order.slice(shown, shown + PAGE_ROWS).map(line));
    if (!shown && order.length) body.rows[0].tabIndex = 0;
    more.hidden = body.rows.length === order.length;
    more.textContent = `${body.rows.length} of ${order.length.toLocaleString("en")} shown. Show more`;
  }

  function sort({ value, numeric }, head) {
    const descending = head.ariaSort ? head.ariaSort === "ascending" : numeric;
    for (const other of heads) other.ariaSort = null;
    head.ariaSort = descending ? "descending" : "ascending";
    const compare = numeric ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
    order = [...rows].sort((a, b) => (descending ? -1 : 1) * compare(value(a), value(b)));
    body.replaceChildren();
    extend();
  }

  const heads = columns.map((column, index) => {
    const head = element("th", { scope: "col", className: column.numeric ? "number" : "" });
    head.ariaSort = index === sorted ? "descending" : null;
    head.append(element("button", { onclick: () => sort(column, head) }, column.title));
    return head;
  });
  extend();
  holder.replaceChildren(element("table", {}, element("thead", {}, element("tr", {}, ...heads)), body), more);
}
