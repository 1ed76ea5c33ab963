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

#let draw = (
  heading: it => heading(level: it.level, it.text),
  page: it => pagebreak(weak: true),
  paragraph: it => par(text(size: 10pt, it.text)),
  note: it => par(text(size: 8pt, fill: muted, it.text)),
  warning: it => block(width: 100%, inset: 7pt, fill: rgb("#fdf3e1"), stroke: (left: 2.5pt + rgb("#c77700")), it.text),
  bullets: it => list(spacing: 0.8em, ..it.items),
  figures: it => grid(
    columns: (1fr,) * calc.min(it.figures.len(), 4),
    gutter: 6pt,
    inset: 8pt,
    fill: rgb("#eef3f8"),
    ..it.figures.map(tile),
  ),
  picture: it => block(breakable: false, above: 1.5em, {
    heading(level: 2, it.title)
    image(it.file, width: 100%, alt: it.title)
    text(size: 8pt, fill: muted, it.caption)
  }),
  table: it => block(breakable: it.rows.len() > 14, above: 1.5em, {
    heading(level: 2, it.title)
    set text(size: if it.headings.len() > 7 { 7.3pt } else { 8pt })
    table(
      columns: range(it.headings.len()).map(column => if it.widest in (column, -1) { 1fr } else { auto }),
      align: it.numeric.map(numeric => if numeric { right } else { left }),
      stroke: (_, row) => (bottom: if row == 0 { 0.8pt + ink } else { 0.4pt + rule }),
      inset: (x: 4pt, y: 4pt),
      table.header(..it.headings.map(words => table.cell(strong(words.split("\n").first().split("\u{2028}").join(linebreak())) + text(fill: muted, words.split("\n").slice(1).map(unit => linebreak() + unit).join())))),
      ..it.rows.flatten(),
    )
    text(size: 8pt, fill: muted, it.caption)
  }),
)

#text(size: 19pt, weight: "bold", report.title)
#v(-1.2em)
#text(fill: muted, report.subtitle)

#for item in report.blocks { draw.at(item.kind)(item) }
