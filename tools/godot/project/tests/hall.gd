extends SceneTree
## The example that every language has. It records to the file that it is given.

var left := 0


func _initialize() -> void:
	var world := LockstrideSimulation.new()
	var map := LockstrideMap.new()
	map.add_polygon(rect(0, 0, 40, 20), [rect(18, 4, 22, 16)], 1.0)
	world.configure(map, false, 1.0)
	world.add_zone("exit", rect(38, 0, 40, 20), {})
	world.launch()
	world.agent_left.connect(func(_agent: int) -> void: left += 1)
	world.record(OS.get_cmdline_user_args()[0])
	for tick in range(1, 901):
		match tick:
			1:
				world.spawn(Vector2(5.1, 10), 50)
			10:
				world.move(range(30), "exit", true)
			200:
				world.add_obstacle(1, rect(26, 0, 28, 8))
		world.step()
	world.stop_recording()
	print("%d left; %s" % [left, world.get_hash()])
	world.free()
	quit()


func rect(x0: float, y0: float, x1: float, y1: float) -> PackedVector2Array:
	return [Vector2(x0, y0), Vector2(x1, y0), Vector2(x1, y1), Vector2(x0, y1)]
