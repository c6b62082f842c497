#let report = json(bytes(sys.inputs.report))
#let grey = rgb("#55616d")
#let tones = (
  good: ("#1b7a43", "#e8f5ed"), doubtful: ("#b36b00", "#fff5e0"), bad: ("#b3261e", "#fdecea"), plain: ("#3a5f8a", "#edf2f8"),
)
#let toned(tone, body) = block(
  width: 100%, inset: 9pt, fill: rgb(tones.at(tone).at(1)), stroke: (left: 4pt + rgb(tones.at(tone).at(0))), body,
)

#set document(title: report.title)
// As wide as A4 and as tall as US Letter, so that it prints whole on either.
#set page(width: 210mm, height: 11in, margin: (x: 18mm, y: 18mm), footer: context text(7pt, grey)[
  #report.subtitle #h(1fr) #counter(page).display("1 / 1", both: true)
])
#set text(font: "DejaVu Sans", size: 8.5pt, fill: rgb("#1d2630"), ligatures: false)
#show heading: it => block(
  width: 100%, above: 16pt, below: 8pt, inset: (bottom: 4pt), stroke: (bottom: 0.5pt + rgb("#c8d0d8")), sticky: true,
  text(11pt, it.body),
)

#block(below: 8pt, text(17pt, weight: "bold", report.title))
#text(grey, report.subtitle)

#for item in report.blocks {
  if item.kind == "Verdict" {
    toned(item.tone)[#text(12pt, weight: "bold", item.word) \ #text(9.5pt, item.sentence)]
  } else if item.kind == "Heading" {
    heading(item.text)
  } else if item.kind == "Paragraph" {
    block(par(item.text))
  } else if item.kind == "Bullets" {
    let items = list(spacing: 7pt, ..item.items)
    if item.warning { toned("doubtful")[*Warnings* #items] } else { items }
  } else if item.kind == "Table" {
    let headed = item.header.len() > 0
    block(breakable: item.rows.len() > 12, text(7.5pt, table(
      columns: item.numeric.len(),
      inset: (x: 4.5pt, y: 3.5pt),
      stroke: (_, _) => (bottom: 0.4pt + rgb("#e1e6ea")),
      fill: (_, row) => if headed and row == 0 { rgb("#f0f3f6") },
      align: (column, row) => (if headed and row == 0 { bottom } else { top }) + if item.numeric.at(column) { right } else { left },
      ..if headed { (table.header(..item.header.map(strong)),) },
      ..item.rows.flatten(),
    )))
  } else if item.kind == "Picture" {
    block(breakable: false, image(item.content, width: 100%, alt: item.caption) + text(7.5pt, grey, item.caption))
  }
}
