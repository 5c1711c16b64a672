#set page(width: 24cm, height: auto, margin: 4mm, fill: white)
#image(bytes(json(bytes(sys.inputs.data))), format: "svg", width: 100%)
