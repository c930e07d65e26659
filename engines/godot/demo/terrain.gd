extends Node3D
## An endless terrain with collision and trees, made on worker threads. The arrow keys steer and set the speed.

## The side of a chunk, in position units.
const SIDE := 0.25
## The chunks that are kept in each direction from the camera.
const REACH := 4

@export var graph: NoiseloomGraph

var _chunks: Dictionary[Vector2i, Node3D] = {}
var _tasks: Dictionary[Vector2i, int] = {}
var _ground := StandardMaterial3D.new()
var _tree := CylinderMesh.new()

@onready var _camera: Camera3D = $Camera
@onready var _world := graph.get_world()
@onready var _mesher := graph.create_mesher("height", "color")
@onready var _heights := graph.create_sampler("height")
@onready var _woods := graph.create_sampler("trees")


func _ready() -> void:
	_ground.vertex_color_use_as_albedo = true
	_ground.vertex_color_is_srgb = true
	_tree.top_radius = 0.0
	_tree.bottom_radius = 2.6
	_tree.height = 11.0
	_tree.radial_segments = 7
	_tree.rings = 0
	var needles := StandardMaterial3D.new()
	needles.albedo_color = Color("#27492b")
	_tree.material = needles
	_camera.position.y = _heights.sample(Vector3.ZERO) * _world.y + 70.0


func _physics_process(delta: float) -> void:
	_camera.rotate_y(Input.get_axis("ui_right", "ui_left") * delta)
	_camera.position -= _camera.basis.z * (20.0 + 80.0 * Input.get_axis("ui_down", "ui_up")) * delta
	var ray := PhysicsRayQueryParameters3D.create(_camera.position + Vector3.UP * 500.0, _camera.position + Vector3.DOWN * 500.0)
	var hit := get_world_3d().direct_space_state.intersect_ray(ray)
	if hit:
		_camera.position.y = lerpf(_camera.position.y, hit.position.y + 70.0, delta)


func _process(_delta: float) -> void:
	var home := Vector2i((Vector2(_camera.position.x, _camera.position.z) / (SIDE * _world.x)).floor())
	var near := Rect2i(home, Vector2i.ONE).grow(REACH)
	for key: Vector2i in _chunks.keys():
		if not near.has_point(key):
			_chunks[key].queue_free()
			_chunks.erase(key)
	for y in range(near.position.y, near.end.y):
		for x in range(near.position.x, near.end.x):
			var key := Vector2i(x, y)
			if not _chunks.has(key) and not _tasks.has(key):
				_tasks[key] = WorkerThreadPool.add_task(_make.bind(key))


func _exit_tree() -> void:
	for task: int in _tasks.values():
		WorkerThreadPool.wait_for_task_completion(task)


## Runs on a worker thread. Each chunk has its own origin, so it is as detailed far out as near the start.
func _make(key: Vector2i) -> void:
	var mesh := _mesher.with_origin(key.x * SIDE, key.y * SIDE, 0).heights(Vector2i(65, 65), Vector2.ZERO, SIDE / 64, 0.15)
	var heights := _heights.with_origin(key.x * SIDE, key.y * SIDE, 0)
	var points := _woods.with_origin(key.x * SIDE, key.y * SIDE, 0).scatter(Rect2(0, 0, SIDE, SIDE), 0.007)
	var trees: Array[Transform3D] = []
	for index: int in points.ids.size():
		var at: Vector2 = points.positions[index]
		var growth := 0.6 + posmod(points.ids[index], 100) / 140.0
		var height: float = heights.sample(Vector3(at.x, at.y, 0)) * _world.y + 5.0 * growth
		trees.append(Transform3D(Basis.from_scale(Vector3.ONE * growth), Vector3(at.x * _world.x, height, at.y * _world.x)))
	_add.call_deferred(key, mesh, trees)


func _add(key: Vector2i, mesh: ArrayMesh, trees: Array[Transform3D]) -> void:
	WorkerThreadPool.wait_for_task_completion(_tasks[key])
	_tasks.erase(key)
	var chunk := MeshInstance3D.new()
	chunk.mesh = mesh
	chunk.material_override = _ground
	chunk.position = Vector3(key.x, 0, key.y) * SIDE * _world.x
	chunk.create_trimesh_collision()
	var wood := MultiMeshInstance3D.new()
	wood.multimesh = MultiMesh.new()
	wood.multimesh.transform_format = MultiMesh.TRANSFORM_3D
	wood.multimesh.mesh = _tree
	wood.multimesh.instance_count = trees.size()
	for index in trees.size():
		wood.multimesh.set_instance_transform(index, trees[index])
	chunk.add_child(wood)
	add_child(chunk)
	_chunks[key] = chunk
