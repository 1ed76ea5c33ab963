// Lays out the blocks that report.py makes. They arrive as JSON strings, which Typst never reads as markup.
#let report = json("report.json")
#let (ink, muted, rule, accent) = report.colors.map(rgb)

#set document(title: report.title)
#set text(font: report.fonts, size: 9pt, fill: ink)
#set par(leading: 0.62em, spacing: 1.2em)
#set page(
  paper: report.paper,
  margin: (x: 17mm, top: 17mm, bottom: 20mm),
  footer: context text(size: 7.5pt, fill: muted, grid(
    columns: (1fr, auto),
    gutter: 1em,
    report.footer, counter(page).display("1 / 1", both: true),
  )),
)
#show heading.where(level: 1): set text(size: 15pt, fill: accent)
#show heading.where(level: 2): set text(size: 10.5pt)
#show heading: set block(above: 1.5em, below: 0.8em)

#let tile(figure) = (
  text(size: 7.5pt, fill: muted, figure.label),
  text(size: if figure.value.len() > 12 { 10.5pt } else { 13pt }, weight: "bold", figure.value),
  text(size: 7.5pt, fill: muted, figure.unit),
).join(linebreak())

#let column-heading(words) = {
  let (name, ..unit) = words.split("\n")
  strong(name.split("\u{2028}").join(linebreak())) + text(fill: muted, unit.map(line => linebreak() + line).join())
}

// Spare room is shared evenly. With too little, the widest columns wrap.
#let column-widths(rows, indents, room) = {
  let widest(at) = calc.max(..rows.map(row => measure(row.at(at)).width))
  let wanted = indents.enumerate().map(((at, indent)) => indent + widest(at) + 4.5pt)
  let spare = room - wanted.sum()
  if spare >= 0pt { return wanted.map(width => width + spare / wanted.len()) }
  let (unused, cap) = (room, 0pt)
  for (settled, width) in wanted.sorted().enumerate() {
    cap = unused / (wanted.len() - settled)
    if width > cap { break }
    unused -= width
  }
  wanted.map(width => calc.min(width, cap))
}

#let caution = block.with(width: 100%, breakable: false, inset: 7pt, fill: rgb("#fdf3e1"), stroke: (left: 2.5pt + rgb("#c77700")))

#let draw = (
  heading: it => heading(level: it.level, it.text),
  page: it => pagebreak(weak: true),
  paragraph: it => block(sticky: it.sticky, par(text(size: 10pt, it.text))),
  note: it => par(text(size: 8pt, fill: muted, it.text)),
  warning: it => caution(it.text),
  warnings: it => caution(list(spacing: 0.8em, ..it.items)),
  bullets: it => list(spacing: 0.8em, ..it.items),
  figures: it => block(sticky: true, grid(
    columns: (1fr,) * calc.min(it.figures.len(), 4),
    gutter: 6pt,
    inset: 8pt,
    fill: rgb("#eef3f8"),
    ..it.figures.map(tile),
  )),
  picture: it => block(breakable: false, above: 1.5em, {
    heading(level: 2, it.title)
    image(it.file, width: 100%, alt: it.title)
    text(size: 8pt, fill: muted, it.caption)
  }),
  table: it => block(breakable: it.rows.len() > 14, above: 1.5em, {
    heading(level: 2, it.title)
    set text(size: if it.headings.len() > 7 { 7.3pt } else { 8pt })
    let headings = it.headings.map(column-heading)
    // Text that follows a number must not crowd it.
    let indents = it.numeric.enumerate().map(((at, numeric)) => if numeric or at == 0 { 4pt } else { 10pt })
    layout(room => table(
      columns: column-widths((headings, ..it.rows), indents, room.width),
      align: it.numeric.map(numeric => if numeric { right } else { left }),
      stroke: (_, row) => (bottom: if row == 0 { 0.8pt + ink } else { 0.4pt + rule }),
      inset: (column, _) => (left: indents.at(column), rest: 4pt),
      table.header(..headings),
      ..it.rows.flatten(),
    ))
    if it.caption != "" { block(above: 0.8em, text(size: 8pt, fill: muted, it.caption)) }
  }),
  sheet: it => block(breakable: false, above: 1.6em, {
    heading(level: 2, it.title)
    grid(
      columns: (54%, 1fr),
      gutter: 12pt,
      image(it.file, width: 100%, alt: it.title),
      text(size: 8pt, table(
        columns: (1fr, 1.1fr),
        stroke: (_, _) => (bottom: 0.4pt + rule),
        inset: (x: 2pt, y: 4pt),
        ..it.facts.map(((name, value)) => (text(fill: muted, name), value)).flatten(),
      )),
    )
  }),
  // A line never breaks inside a flag.
  command: it => block(breakable: false, above: 0.8em, {
    text(size: 8pt, fill: muted, it.caption)
    linebreak()
    text(font: ("DejaVu Sans Mono", ..report.fonts), size: 7.5pt, it.text.split(" ").map(box).join(" "))
  }),
)

#text(size: 19pt, weight: "bold", report.title)
#v(-1.2em)
#text(fill: muted, report.subtitle)

#for item in report.blocks { draw.at(item.kind)(item) }
