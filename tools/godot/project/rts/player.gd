extends Control
## Input and drawing. This reads the game, and changes it only by sending orders.

const Rules := preload("rules.gd")
const HELP := "Drag to select. Right-click to move or attack. B builds. F3 shows paths."

@export var rules: Rules
@export var camera: Camera3D
@export var status: Label
## For each team, its soldiers and then its barracks.
@export var armies: Array[MultiMeshInstance3D]
@export var towns: Array[MultiMeshInstance3D]

var _selected: PackedInt32Array = []
## Where the left button went down, while it is held.
var _anchor: Variant


func _process(_delta: float) -> void:
	for player in 2:
		rules.world.fill_multimesh(armies[player].multimesh, Rules.TEAMS[player])
		var town: Array = rules.game.barracks.values().filter(
			func(it: Dictionary) -> bool: return it.player == player
		)
		towns[player].multimesh.instance_count = town.size()
		for index in town.size():
			var shape := Basis.from_scale(Vector3(1, 1 - 0.005 * town[index].wounds, 1))
			towns[player].multimesh.set_instance_transform(
				index, Transform3D(shape, town[index].at)
			)
	var me := rules.session.player
	if me >= 0:
		status.text = "You are %s, with %d gold. %s" % [Rules.TEAMS[me], rules.game.gold[me], HELP]
	queue_redraw()


func _draw() -> void:
	if _anchor != null:
		draw_rect(_dragged_box(), Color.WHITE, false)
	for soldier in _selected:
		if rules.world.has_agent(soldier):
			draw_circle(_on_screen(soldier), 9.0, Color.WHITE, false)


func _unhandled_input(event: InputEvent) -> void:
	var button := event as InputEventMouseButton
	var key := event as InputEventKey
	if rules.session.player < 0:
		return
	if button and button.button_index == MOUSE_BUTTON_LEFT and button.pressed:
		_anchor = button.position
	elif button and button.button_index == MOUSE_BUTTON_LEFT and _anchor != null:
		var box := _dragged_box().grow(10.0)
		var is_inside := func(soldier: int) -> bool: return box.has_point(_on_screen(soldier))
		_selected = Array(rules.soldiers_of(rules.session.player)).filter(is_inside)
		_anchor = null
	elif button and button.button_index == MOUSE_BUTTON_RIGHT and button.pressed and _pointed():
		rules.session.send(_selected, _order_at(_pointed()))
	elif key and key.pressed and key.keycode == KEY_B and _pointed():
		rules.session.send([], ["build", _pointed()])
	elif key and key.pressed and key.keycode == KEY_F3:
		rules.world.debug_draw ^= 0b111111


func _order_at(point: Vector3) -> Array:
	var foe := 1 - rules.session.player
	for id: int in rules.game.barracks:
		var barracks: Dictionary = rules.game.barracks[id]
		if barracks.player == foe and point.distance_to(barracks.at) < 3.0:
			return ["raze", id]
	var enemy := rules.world.get_nearest_agent(point, 1.0, 1 << foe)
	return ["attack", enemy] if enemy >= 0 else ["move", point]


## The point of the level under the pointer, or null.
func _pointed() -> Variant:
	var from := camera.project_ray_origin(get_global_mouse_position())
	var to := from + camera.project_ray_normal(get_global_mouse_position()) * 200.0
	var space := camera.get_world_3d().direct_space_state
	return space.intersect_ray(PhysicsRayQueryParameters3D.create(from, to)).get("position")


func _on_screen(soldier: int) -> Vector2:
	var pose: Transform3D = rules.world.get_agent_transform(soldier)
	return camera.unproject_position(pose.origin + Vector3.UP * 0.5)


func _dragged_box() -> Rect2:
	return Rect2(_anchor, Vector2.ZERO).expand(get_global_mouse_position())
