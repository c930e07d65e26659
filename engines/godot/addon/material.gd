@tool
class_name NoiseloomMaterial
extends ORMMaterial3D
## A material whose maps are baked from a graph, and again whenever that changes. A scene stores the graph, and not the maps.

const _SLOTS := {
	"albedo": TEXTURE_ALBEDO, "normal": TEXTURE_NORMAL, "orm": TEXTURE_ORM, "height": TEXTURE_HEIGHTMAP, "emission": TEXTURE_EMISSION,
}

@export var graph: NoiseloomGraph:
	set(value):
		if graph:
			graph.changed.disconnect(_bake_soon)
		graph = value
		if graph:
			graph.changed.connect(_bake_soon)
		_bake_soon()
## The size of each map, in texels.
@export var size := Vector2i(512, 512):
	set(value):
		size = value
		_bake_soon()

var _is_due := false


## Bakes the maps now. Otherwise that happens at the end of the frame in which something has changed.
func bake() -> void:
	_is_due = false
	var maps: Dictionary = graph.bake_maps(size) if graph else {}
	if graph and maps.is_empty():
		return
	if not maps.has("orm"):
		maps["orm"] = Image.create_from_data(1, 1, false, Image.FORMAT_RGB8, [255, 204, 0])
	for map: String in _SLOTS:
		var image: Image = maps.get(map)
		if image:
			image.generate_mipmaps(map == "normal")
		set_texture(_SLOTS[map], ImageTexture.create_from_image(image) if image else null)
	ao_enabled = true
	normal_enabled = maps.has("normal")
	emission_enabled = maps.has("emission")


func _bake_soon() -> void:
	_is_due = true
	_bake_if_due.call_deferred()


func _bake_if_due() -> void:
	if _is_due:
		bake()


func _validate_property(property: Dictionary) -> void:
	if property.name in ["albedo_texture", "normal_texture", "orm_texture", "heightmap_texture", "emission_texture"]:
		property.usage &= ~PROPERTY_USAGE_STORAGE
