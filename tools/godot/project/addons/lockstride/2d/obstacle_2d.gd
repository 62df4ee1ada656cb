@tool
class_name LockstrideObstacle2D
extends Polygon2D
## A building or a rock, which blocks agents while it is in the tree.
##
## It stays where it entered the tree. Its [member Polygon2D.polygon] is the outline, which
## counts also while the node is hidden.

const Parts := preload("../parts.gd")

## The id for [method LockstrideSimulation.approach_obstacle], which comes from the node's path.
var obstacle := -1


func _enter_tree() -> void:
	if Parts.running_world(self) != null:
		_add_fixture(Parts.running_world(self))


func _exit_tree() -> void:
	if Parts.running_world(self) != null:
		Parts.running_world(self).remove_obstacle(obstacle)


func _get_configuration_warnings() -> PackedStringArray:
	return Parts.warnings(self, polygon.size())


func _add_fixture(world: LockstrideWorld) -> void:
	obstacle = Parts.obstacle_id(world, self)
	world.add_obstacle(obstacle, global_transform * (Transform2D(0.0, offset) * polygon))
