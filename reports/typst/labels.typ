// 21 to an A4 sheet, each 63.5 by 38.1 mm.
#import "style.typ": *
#set page(paper: "a4", margin: (x: 7.2mm, top: 15.1mm, bottom: 14mm))
#set text(font: fonts, size: 8pt)
#set par(leading: 0.45em, spacing: 0.7em)
#grid(
  columns: (63.5mm,) * 3, rows: 38.1mm, column-gutter: 2.5mm,
  ..json(bytes(sys.inputs.data)).map(label => block(width: 100%, height: 100%, inset: 2.5mm, clip: true, grid(
    columns: (24mm, 1fr), rows: 100%, column-gutter: 1.5mm, align: horizon,
    picture(label.qr, width: 24mm),
    { par(text(size: 13pt, bold(label.number))); for line in label.lines { par(line) } },
  ))),
)
