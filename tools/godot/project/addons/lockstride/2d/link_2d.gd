@tool
class_name LockstrideLink2D
extends Node2D
## A jump, a ladder, a lift or a teleporter, from this node to [member end].
##
## Commands know it by the node's name. But for [member open], it stays as it entered the tree.

## An agent has got on.
signal agent_entered(agent: int)
## An agent has landed.
signal agent_left(agent: int)

const Parts := preload("../parts.gd")

## The other end, in this node's coordinates.
@export var end := Vector2(64, 0):
	set(value):
		end = value
		queue_redraw()
		update_configuration_warnings()
## Whether agents can get on. Setting it is a command, which takes effect in the next step.
@export var open := true:
	set(value):
		open = value
		if Parts.running_world(self) != null:
			Parts.running_world(self).set_link_open(name, open)
## How long it takes.
@export_range(0.0, 500.0, 0.05, "suffix:s") var time := 1.0
## What it costs a path, in metres of plain ground. At 0 it is as far as one walks in its time.
@export_range(0.0, 1000.0, 0.1, "suffix:m") var cost := 0.0
## How many can be on it at once, or 0 for any number.
@export_range(0, 100, 1, "or_greater") var capacity := 0
## Whether it also leads back.
@export var both_ways := false
## The layers that may use it.
@export_flags_avoidance var layers := 0xffffffff
## Whether an agent stays on it until [method LockstrideSimulation.end_link].
@export var holds := false


func _enter_tree() -> void:
	if Parts.running_world(self) != null:
		_add_fixture(Parts.running_world(self))


func _exit_tree() -> void:
	if Parts.running_world(self) != null:
		Parts.running_world(self).remove_link(name)


func _get_configuration_warnings() -> PackedStringArray:
	return Parts.warnings_of_line(self, end)


func _draw() -> void:
	if Engine.is_editor_hint():
		draw_line(Vector2.ZERO, end, LockstrideWorld.OVERLAYS["links"], 2.0)


func _add_fixture(world: LockstrideWorld) -> void:
	var settings := {"cost": cost, "capacity": capacity, "layers": layers}
	settings.merge({"both_ways": both_ways, "open": open, "holds": holds})
	world.add_link(name, global_position, to_global(end), time, settings)
	Parts.relay(world.agent_entered_link, self, agent_entered)
	Parts.relay(world.agent_left_link, self, agent_left)
