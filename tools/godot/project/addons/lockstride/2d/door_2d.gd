@tool
class_name LockstrideDoor2D
extends Node2D
## A line from this node to [member end] that is a wall while it is shut.
##
## Commands know it by the node's name. It stays where it entered the tree.

const Parts := preload("../parts.gd")

## The other end, in this node's coordinates.
@export var end := Vector2(64, 0):
	set(value):
		end = value
		queue_redraw()
		update_configuration_warnings()
## Whether agents can pass. Setting it is a command, which takes effect in the next step.
@export var open := true:
	set(value):
		open = value
		if Parts.running_world(self) != null:
			Parts.running_world(self).set_door_open(name, open)
## The layers that pass even while it is shut, as at a team's gate.
@export_flags_avoidance var pass_layers := 0


func _enter_tree() -> void:
	if Parts.running_world(self) != null:
		_add_fixture(Parts.running_world(self))


func _exit_tree() -> void:
	if Parts.running_world(self) != null:
		Parts.running_world(self).remove_door(name)


func _get_configuration_warnings() -> PackedStringArray:
	return Parts.warnings_of_line(self, end)


func _draw() -> void:
	if Engine.is_editor_hint():
		draw_line(Vector2.ZERO, end, LockstrideWorld.OVERLAYS["walls"], 2.0)


func _add_fixture(world: LockstrideWorld) -> void:
	world.add_door(name, global_position, to_global(end), open, pass_layers)
