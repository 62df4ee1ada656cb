@tool
class_name LockstrideAgent2D
extends Node2D
## One agent of the [LockstrideWorld2D] above it. It moves itself, and its children with it.
##
## It is spawned where it enters the tree, and removed when it leaves. For other orders, pass
## [member agent] to the world. A crowd needs no nodes: see
## [method LockstrideSimulation.fill_multimesh].

## It has its id, one step after entering the tree.
signal spawned
## It has reached its last goal.
signal arrived
## No path leads to its goal. It goes as near as it can.
signal unreachable
## It has come into range of the target that it approaches.
signal in_range
## It is no longer in range, and goes after its target.
signal out_of_range
## Its target no longer exists.
signal target_gone
## It is no longer in the world, or there was no room for it. The node can be freed.
signal removed

const Parts := preload("../parts.gd")

## Its radius, speed and layers. Without one, it has the world's [code]default[/code].
@export var profile: LockstrideProfile
## Whether the node turns so that its x axis is the way that the agent faces.
@export var turns := true

## The agent's id, or -1. Set it before adding the node, to show an agent that exists.
var agent := -1
## The world that it is in.
var world: LockstrideWorld

## An order that was given before the agent had an id.
var _goal: Variant


func _enter_tree() -> void:
	if Parts.running_world(self) != null:
		_add_agent(Parts.running_world(self))


func _exit_tree() -> void:
	if is_instance_valid(world):
		world._discharge(self, agent)


func _notification(what: int) -> void:
	if what == NOTIFICATION_INTERNAL_PROCESS and agent >= 0 and world.has_agent(agent):
		var pose: Transform2D = world.get_agent_transform(agent)
		global_position = pose.origin
		if turns:
			global_rotation = pose.get_rotation()


func _get_configuration_warnings() -> PackedStringArray:
	return Parts.warnings(self)


## Orders it to a global point, or to the zone with this name.
func move_to(goal: Variant) -> void:
	_goal = goal
	if agent >= 0:
		world.move([agent], goal)


func _add_agent(to: LockstrideWorld) -> void:
	world = to
	world._enlist(self, global_position, profile, agent)
	# After the nodes that step the world.
	process_priority = maxi(process_priority, 1)
	set_process_internal(true)


func _on_spawned(id: int) -> void:
	agent = id
	if _goal != null:
		move_to(_goal)
	spawned.emit()
