@tool
class_name LockstrideZone2D
extends Polygon2D
## An area to go to, to watch, or that is harder to cross. Commands know it by the node's name.
##
## It stays as it entered the tree. Its [member Polygon2D.polygon] is the outline, which
## counts also while the node is hidden.

## An agent's centre has come into the zone.
signal agent_entered(agent: int)
## An agent is no longer in the zone.
signal agent_left(agent: int)

const Parts := preload("../parts.gd")

## What a metre in it costs a path, against 1 elsewhere.
@export_range(0.1, 100.0, 0.1) var cost := 1.0
## The factor on the speed of those in it.
@export_range(0.05, 4.0, 0.05) var speed_factor := 1.0
## Its terrain, if any. See [member LockstrideProfile.blocked_terrain].
@export var terrain := ""
## Whether agents that panic with no order flee to it, and leave the world there.
@export var exit := false


func _enter_tree() -> void:
	if Parts.running_world(self) != null:
		_add_fixture(Parts.running_world(self))


func _exit_tree() -> void:
	if Parts.running_world(self) != null:
		Parts.running_world(self).remove_zone(name)


func _get_configuration_warnings() -> PackedStringArray:
	return Parts.warnings_of_named(self, polygon.size())


func _add_fixture(world: LockstrideWorld) -> void:
	var settings := {"cost": cost, "speed_factor": speed_factor, "terrain": terrain, "exit": exit}
	world.add_zone(name, global_transform * (Transform2D(0.0, offset) * polygon), settings)
	Parts.relay(world.agent_entered_zone, self, agent_entered)
	Parts.relay(world.agent_left_zone, self, agent_left)
