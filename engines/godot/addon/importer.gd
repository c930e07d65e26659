@tool
extends EditorImportPlugin
## Imports a graph file as a NoiseloomGraph.


func _get_importer_name() -> String:
	return "noiseloom.graph"


func _get_visible_name() -> String:
	return "Noiseloom graph"


func _get_recognized_extensions() -> PackedStringArray:
	return ["ron"]


func _get_save_extension() -> String:
	return "res"


func _get_resource_type() -> String:
	return "NoiseloomGraph"


func _get_import_options(_path: String, _preset: int) -> Array[Dictionary]:
	return []


func _import(source: String, save_path: String, _options: Dictionary, _variants: Array[String], _made: Array[String]) -> Error:
	var graph := NoiseloomGraph.new()
	var file := "%s.%s" % [save_path, _get_save_extension()]
	if graph.load_file(source):
		return ResourceSaver.save(graph, file)
	# The error is in the log. A failed import would also take the last good graph out of every scene.
	return OK if FileAccess.file_exists(file) else ERR_PARSE_ERROR
