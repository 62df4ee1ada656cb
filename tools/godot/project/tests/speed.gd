extends SceneTree
## Times 10,000 agents in four groups that cross: the add-on, and Godot's own avoidance.
## The arguments are a scenario file and the ticks. It prints nanoseconds for an agent and a tick.

var arguments := OS.get_cmdline_user_args()


func _initialize() -> void:
	var world := LockstrideWorld2D.new()
	world.autostart = false
	root.add_child(world)
	await process_frame
	world.configure_from_text(FileAccess.get_file_as_string(arguments[0]), false, 32.0)
	world.launch()
	var agents := world.get_agents()
	var starts := Array(agents).map(world.get_agent_position)
	var multimesh := MultiMesh.new()
	var ticks := int(arguments[1])
	var times := {"kernel": 0, "add_on": 0}
	for tick in ticks:
		var start := Time.get_ticks_usec()
		world.step()
		world.interpolation = 0.5
		world.fill_multimesh(multimesh)
		times.add_on += Time.get_ticks_usec() - start
		times.kernel += world.get_last_step_usec()
	for key in times:
		times[key] *= 1000.0 / ticks / agents.size()
	times.godot = await time_avoidance(starts, ticks / 10) * 1000.0 / agents.size()
	times.agents = multimesh.visible_instance_count
	print(JSON.stringify(times))
	quit()


## The microseconds of a physics frame in which each NavigationAgent2D avoids the others.
func time_avoidance(starts: Array, ticks: int) -> float:
	var agents := []
	for start in starts:
		var body := Node2D.new()
		var agent := NavigationAgent2D.new()
		body.position = start
		agent.avoidance_enabled = true
		agent.radius = 0.25 * 32
		agent.max_speed = 1.4 * 32
		agent.neighbor_distance = 3.0 * 32
		agent.max_neighbors = 10
		agent.time_horizon_agents = 2.0
		agent.target_position = -start
		agent.velocity_computed.connect(func(velocity): body.position += velocity / 30.0)
		body.add_child(agent)
		root.add_child(body)
		agents.append([agent, -start.normalized() * 1.4 * 32])
	await physics_frame
	await physics_frame
	var begun := Time.get_ticks_usec()
	for tick in ticks:
		for pair in agents:
			pair[0].velocity = pair[1]
		await physics_frame
	assert(agents[0][0].get_parent().position != starts[0])
	return float(Time.get_ticks_usec() - begun) / ticks
