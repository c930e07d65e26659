@tool
class_name NoiseloomTexture
extends ImageTexture
## A texture that is baked from a graph, and again whenever that changes. A scene stores the graph, and not the picture.

@export var graph: NoiseloomGraph:
	set(value):
		if graph:
			graph.changed.disconnect(_bake_soon)
		graph = value
		if graph:
			graph.changed.connect(_bake_soon)
		_bake_soon()
## The output to bake, or the first one if this is empty.
@export var output := "":
	set(value):
		output = value
		_bake_soon()
@export var size := Vector2i(512, 512):
	set(value):
		size = value
		_bake_soon()

var _is_due := false


## Bakes the picture now. Otherwise that happens at the end of the frame in which something has changed.
func bake() -> void:
	_is_due = false
	var image: Image = graph.bake_image(output, size) if graph else null
	if image:
		image.generate_mipmaps()
		set_image(image)


func _bake_soon() -> void:
	_is_due = true
	_bake_if_due.call_deferred()


func _bake_if_due() -> void:
	if _is_due:
		bake()


func _validate_property(property: Dictionary) -> void:
	if property.name == "image":
		property.usage &= ~PROPERTY_USAGE_STORAGE
