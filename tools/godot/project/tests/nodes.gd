extends SceneTree
## The nodes, the bake and bad input. Each method whose name starts with `test_` gets a new scene.

var scene: Node
var checks := 0
var failures := 0


func _initialize() -> void:
	await process_frame
	for method in get_method_list():
		if method.name.begins_with("test_"):
			scene = Node.new()
			root.add_child(scene)
			await call(method.name)
			scene.free()
	print("%d checks, %d failed" % [checks, failures])
	quit(failures)


func check(holds: bool, what: String) -> void:
	checks += 1
	if not holds:
		failures += 1
		print("FAILED: ", what)


func add(parent: Node, node: Node, properties := {}) -> Node:
	for key in properties:
		node.set(key, properties[key])
	parent.add_child(node)
	return node


func box(x0: float, y0: float, x1: float, y1: float) -> PackedVector2Array:
	return [Vector2(x0, y0), Vector2(x1, y0), Vector2(x1, y1), Vector2(x0, y1)]


func run(world: LockstrideSimulation, ticks: int) -> void:
	for tick in ticks:
		world.step()


## 20 m by 4 m, at 10 pixels to the metre. It has not started.
func corridor() -> LockstrideWorld2D:
	var settings := {
		"autostart": false, "pixels_per_metre": 10, "bake_bounds": Rect2(0, 0, 200, 40)
	}
	var world := add(scene, LockstrideWorld2D.new(), settings)
	world.bake()
	return world


## A plain tile, and one whose left half blocks.
func tile_set() -> TileSet:
	var tiles := TileSet.new()
	var atlas := TileSetAtlasSource.new()
	atlas.texture = ImageTexture.create_from_image(Image.create(32, 16, false, Image.FORMAT_RGB8))
	tiles.add_physics_layer()
	tiles.add_source(atlas)
	atlas.create_tile(Vector2i(0, 0))
	atlas.create_tile(Vector2i(1, 0))
	atlas.get_tile_data(Vector2i(1, 0), 0).add_collision_polygon(0)
	atlas.get_tile_data(Vector2i(1, 0), 0).set_collision_polygon_points(0, 0, box(-8, -8, 0, 8))
	return tiles


func walkable(world: LockstrideSimulation, points: Array) -> Array:
	return points.map(func(point): return world.is_walkable(point))


func test_an_agent_waits_at_a_door_and_then_enters_its_zone() -> void:
	var world := corridor()
	var door := {"position": Vector2(100, 0), "end": Vector2(0, 40), "open": false}
	var gate := add(world, LockstrideDoor2D.new(), door)
	var agent := add(world, LockstrideAgent2D.new(), {"position": Vector2(10, 20)})
	var area := {"name": "Camp", "position": Vector2(180, 0), "polygon": box(0, 0, 20, 40)}
	var heard := []
	add(world, LockstrideZone2D.new(), area).agent_entered.connect(heard.append)
	for event in ["spawned", "unreachable", "arrived"]:
		agent.connect(event, heard.append.bind(event))
	agent.move_to("Camp")
	world.start()
	run(world, 300)
	check(heard == ["spawned", "unreachable"], "it is cut off: %s" % [heard])
	check(world.get_agent_wait_reason(agent.agent) == "door", "it names the door")
	gate.open = true
	run(world, 300)
	await process_frame
	await process_frame
	check(0 in heard and "arrived" in heard, "it arrives: %s" % [heard])
	check(agent.position.x > 180, "the node follows")


func test_nodes_that_come_and_go_in_mid_game_are_commands() -> void:
	var world := corridor()
	world.start()
	var rock := add(world, LockstrideObstacle2D.new(), {"polygon": box(90, -5, 110, 45)})
	var jump := {"position": Vector2(80, 20), "end": Vector2(40, 0), "time": 0.5}
	var heard := []
	add(world, LockstrideLink2D.new(), jump).agent_left.connect(heard.append)
	var giant := LockstrideProfile.new()
	giant.profile_name = "giant"
	giant.radius = 0.6
	giant.speed = 5.0
	giant.blocked_terrain = ["deep water"]
	var agent := add(world, LockstrideAgent2D.new(), {"position": Vector2(9, 20), "profile": giant})
	add(world, LockstrideAgent2D.new(), {"position": Vector2(30, 9)}).free()
	agent.move_to(Vector2(190, 20))
	run(world, 200)
	check(world.get_agents() == PackedInt32Array([0]), "a node that went at once leaves no agent")
	check(world.get_agent_profile(0) == "giant", "its profile was added")
	check(heard == [0] and world.get_agent_position(0).x > 180, "it jumps the rock")
	check(not world.is_walkable(Vector2(100, 20)), "the rock blocks")
	rock.free()
	agent.free()
	world.step()
	check(world.is_walkable(Vector2(100, 20)) and not world.has_agent(0), "both are gone")


func test_tiles_shapes_and_regions_are_baked() -> void:
	var tiles := tile_set()
	var layer := add(scene, TileMapLayer.new(), {"tile_set": tiles, "position": Vector2(100, 0)})
	for x in 6:
		var flip := TileSetAtlasSource.TRANSFORM_FLIP_H if x == 3 else 0
		layer.set_cell(Vector2i(x, 0), 0, Vector2i(x % 2, 0), flip)
	var body := add(scene, StaticBody2D.new(), {"position": Vector2(20, 20)})
	add(body, CollisionShape2D.new(), {"shape": CircleShape2D.new()})
	var mesh := NavigationPolygon.new()
	mesh.agent_radius = 0.0
	mesh.vertices = box(0, 0, 50, 50)
	mesh.add_polygon([0, 1, 2, 3])
	add(scene, NavigationRegion2D.new(), {"navigation_polygon": mesh})
	var world := add(scene, LockstrideWorld2D.new(), {"autostart": false, "pixels_per_metre": 7})
	check(world.bake() == OK, "it bakes")
	ResourceSaver.save(world.map, "user://map.tres")
	world.map = ResourceLoader.load("user://map.tres", "", ResourceLoader.CACHE_MODE_IGNORE)
	world.start()
	var row := [108, 120, 128, 152, 160, 200].map(func(x): return Vector2(x, 8))
	check(walkable(world, row) == [true, false, true, true, false, false], "tiles and their flips")
	var points := [Vector2(20, 29), Vector2(20, 32), Vector2(60, 20)]
	check(walkable(world, points) == [false, true, false], "a circle in a region")
	check(
		world.cast_ray(Vector2(126, 8), Vector2(190, 8)).distance_to(Vector2(156, 8)) < 0.01,
		"joins"
	)


func test_isometric_and_hexagonal_tiles_leave_no_gaps() -> void:
	for shape in [[TileSet.TILE_SHAPE_ISOMETRIC, 0], [TileSet.TILE_SHAPE_HEXAGON, 0], [3, 1]]:
		var tiles := tile_set()
		tiles.tile_shape = shape[0]
		tiles.tile_offset_axis = shape[1]
		var layer := add(scene, TileMapLayer.new(), {"tile_set": tiles})
		for cell in 64:
			layer.set_cell(Vector2i(cell % 8, cell / 8), 0, Vector2i.ZERO)
		var world := add(scene, LockstrideWorld2D.new(), {"autostart": false})
		world.bake()
		world.start()
		var ends := [layer.map_to_local(Vector2i(1, 2)), layer.map_to_local(Vector2i(6, 5))]
		check(world.is_walkable(ends[0]) and world.cast_ray(ends[0], ends[1]) == null, str(shape))
		layer.free()


func test_a_flat_3d_level_has_its_walls_and_its_nodes() -> void:
	for part in [[Vector3(0, -0.5, 0), Vector3(40, 1, 40)], [Vector3(5, 1, 0), Vector3(2, 2, 2)]]:
		var shape := BoxShape3D.new()
		shape.size = part[1]
		var body := add(scene, StaticBody3D.new(), {"position": part[0]})
		add(body, CollisionShape3D.new(), {"shape": shape})
	var settings := {"autostart": false, "bake_bounds": Rect2(-9, -2, 18, 4), "debug_draw": 63}
	var world := add(scene, LockstrideWorld3D.new(), settings)
	add(world, LockstrideObstacle3D.new(), {"polygon": box(-1, -3, 1, 3)})
	add(world, LockstrideDoor3D.new(), {"position": Vector3(-4, 0, -2), "end": Vector3(0, 0, 4)})
	add(world, LockstrideLink3D.new(), {"position": Vector3(-2, 0, 0), "end": Vector3(4, 0, 0)})
	add(world, LockstrideZone3D.new(), {"name": "End", "polygon": box(8, -2, 9, 2)})
	var agent := add(world, LockstrideAgent3D.new(), {"position": Vector3(-8, 0, 0)})
	world.bake()
	world.start()
	agent.move_to("End")
	var points := [Vector3(5, 0, 0), Vector3(3, 0, 0), Vector3.ZERO]
	check(walkable(world, points) == [false, true, false], "the floor is no wall")
	run(world, 60)
	await process_frame
	await process_frame
	check(agent.basis.z.distance_to(Vector3.LEFT) < 0.1, "it faces along its -z")
	run(world, 500)
	check(world.get_agents_in_zone("End").size() == 1, "it gets there")
	check(world.get_node("LockstrideLines").mesh.get_surface_count() == 6, "six overlays")


func test_the_examples_map_is_that_of_its_level_and_has_a_way_under_the_bridge() -> void:
	var world: LockstrideWorld = add(scene, load("res://rts/main.tscn").instantiate()).get_node(
		"World"
	)
	var stored := world.map.data
	world.map = null
	check(world.bake() == OK and world.map.data == stored, "the map is up to date")
	var height := func(point): return roundi(point.y)
	var under: PackedVector3Array = world.find_path(Vector3(4.5, 0, -9), Vector3(4.5, 0, 9))
	var over: PackedVector3Array = world.find_path(Vector3(-20, 0, 0), Vector3(4.5, 2.5, 0))
	check(Array(under).map(height).max() == 0 and under[-1].z == 9, "under")
	check(over[-1].distance_to(Vector3(4.5, 2.5, 0)) < 0.2, "over")


func test_a_multimesh_has_the_interpolated_transforms() -> void:
	var world := corridor()
	world.start()
	world.spawn(Vector2(20, 20), 5)
	world.step()
	world.move(world.get_agents(), Vector2(190, 10))
	run(world, 40)
	var before: Vector2 = world.get_agent_position(3)
	world.advance(1.25 / 30)
	var pose: Transform2D = world.get_agent_transform(3)
	check(pose.origin.is_equal_approx(before.lerp(world.get_agent_position(3), 0.25)), "between")
	var multimesh := MultiMesh.new()
	multimesh.use_custom_data = true
	check(world.fill_multimesh(multimesh) == 5 and multimesh.visible_instance_count == 5, "count")
	var rows := [pose.x.x, pose.y.x, 0, pose.origin.x, pose.x.y, pose.y.y, 0, pose.origin.y, 3, 1]
	check(multimesh.buffer.slice(36, 46) == PackedFloat32Array(rows), "the buffer")


func test_the_manuals_crowd_is_drawn() -> void:
	var level := Node2D.new()
	var settings := {"name": "LockstrideWorld2D", "bake_bounds": Rect2(0, 0, 1152, 648)}
	var world := add(level, LockstrideWorld2D.new(), settings)
	var bodies := add(level, MultiMeshInstance2D.new(), {"name": "MultiMeshInstance2D"})
	world.bake()
	level.set_script(load("res://tests/first_crowd.gd"))
	scene.add_child(level)
	await world.stepped
	await process_frame
	check(bodies.multimesh.visible_instance_count == 300, "all of it")


func test_a_restored_world_goes_on_alike() -> void:
	var world := corridor()
	world.start()
	world.spawn(Vector2(20, 20), 9)
	world.step()
	var save := world.save()
	var hashes := []
	for attempt in 2:
		world.move(world.get_agents(), Vector2(190, 10))
		run(world, 50)
		hashes.append(world.get_hash())
		world.restore(save)
	check(hashes[0] == hashes[1] and hashes[0] != world.get_hash(), "the hashes")


func test_bad_input_is_named_and_changes_nothing() -> void:
	var world := corridor()
	var control := corridor()
	check(world.step() != OK and "not started" in world.get_last_error(), "too early")
	world.start()
	control.start()
	var mistakes := {
		"is not a Vector2": world.spawn.bind(Vector3.ZERO),
		"not a usable number": world.spawn.bind(Vector2(NAN, 0)),
		"no profile `elf`": world.spawn.bind(Vector2.ZERO, 1, "elf"),
		"out of range": world.spawn.bind(Vector2.ZERO, -1),
		"no zone `Camp`": world.move.bind([0], "Camp"),
		"no agent 7": world.get_agent_state.bind(7),
		"no setting `cots`": world.add_zone.bind("a", box(0, 0, 9, 9), {"cots": 2}),
		"is not an array": world.add_obstacle.bind(1, 5),
		"did you mean `radius`": world.set_profile_keys.bind("elf", "radis = 1"),
		"save": world.restore.bind([1, 2, 3]),
		"cannot write": world.record.bind("user://no/such/folder.log"),
		"not a MultiMesh": world.fill_multimesh.bind(null),
	}
	for words in mistakes:
		mistakes[words].call()
		check(words in world.get_last_error(), words + ": " + world.get_last_error())
	world.step()
	control.step()
	check(world.get_hash() == control.get_hash(), "nothing has changed")


func test_misplaced_nodes_have_configuration_warnings() -> void:
	var world := corridor()
	var zone := add(world, LockstrideZone2D.new(), {"name": "A", "polygon": box(0, 0, 9, 9)})
	check(zone._get_configuration_warnings().is_empty(), "a sound zone has none")
	var twin := add(add(world, Node.new()), LockstrideZone2D.new(), {"name": "A", "rotation": 1.0})
	check(twin._get_configuration_warnings().size() == 3, "no corners, turned, and a namesake")
	var outside := add(scene, LockstrideLink2D.new(), {"end": Vector2.ZERO})
	outside.owner = scene
	check(outside._get_configuration_warnings().size() == 2, "no world, and no length")
	var stray := add(world, LockstrideDoor3D.new())
	check("LockstrideWorld3D" in stray._get_configuration_warnings()[0], "the wrong world")
