// Labels of any size, in the middle of their sheet. On a roll, the sheet is one label.
#import "style.typ": *
#let data = json(bytes(sys.inputs.data))
#let sheet = data.sheet
#let (width, height, gap) = (sheet.width_mm * 1mm, sheet.height_mm * 1mm, sheet.gap_mm * 1mm)
#set page(width: sheet.paper.width_mm * 1mm, height: sheet.paper.height_mm * 1mm, margin: 0mm)
#set text(font: fonts)
#set par(leading: 0.45em, spacing: 0.6em)

#let inset = calc.min(2.5mm, height / 12)
#let is-upright = height > 0.8 * width
#let code = if is-upright { calc.min(0.45 * height, width - 2 * inset) } else { calc.min(height - 2 * inset, 0.38 * width) }

// The largest letters that leave every line whole on the label.
#let words(label) = layout(room => {
  let number = measure(text(size: 10pt, bold(label.number))).width
  let at(size) = {
    par(text(size: calc.min(1.6 * size, 9.8pt * (room.width / number)), bold(label.number)))
    for line in label.lines { par(text(size: size, line)) }
  }
  let size = calc.min(room.width / 12, 13pt)
  while size > 2.5pt and measure(at(size), width: room.width).height > room.height { size *= 0.92 }
  at(size)
})

#let sticker(label) = block(width: width, height: height, inset: inset, clip: true, {
  let parts = (picture(label.qr, width: code), words(label))
  if is-upright {
    grid(columns: 100%, rows: (code, 1fr), row-gutter: 1.5mm, align: center + horizon, ..parts)
  } else {
    grid(columns: (code, 1fr), rows: 100%, column-gutter: 1.5mm, align: left + horizon, ..parts)
  }
})

#for labels in data.labels.chunks(sheet.across * sheet.down) {
  page(place(center + horizon, grid(
    columns: (width,) * sheet.across, rows: (height,) * sheet.down, column-gutter: gap, ..labels.map(sticker),
  )))
}
