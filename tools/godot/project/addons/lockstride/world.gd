@tool
@abstract class_name LockstrideWorld
extends LockstrideSimulation
## What [LockstrideWorld2D] and [LockstrideWorld3D] have in common.
##
## Agents, obstacles, zones, doors and links below it in the tree are part of it. It never steps by
## itself: call [method LockstrideSimulation.step] or [method advance], or let a
## [LockstrideSession] do so.

## The overlays of [member debug_draw], in the order of its flags, with their colours.
const OVERLAYS: Dictionary[String, Color] = {
	"walls": Color.ORANGE_RED,
	"mesh": Color(0.3, 0.9, 1.0, 0.5),
	"zones": Color.GOLD,
	"links": Color.MEDIUM_ORCHID,
	"bodies": Color.WHITE,
	"routes": Color(0.4, 1.0, 0.4, 0.6),
}
## The most steps that one call of [method advance] takes to catch up.
const MOST_STEPS := 8

## The walkable ground. Without one, all ground is open.
@export var map: LockstrideMap:
	set(value):
		map = value
		_refresh()
## The node whose descendants [method bake] reads. By default it is this node's parent.
@export var bake_root: Node
## The physics layers of the tiles and the static bodies that [method bake] treats as walls.
@export_flags_2d_physics var bake_collision_mask := 0xffffffff
@export_tool_button("Bake map", "Bake") var bake_button: Callable = bake
## The profiles that scripts name. Those of agent nodes need not be listed.
@export var profiles: Array[LockstrideProfile] = []:
	set(value):
		profiles = value
		_refresh()
## Ticks in a second.
@export_range(10, 120) var tick_rate := 30
## The seed of every random number.
@export var random_seed := 0
## Whether [method start] is called when the node is ready.
@export var autostart := true
## The overlays to draw. The editor always shows the baked walls.
@export_flags("Walls", "Mesh", "Zones", "Links", "Bodies", "Routes") var debug_draw := 0:
	set(value):
		debug_draw = value
		_refresh()

## The nodes of agents that have an id, and of those that wait for one, by their request.
var _agents: Dictionary[int, Node] = {}
var _requests: Dictionary[int, Node] = {}
## The profiles that the world has, by name.
var _applied: Dictionary[String, LockstrideProfile] = {}
## The signals of zone and link nodes, by the name of this node's signal and their own name.
var _listeners: Dictionary[String, Signal] = {}
var _clock := 0.0
## The inspector asks for the overlay often, and a map is slow to read.
var _baked_walls: PackedVector3Array = []


func _init() -> void:
	agents_spawned.connect(_on_agents_spawned)
	command_refused.connect(_on_command_refused)
	restored.connect(_on_restored)
	for event: String in ["left", "removed"]:
		connect("agent_" + event, _on_agent_gone)
	for event: String in ["arrived", "unreachable", "in_range", "out_of_range", "target_gone"]:
		connect("agent_" + event, _relay.bind(event))
	for event: String in ["entered_zone", "left_zone", "entered_link", "left_link"]:
		connect("agent_" + event, _relay_named.bind("agent_" + event))


func _notification(what: int) -> void:
	# Not in _ready and _process, which a script that extends this one would replace.
	if what == NOTIFICATION_READY:
		_refresh()
		if autostart and not Engine.is_editor_hint():
			start()
	elif what == NOTIFICATION_INTERNAL_PROCESS:
		_draw_overlays()


func _get_configuration_warnings() -> PackedStringArray:
	var warnings := PackedStringArray()
	if map == null:
		warnings.append("There is no map, so agents pass through everything. Press Bake map.")
	elif _baked_walls.is_empty():
		warnings.append("The map is empty. Press Bake map.")
	var names: Array[String] = []
	for profile in profiles:
		if profile == null:
			warnings.append("An entry of Profiles is empty.")
		elif profile.profile_name in names:
			warnings.append("Two profiles are called `%s`." % profile.profile_name)
		else:
			names.append(profile.profile_name)
	return warnings


## The world that [param node] is part of, or null.
static func of(node: Node) -> LockstrideWorld:
	while node != null and node is not LockstrideWorld:
		node = node.get_parent()
	return node


## Makes a new world at tick 0, from the map, the profiles and the nodes below this one.
func start() -> Error:
	if configure(map, is_3d(), get_units_per_metre(), tick_rate, random_seed) != OK:
		return FAILED
	_agents.clear()
	_requests.clear()
	_applied.clear()
	for profile in profiles:
		if profile != null:
			apply_profile(profile)
	# Zones come first, since an agent's goal may be one.
	for method: String in ["_add_fixture", "_add_agent"]:
		for child in get_children():
			child.propagate_call(method, [self], true)
	return launch()


## Takes as many steps as are due after [param delta] seconds, and sets the
## [member LockstrideSimulation.interpolation]. A game for one machine calls it from
## [method Node._process].
func advance(delta: float) -> void:
	if not is_running():
		return
	_clock = minf(_clock + delta * get_ticks_per_second(), MOST_STEPS)
	while _clock >= 1.0:
		_clock -= 1.0
		step()
	interpolation = _clock


## Adds a profile, or changes the one of its name for all who have it.
func apply_profile(profile: LockstrideProfile) -> void:
	_applied[profile.profile_name] = profile
	set_profile_keys(profile.profile_name, profile.to_keys())


## The node of an agent, or null if it has none.
func get_agent_node(agent: int) -> Node:
	return _agents.get(agent)


## Bakes the [member map] from the nodes below [member bake_root]. A map that has a file of its own
## is saved there. On an error, the old map stays.
func bake() -> Error:
	var baked := LockstrideMap.new()
	var problem := _bake_into(baked, bake_root if bake_root != null else _default_bake_root())
	if not problem.is_empty():
		push_error("Lockstride: cannot bake %s: %s" % [name, problem])
		return FAILED
	var path := map.resource_path if map != null and not map.is_built_in() else ""
	map = baked
	if Engine.is_editor_hint():
		Engine.get_singleton("EditorInterface").call("mark_scene_as_unsaved")
	if path.is_empty():
		return OK
	baked.take_over_path(path)
	return ResourceSaver.save(baked)


## Whether points are [Vector3].
@abstract func is_3d() -> bool

## The scene's units in a metre.
@abstract func get_units_per_metre() -> float

## Returns why that failed, or an empty string.
@abstract func _bake_into(baked: LockstrideMap, root: Node) -> String

## Shows these lines and no others. Each value has both ends of each line.
@abstract func _show_lines(lines: Dictionary[Color, Variant]) -> void


func _default_bake_root() -> Node:
	var is_scene_root := owner == null and (Engine.is_editor_hint() or get_parent() is Viewport)
	return self if is_scene_root or get_parent() == null else get_parent()


func _refresh() -> void:
	if not is_inside_tree():
		return
	if Engine.is_editor_hint():
		_baked_walls = map.get_walls() if map != null else PackedVector3Array()
		update_configuration_warnings()
		_show_lines({OVERLAYS["walls"]: _baked_walls})
	else:
		set_process_internal(debug_draw != 0)
		_draw_overlays()


func _draw_overlays() -> void:
	var lines: Dictionary[Color, Variant] = {}
	for index in OVERLAYS.size():
		var overlay: String = OVERLAYS.keys()[index]
		if is_running() and debug_draw >> index & 1 == 1:
			lines[OVERLAYS[overlay]] = get_debug_lines(overlay)
	_show_lines(lines)


## Spawns the agent of a node, unless the node has been given one.
func _enlist(node: Node, at: Variant, profile: LockstrideProfile, agent: int) -> void:
	if agent >= 0 and has_agent(agent):
		_agents[agent] = node
		return
	node.set("agent", -1)
	if profile != null and not _applied.has(profile.profile_name):
		apply_profile(profile)
	elif profile != null and _applied[profile.profile_name].to_keys() != profile.to_keys():
		push_error("Lockstride: %s has a second profile `%s`" % [node.name, profile.profile_name])
	var request := spawn(at, 1, profile.profile_name if profile != null else "default")
	if request >= 0:
		_requests[request] = node


## Removes the agent of a node that leaves the tree, now or as soon as it has been spawned.
func _discharge(node: Node, agent: int) -> void:
	if _agents.erase(agent):
		remove([agent])
	elif _requests.find_key(node) != null:
		_requests[_requests.find_key(node)] = null
	node.set("agent", -1)


func _on_agents_spawned(agents: PackedInt32Array, request: int) -> void:
	if not _requests.has(request):
		return
	var node := _requests[request]
	_requests.erase(request)
	if node == null:
		remove(agents)
	else:
		_agents[agents[0]] = node
		node.call("_on_spawned", agents[0])


func _on_command_refused(cause: String, request: int) -> void:
	if _requests.get(request) != null:
		_requests[request].emit_signal("removed")
	_requests.erase(request)
	if command_refused.get_connections().size() == 1:
		push_warning("Lockstride: a command was refused: " + cause)


func _on_restored() -> void:
	for request: int in _requests.keys():
		if _requests[request] != null:
			_requests[request].emit_signal("removed")
	_requests.clear()
	for agent: int in _agents.keys():
		if not has_agent(agent):
			_on_agent_gone(agent)


func _on_agent_gone(agent: int) -> void:
	var node := get_agent_node(agent)
	if node != null:
		_agents.erase(agent)
		node.set("agent", -1)
		node.emit_signal("removed")


func _relay(agent: int, event: String) -> void:
	if _agents.has(agent):
		_agents[agent].emit_signal(event)


func _relay_named(agent: int, fixture: String, event: String) -> void:
	var listener: Signal = _listeners.get("%s %s" % [event, fixture], Signal())
	if is_instance_valid(listener.get_object()):
		listener.emit(agent)
