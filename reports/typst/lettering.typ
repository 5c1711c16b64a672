// One line of a chart's text, with a margin of one em and its baseline two ems from the top.
#import "style.typ": fonts
#let data = json(bytes(sys.inputs.data))
#set page(width: auto, height: 30pt, margin: 10pt, fill: none)
#text(font: fonts, size: 10pt, weight: data.weight, top-edge: 10pt, bottom-edge: 0pt, data.text)
