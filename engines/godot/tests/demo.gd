extends SceneTree
## Runs the demo until its chunks are made, checks their collision, and saves a picture at the path that is its argument.


func _initialize() -> void:
	await check()
	quit()


func check() -> void:
	var terrain: Node3D = load("res://terrain.tscn").instantiate()
	root.add_child(terrain)
	while terrain._chunks.size() < 81:
		await process_frame
	await physics_frame
	var ray := PhysicsRayQueryParameters3D.create(Vector3(125, 999, -375), Vector3(125, -999, -375))
	var ground: Vector3 = terrain.get_world_3d().direct_space_state.intersect_ray(ray).position
	assert(absf(ground.y - 330 * terrain._heights.sample(Vector3(0.125, -0.375, 0))) <= 0.16)
	await RenderingServer.frame_post_draw
	assert(root.get_texture().get_image().save_png(OS.get_cmdline_user_args()[0]) == OK)
	print("The demo runs.")
