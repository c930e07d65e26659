extends SceneTree
## Compares the add-on with the command line's files, after the lines of the manual. Its argument is the value that the file gives `rise`.


func _initialize() -> void:
	await check()
	quit()


func numbers(file: String) -> PackedFloat32Array:
	return FileAccess.get_file_as_bytes(file).to_float32_array()


func check() -> void:
	var plane: NoiseloomGraph = load("res://plane.ron")
	var rise := float(OS.get_cmdline_user_args()[0])
	assert(plane.create_sampler("out").sample(Vector3(2, 0, 0)) == 2 * rise and plane.get("params/rise") == rise)
	assert(plane.get_property_list().any(func(it: Dictionary) -> bool: return it.name == "params/rise" and it.hint == PROPERTY_HINT_RANGE))

	var island := NoiseloomGraph.new()
	island.original = load("res://island.ron")
	island.set("seed", 7.0)
	for wrong: Variant in ["lots", Color.RED, NAN]:
		island.set("params/ruggedness", wrong)
		island.set("seed", wrong)
	assert(island.changes == {"seed": 7})
	island.set("params/ruggedness", 0.6)
	assert(ResourceSaver.save(island, "res://variation.tres") == OK)
	island = ResourceLoader.load("res://variation.tres", "", ResourceLoader.CACHE_MODE_IGNORE)
	var heights := island.create_sampler("height")
	assert(heights.grid(Vector3i(33, 33, 1), Vector3.ZERO, 1.0 / 32) == numbers("res://expected/heights.r32"))

	var rows := FileAccess.get_file_as_string("res://expected/trees.csv").strip_edges().split("\n").slice(1)
	var trees: PackedVector2Array = heights.scatter(Rect2(0, 0, 1, 1), 0.05).positions
	assert(trees.size() == rows.size() and trees[-1].is_equal_approx(Vector2(rows[-1].split_floats(",")[0], rows[-1].split_floats(",")[1])))

	var state := GLTFState.new()
	assert(GLTFDocument.new().append_from_file("res://expected/land.glb", state) == OK)
	var expected := state.meshes[0].mesh.get_surface_arrays(0)
	var found := island.create_mesher("height", "color").heights(Vector2i(33, 33), Vector2.ZERO, 1.0 / 32, 0.01).surface_get_arrays(0)
	assert(found[Mesh.ARRAY_VERTEX] == expected[Mesh.ARRAY_VERTEX] and found[Mesh.ARRAY_INDEX] == expected[Mesh.ARRAY_INDEX])

	var material := NoiseloomMaterial.new()
	material.graph = island
	material.size = Vector2i(32, 32)
	var texture := NoiseloomTexture.new()
	texture.graph = island
	texture.size = Vector2i(32, 32)
	await process_frame
	var baked := Image.load_from_file(ProjectSettings.globalize_path("res://expected/island_albedo.png")).get_data()
	for picture: Texture2D in [material.albedo_texture, texture]:
		assert(picture.get_image().get_data().slice(0, baked.size()) == baked)
	island.seed = 8
	await process_frame
	await process_frame
	assert(material.normal_enabled and material.albedo_texture.get_image().get_data().slice(0, baked.size()) != baked)
	for resource: Resource in [material, texture]:
		assert(ResourceSaver.save(resource, "res://small.tres") == OK and FileAccess.get_file_as_bytes("res://small.tres").size() < 2000)
	print("The values are right.")
